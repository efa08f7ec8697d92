import numpy as np
import openpyxl
from pypdf import PdfReader

from tests.files import noise_uv, write_edf

LABELS = ("=1+1", "<b>", "#let")


def test_labels_stay_text_from_a_persian_path_to_the_report_and_the_workbook(tmp_path, gkt):
    folder = tmp_path / "پرونده شماره ۱"
    folder.mkdir()
    order = np.random.default_rng(0).permutation(LABELS * 12)
    markers = [(str(label), 2 + 1.5 * number) for number, label in enumerate(order)]
    recording = write_edf(folder / "جلسه اول.edf", noise_uv(3, 15_000) / 2, markers)
    report, workbook = folder / "گزارش نهایی.pdf", folder / "ویژگی ها.xlsx"

    analysed = gkt("analyse", recording, "--probe", "=1+1", "--report", report)
    assert analysed.code == 0, analysed.err
    text = " ".join(page.extract_text() for page in PdfReader(report).pages)
    assert [label for label in LABELS if label not in text] == []

    exported = gkt("features", recording, "--probe", "=1+1", "--channel", "Pz", "--out", workbook)
    assert exported.code == 0, exported.err
    cells = [cell for sheet in openpyxl.load_workbook(workbook) for row in sheet.iter_rows() for cell in row]
    assert {(cell.value, cell.data_type) for cell in cells if cell.value in LABELS} == {(one, "s") for one in LABELS}
    assert not [cell for cell in cells if cell.data_type == "f"]
