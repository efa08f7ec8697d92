"""Turns a document into PDF/A, or into pictures of its pages. Nothing touches the disk or the network on the way."""

import html
import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gkt_desktop.bundled import resource
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.blocks import Document
from gkt_desktop.version import __version__

_SVG_TEXT = re.compile(r"(<text[^>]*>)([^<]*)")
_PAGE = re.compile(rb"/Type\s*/Page\b")
_SCALES = (0.97, 0.92, 0.87, 0.82, 0.77, 0.72, 0.67, 0.62)


@dataclass(frozen=True)
class Rendered:
    pdf: bytes
    pages: tuple[bytes, ...]
    """One PNG per page, if they were asked for."""


def write_pdf(document: Document, path: Path) -> None:
    """A slip of the hand must not put a report in the place of a recording."""
    if path.suffix.lower() != ".pdf" and path.is_file() and path.stat().st_size:
        with suppress(OSError), path.open("rb") as file:
            if file.read(4) != b"%PDF":
                raise InputError(f"{path} exists and is no PDF, so it was left as it is. End the name in .pdf.")
    write_bytes(path, render(document).pdf)


def render(document: Document, page_ppi: float | None = None) -> Rendered:
    import typst

    try:
        return _render(document, page_ppi, fonts_from_computer=True)
    except typst.TypstError:
        # One of the computer's fonts may forbid embedding, which PDF/A demands.
        return _render(document, page_ppi, fonts_from_computer=False)


def _render(document: Document, page_ppi: float | None, fonts_from_computer: bool) -> Rendered:
    import typst

    from gkt_desktop.report.fonts import choose_fonts

    content = asdict(document) | {"software": f"GKT Desktop {__version__}"}
    texts: list[str] = []
    _mapped(content, texts.append, lambda image: texts.append(html.unescape(image.decode()) if _is_svg(image) else ""))
    choice = choose_fonts(texts, fonts_from_computer)
    files = {"main.typ": resource("report", "report.typ").read_bytes()}

    def printable(text: str) -> str:
        return text.translate(choice.replacements)

    def as_file(image: bytes) -> str:
        name = f"image-{len(files)}.{'svg' if _is_svg(image) else 'json'}"
        if _is_svg(image):
            files[name] = _SVG_TEXT.sub(lambda found: found[1] + printable(found[2]), image.decode()).encode()
        else:
            # Typst's binding takes only text files from memory.
            files[name] = json.dumps(list(image)).encode()
        return name

    data = _mapped(content, printable, as_file) | {"fonts": choice.families}
    sources: Any = files
    run = partial(typst.compile, sources, None, resource("report"), choice.fonts)
    for scale in _SCALES if document.most_pages else (1,):
        files["report.json"] = json.dumps(data | {"scale": scale}, allow_nan=False).encode()
        pdf = run(format="pdf", pdf_standards=["a-2b"], timestamp=document.timestamp)
        assert isinstance(pdf, bytes)
        if len(_PAGE.findall(pdf)) <= document.most_pages:
            break
    assert isinstance(pdf, bytes)
    pages = run(format="png", ppi=page_ppi) if page_ppi else None
    return Rendered(pdf, (pages,) if isinstance(pages, bytes) else tuple(pages or ()))


def _mapped(value: Any, on_text: Callable[[str], object], on_image: Callable[[bytes], object]) -> Any:
    if isinstance(value, str):
        return on_text(value)
    if isinstance(value, bytes):
        return on_image(value)
    if isinstance(value, dict):
        return {key: _mapped(part, on_text, on_image) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(part, on_text, on_image) for part in value]
    return value


def _is_svg(image: bytes) -> bool:
    return image.startswith(b"<?xml")
