import csv

import numpy as np
import pytest
from openpyxl import load_workbook

from gkt_desktop.model.errors import InputError
from gkt_desktop.report.tables import Table, write_tables

ROWS = [("=1+1", -1.5), ("@sum", np.float64("nan")), ("-3", np.int64(4)), ("انگشتر", np.True_), ("#N/A", None)]


def test_a_csv_file_disarms_formulas_and_keeps_numbers(tmp_path):
    write_tables(tmp_path / "t.csv", Table("Items", ("item", "value"), ROWS))
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[1:] == [["'=1+1", "-1.5"], ["'@sum", ""], ["-3", "4"], ["انگشتر", "True"], ["#N/A", ""]]


def test_a_workbook_stores_labels_unchanged_as_text(tmp_path):
    write_tables(tmp_path / "t.XLSX", Table("a/b", ("item", "value"), ROWS), Table("More", ("=x",), [("bell\a",)]))
    first, second = load_workbook(tmp_path / "t.XLSX").worksheets
    assert [(cell.value, cell.data_type) for cell in first["A"][1:]] == [(label, "s") for label, _ in ROWS]
    assert [cell.value for cell in first["B"][1:]] == [-1.5, None, 4, True, None]
    assert (second["A1"].data_type, second["A2"].value) == ("s", "bell\ufffd")


def test_another_suffix_is_refused_and_the_file_left_alone(tmp_path):
    (tmp_path / "t.edf").write_bytes(b"signal")
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        write_tables(tmp_path / "t.edf", Table("Items", ("item",), []))
    assert (tmp_path / "t.edf").read_bytes() == b"signal"
