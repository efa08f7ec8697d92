"""Any figure as a picture for a journal, and as a table."""

import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl import load_workbook
from PIL import Image as Pixels
from pypdf import PdfReader

from gkt_desktop.model.chart import Chart, Curve, Figure, Image
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.figures.data import write_figure_data
from gkt_desktop.report.figures.inks import Inks
from gkt_desktop.report.figures.picture import picture_of, write_figure
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.palette import SERIES, print_colour

X = np.linspace(0, 1000, 11)
WAVE = np.sin(X / 150)
LABEL = "=1+1 $x_2$ <b>&"
LINES = Chart("Lines", "Time (ms)", "µV", (Curve(LABEL, "probe", X, WAVE, low=WAVE - 1, high=WAVE + 2),))
MAP = Chart("Map", "", "", (), image=Image(np.array([[0.1, 0.2], [np.nan, 0.4]]), (0, 10), (0, 4), unit="Share"))
FIGURE = Figure("a", "On screen", "A caption", ((LINES,),), settings={"filter": {"low_hz": 30}}, simulated=True)
STYLE = FigureStyle(width_mm=85, dpi=100)


def texts_of(figure, style=STYLE):
    drawing = ElementTree.fromstring(picture_of(figure, "svg", style))
    return [text.text for text in drawing.iterfind(".//{*}text")]


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_pixels_have_the_width_and_density_asked_for_and_carry_the_settings(suffix, tmp_path):
    write_figure(FIGURE, tmp_path / f"a.{suffix}", STYLE.changed(dpi=254))
    with Pixels.open(tmp_path / f"a.{suffix}") as picture:
        assert (picture.width, picture.mode) == (850, "RGB")
        assert tuple(map(float, picture.info["dpi"])) == pytest.approx((254, 254), abs=0.01)
        record = json.loads(picture.info["Description"] if suffix == "png" else picture.tag_v2[270])
    assert (record["filter"], record["simulated"], record["caption"]) == ({"low_hz": 30}, True, "A caption")
    assert (record["style"]["dpi"], record["style"]["width_mm"]) == (254, 85)


def test_drawings_have_the_width_and_font_asked_for_and_carry_the_settings():
    style = STYLE.changed(font="dejavu serif", font_size_pt=7)
    reader, svg = PdfReader(io.BytesIO(picture_of(FIGURE, "pdf", style))), picture_of(FIGURE, "svg", style)
    (page,), drawing = reader.pages, ElementTree.fromstring(svg)
    assert float(page.mediabox.width) == pytest.approx(85 / 25.4 * 72, abs=0.01)
    assert float(drawing.get("width").removesuffix("pt")) == pytest.approx(85 / 25.4 * 72, abs=0.01)
    assert all("DejaVuSerif" in font["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    axis = next(text.get("style") for text in drawing.iterfind(".//{*}text") if text.text == "Time (ms)")
    assert "7px" in axis
    assert "DejaVu Serif" in axis
    assert "Simulated data" in page.extract_text()
    for described in (reader.metadata.subject, drawing.find(".//{*}description").text):
        assert json.loads(described)["filter"] == {"low_hz": 30}
    assert svg == picture_of(FIGURE, "svg", style)


def test_a_label_is_printed_as_typed_and_the_caption_not_at_all():
    texts = texts_of(replace(FIGURE, simulated=False))
    assert LABEL in texts
    assert not {"On screen", "A caption", "Simulated data"} & set(texts)


def test_greyscale_has_no_colour_even_in_a_drawing():
    both = replace(FIGURE, grid=((LINES, replace(MAP, image=replace(MAP.image, scale="diverging"))),))

    def is_grey(style):
        (page,) = PdfReader(io.BytesIO(picture_of(both, "pdf", style))).pages
        inks = [values for values, command in page.get_contents().operations if command in (b"rg", b"RG")]
        images = [np.asarray(image.image.convert("RGB")) for image in page.images]
        assert images
        return all(len(set(ink)) == 1 for ink in inks), not any(np.ptp(image, axis=2).any() for image in images)

    assert is_grey(STYLE) == (False, False)
    assert is_grey(STYLE.changed(greyscale=True)) == (True, True)
    assert Pixels.open(io.BytesIO(picture_of(FIGURE, "png", STYLE.changed(greyscale=True)))).mode == "L"


def test_series_differ_in_grey_by_more_than_their_shade():
    curves = tuple(Curve(str(place), tone, X, WAVE) for place, tone in enumerate(SERIES[:7]))
    inks = Inks(replace(FIGURE, grid=((replace(LINES, curves=curves),),)), print_colour, greyscale=True)
    for part in ("line", "marker", "hatch"):
        assert len({getattr(inks.look(curve), part) for curve in curves}) == 7


def test_nothing_is_cut_off_at_one_column():
    square = replace(MAP, title="A title that is far too long for so small a plot", x_label="Time (ms)", square=True)
    figure = replace(FIGURE, grid=((square, square), (LINES, LINES)))
    pixels = np.asarray(Pixels.open(io.BytesIO(picture_of(figure, "png", STYLE.changed(dpi=200)))))
    assert all((edge == 255).all() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]))


def test_a_tiny_plot_has_no_more_numbers_than_fit():
    tiny = Chart("", "", "", (), image=Image(np.eye(2), (30, 970), (30, 970)), square=True)
    assert set(texts_of(replace(FIGURE, grid=((tiny,) * 6,), simulated=False))) == {"500"}


def test_unrelated_rows_have_their_own_keys():
    other = replace(LINES, title="Other", curves=(Curve(LABEL, "target", X, WAVE),))
    figure = replace(FIGURE, grid=((LINES,), (LINES,), (other,)), key_by_row=True)
    assert texts_of(figure).count(LABEL) == 2


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("a.doc", {}, ".png, .tiff, .svg or .pdf"),
        ("a.png", {"font": "No Such Sans"}, 'no font "No Such Sans"'),
        ("a.png", {"width_mm": 40, "font_size_pt": 24}, "does not fit 40 mm"),
        ("a.png", {"width_mm": 500, "dpi": 1200}, "fewer dots per inch"),
    ],
)
def test_what_cannot_be_drawn_is_refused(name, changes, words, tmp_path):
    with pytest.raises(InputError, match=words):
        write_figure(FIGURE, tmp_path / name, STYLE.changed(**changes))
    assert not list(tmp_path.iterdir())


def test_the_table_holds_the_plotted_values_and_a_label_stays_text(tmp_path):
    bars = Curve("", "text", np.arange(2.0), np.array([3.0, 4.0]), "bars", series="t")
    outline = Curve("", "text", X, X, is_data=False)
    figure = replace(FIGURE, grid=((LINES, MAP), (Chart("", "", "", (bars, outline), columns=("RR", "DET")), None)))
    for name in ("a.csv", "a.xlsx"):
        write_figure_data(figure, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))

    def columns(panel, *names):
        return [[row[name] for row in rows if row["panel"] == panel] for name in names]

    assert np.array_equal(np.array(columns("1", "x", "y", "low", "high"), float), [X, WAVE, WAVE - 1, WAVE + 2])
    assert columns("2", "x", "y", "value") == [["2.5", "2.5", "7.5"], ["1.0", "3.0", "3.0"], ["0.1", "0.2", "0.4"]]
    assert columns("3", "series", "x", "y") == [["t", "t"], ["RR", "DET"], ["3.0", "4.0"]]
    assert (rows[0]["series"], {row["simulated"] for row in rows}) == (f"'{LABEL}", {"True"})
    assert json.loads((tmp_path / "a.settings.json").read_text())["filter"] == {"low_hz": 30}
    workbook = load_workbook(tmp_path / "a.xlsx")
    assert (workbook["Data"]["C2"].value, workbook["Data"]["C2"].data_type) == (LABEL, "s")
    assert ("filter.low_hz", 30) in workbook["Settings"].values
