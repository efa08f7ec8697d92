"""Reading a PDF's words back."""

import io
import unicodedata

from pypdf import PdfReader

from gkt_desktop.report.blocks import Document
from gkt_desktop.report.typeset import render

_INVISIBLE = dict.fromkeys(map(ord, "\u2066\u2068\u2069"))


def pages_in(source):
    """Of a document or a file, with single spaces."""
    reader = PdfReader(io.BytesIO(render(source).pdf) if isinstance(source, Document) else source)
    return [
        " ".join(unicodedata.normalize("NFKC", page.extract_text()).translate(_INVISIBLE).split())
        for page in reader.pages
    ]


def lacking(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def words_of(document):
    """All that a document was given to print, in reading order: right-to-left text comes out of a PDF in pieces."""

    def walk(part):
        if isinstance(part, dict):
            return walk([value for key, value in part.items() if key not in ("kind", "colour", "columns")])
        return " ".join(map(walk, part)) if isinstance(part, list | tuple) else part if isinstance(part, str) else ""

    return " ".join(walk([document.title, document.subtitle, document.blocks]).translate(_INVISIBLE).split())
