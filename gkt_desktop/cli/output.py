"""Printing to the terminal. Users' text is printed as it is, never as markup."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gkt_desktop.model.progress import Progress

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_text(text: str = "", style: str = "") -> None:
    from rich.console import Console
    from rich.text import Text

    Console().print(Text(_printable(text), style), soft_wrap=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(_printable(heading)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_printable(str(cell))) for cell in row))
    print_text()
    if title:
        print_text(title, "bold")
    Console().print(table)


def print_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        print_text()
    for warning in warnings:
        print_text(f"Warning: {warning}", "yellow")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, shown only in a terminal and gone when the work ends."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=1)
        yield Progress(lambda share, step: bar.update(task, completed=share, description=step))


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", text)
