import io
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from gkt_desktop.report import blocks
from gkt_desktop.report.blocks import Document
from gkt_desktop.report.drawing import svg
from gkt_desktop.report.typeset import render


def text_of(*parts):
    return PdfReader(io.BytesIO(render(Document("Title", parts)).pdf)).pages[0].extract_text()


def ink(*parts):
    """The first page below its title and above its footer."""
    page = Image.open(io.BytesIO(render(Document("Title", parts), 144).pages[0])).convert("L")
    return np.asarray(page)[180:-130] < 150


def test_a_report_declares_pdf_a_and_its_paper():
    pdf = render(Document("Title", [], paper="letter")).pdf
    assert b"<pdfaid:part>2</pdfaid:part>" in pdf and b"/OutputIntents" in pdf
    assert PdfReader(io.BytesIO(pdf)).pages[0].mediabox[2:] == [612, 792]


@pytest.mark.parametrize("label", ['#panic("x")', "$x_1$ *a* _b_", "<b>a</b> @ref", "= a // b \\n ]"])
def test_markup_is_printed_as_it_is(label):
    drawn = svg(lambda figure: figure.text(0.1, 0.5, label), 10)
    assert text_of(blocks.table([label], [[label]]), blocks.figure(drawn, label)).count(label) == 4


def test_a_letter_that_no_font_has_is_spelt_out_and_control_codes_are_dropped():
    assert "a[U+E000]b c[U+DC80]" in text_of(blocks.paragraph("a\ue000\x00\u202eb\tc\udc80"))


def test_persian_letters_are_joined():
    def gaps(text):
        columns = np.flatnonzero(ink(blocks.paragraph(text)).any(axis=0))
        return int((np.diff(columns) > 1).sum())

    assert gaps("شکست") == 0
    assert gaps("\u200c".join("شکست")) == 3


@pytest.mark.parametrize("word", ["שלום", "سلام"])
def test_right_to_left_text_ends_on_the_left(word):
    heights = ink(blocks.paragraph(f"{word} ........")).sum(axis=0)
    columns = np.flatnonzero(heights)
    assert heights[columns[:12]].max() < 5 < heights[columns[-12:]].max()


def test_a_very_long_word_stays_inside_the_margins():
    long = "W" * 300
    found = ink(blocks.facts([("Name", long)]), blocks.table(["A", "B"], [[long, "b"]]), blocks.heading(long))
    assert found.any() and not found[:, -100:].any()


def test_figures_are_the_same_on_any_thread_and_under_any_style():
    def draw(_=None):
        return svg(lambda figure: figure.add_subplot(xticks=[], yticks=[]).plot([0, 2, 1]), 20)

    alone = draw()
    with matplotlib.rc_context({"lines.color": "red", "axes.facecolor": "black"}), ThreadPoolExecutor(3) as pool:
        assert set(pool.map(draw, range(3))) == {alone}
