"""Checks a report's and a table's names before the work that fills them."""

import os
from collections.abc import Iterable
from pathlib import Path

from gkt_desktop.formats.atomic import check_writable
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.tables import check_table_path


def check_outputs(report: Path | None, table: Path | None, inputs: Iterable[Path | None]) -> None:
    """Each can be written, and would replace no input."""
    if report and report.suffix.lower() != ".pdf":
        raise InputError(f'A report cannot be written as "{report.name}". End the name in .pdf.')
    if table:
        check_table_path(table)
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, (report, table)):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is one of the inputs, and would be replaced. Choose another name.")
        check_writable(path)
