"""The parts that reports are built from. Every string in them is printed as it is, never read as markup."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Block = dict[str, Any]
Cell = str | Block | list[str | Block]
"""A string, a block, or several run together."""

MUTED = "#575e6b"


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    subtitle: str = ""
    report_id: str = ""
    notice: str = ""
    """Stands at the head of every page, such as the notice that the data are simulated."""
    laboratory: str = ""
    logo: bytes | None = None
    """PNG or JPEG."""
    paper: Literal["a4", "letter"] = "a4"
    timestamp: int = 0
    """The PDF's date, in Unix seconds. Never the present time: the same input must give the same bytes."""
    language: str = "en"
    rtl: bool = False
    words: Mapping[str, str] = field(default_factory=dict)
    """The page's own, where they are not English."""
    most_pages: int = 0
    """If set, the type is made smaller until it fits."""


def styled(text: str, bold: bool = False, colour: str | None = None, mono: bool = False) -> Block:
    return {"kind": "styled", "text": text, "bold": bold, "colour": colour, "mono": mono}


def muted(text: str) -> Block:
    return styled(text, colour=MUTED)


def heading(text: str, level: int = 2) -> Block:
    """Level 1 begins a part, on a new page."""
    return {"kind": "heading", "text": text, "level": level}


def paragraph(body: Cell, small: bool = False) -> Block:
    return {"kind": "paragraph", "body": body, "small": small}


def lead_in(text: str) -> Block:
    """Small print that stays with the block after it."""
    return {"kind": "lead-in", "text": text}


def bullets(points: Iterable[Cell], small: bool = False) -> Block:
    return {"kind": "bullets", "points": list(points), "small": small}


def facts(rows: Iterable[tuple[str, Cell]]) -> Block:
    """Names and values. Rows with an empty value are left out."""
    return {"kind": "facts", "rows": [[name, value] for name, value in rows if value]}


def table(headings: Sequence[str], rows: Iterable[Sequence[Cell]], columns: str = "", small: bool = False) -> Block:
    """`columns` has a word per column: a number is a share of the width, `l` and `r` fit their content.

    `r` aligns to the right. Give users' text a share, so that it wraps. The headings repeat on every page.
    """
    return {
        "kind": "table",
        "headings": list(headings),
        "rows": [list(row) for row in rows],
        "columns": columns.split() or ["1"] * len(headings),
        "small": small,
    }


def figure(svg: bytes, caption: str) -> Block:
    """As wide as the text. `report.drawing` makes the SVG."""
    return {"kind": "figure", "image": svg, "caption": caption}


def picture(image: bytes, height_mm: float = 14) -> Block:
    """A PNG or JPEG, for a cell."""
    return {"kind": "picture", "image": image, "height": height_mm}


def bar(value: float, low: float, high: float, colour: str) -> Block:
    """A cell with a bar from zero to `value`, on a scale from `low` to `high`."""
    low, high = min(low, 0), max(high, 0)
    span = high - low or 1
    return {"kind": "bar", "zero": -low / span, "end": (value - low) / span, "colour": colour}


def banner(title: str, text: str, colour: str) -> Block:
    """The verdict."""
    return {"kind": "banner", "title": title, "text": text, "colour": colour}


def note(body: Cell, colour: str = MUTED) -> Block:
    """A paragraph that must not be missed."""
    return {"kind": "note", "body": body, "colour": colour}


def together(*blocks: Block) -> Block:
    """Kept on one page, if they fit on one."""
    return {"kind": "together", "blocks": list(blocks)}


def one_page(blocks: Sequence[Block]) -> Block:
    """Made a little smaller, if that keeps them on what is left of the page."""
    return {"kind": "one-page", "blocks": list(blocks)}


def beside(left: Sequence[Block], right: Sequence[Block]) -> Block:
    return {"kind": "beside", "left": list(left), "right": list(right)}


def signatures(signers: Iterable[tuple[str, str]]) -> Block:
    """Room to sign, for each capacity and name."""
    return {"kind": "signatures", "signers": [list(signer) for signer in signers]}
