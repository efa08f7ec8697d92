"""The Help menu's windows: the manual, the shortcuts and About."""

import platform
import re
from pathlib import Path

import PySide6
from markdown_it import MarkdownIt
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImageReader, QTextCursor
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from gkt_desktop.bundled import manual_page
from gkt_desktop.gui.commands import Commands
from gkt_desktop.gui.start import APP_ICON
from gkt_desktop.gui.theme import PADDING, theme
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.version import __version__

_FIRST_PAGES = (
    "examiner-guide",
    "verdict",
    "researcher-guide",
    "tutorial",
    "recording",
    "amplifiers",
    "checking",
    "case-file",
    "report",
    "formats",
    "markers",
    "channels",
    "devices",
    "methods",
)
_LAST_PAGES = ("commands", "api", "architecture")
_IMAGE_WIDTH = 700


class Manual(Dialog):
    """Shows the pages that ship with the program; it fetches nothing."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Manual", size=(1080, 700))
        pages = sorted(manual_page().glob("*.md"), key=_reading_order)
        self._texts = {page.name: page.read_text(encoding="utf-8") for page in pages}
        self.search, self.contents, self.text = QLineEdit(), QListWidget(), QTextBrowser()
        self.search.setPlaceholderText("Search the manual")
        self.search.setClearButtonEnabled(True)
        for widget, name in ((self.search, "Search the manual"), (self.contents, "Pages"), (self.text, "Page")):
            widget.setAccessibleName(name)
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setFixedWidth(250)
        for text in self._texts.values():
            QListWidgetItem(text.partition("\n")[0].lstrip("# ").replace("`", ""), self.contents)
        self.text.setOpenLinks(False)
        self.text.setSearchPaths([str(manual_page())])
        self.text.document().setDocumentMargin(2 * PADDING)
        self.ok.setDefault(False)
        self.set_content(row(column(self.search, self.contents), (self.text, 1), gap=PADDING))
        self.contents.currentRowChanged.connect(self._show)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.text.anchorClicked.connect(self.follow)
        theme().changed.connect(self._show)
        self.contents.setCurrentRow(0)

    def follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif link.fileName() in self._texts:
            self.contents.setCurrentRow(list(self._texts).index(link.fileName()))
        if link.isRelative() and link.hasFragment():
            self.text.scrollToAnchor(link.fragment())

    def _show(self) -> None:
        if self.contents.currentRow() >= 0:
            self.text.document().setDefaultStyleSheet(_page_style())
            self.text.setHtml(_as_page(list(self._texts.values())[self.contents.currentRow()]))
            self._find_next()

    def _filter(self, wanted: str) -> None:
        found = [place for place, text in enumerate(self._texts.values()) if wanted.casefold() in text.casefold()]
        for place in range(self.contents.count()):
            self.contents.setRowHidden(place, place not in found)
        if found and self.contents.currentRow() not in found:
            self.contents.setCurrentRow(found[0])
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        if self.search.text() and not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())


def _reading_order(page: Path) -> tuple[int, str]:
    order = (*_FIRST_PAGES, "", *_LAST_PAGES)
    return order.index(page.stem if page.stem in order else ""), page.stem


def _as_page(markdown: str) -> str:
    def anchored(heading: re.Match[str]) -> str:
        anchor = re.sub(r"<.*?>|&\w+;|[^\w\- ]", "", heading[2]).lower().replace(" ", "-")
        return f'<h{heading[1]}><a name="{anchor}"></a>{heading[2]}</h{heading[1]}>'

    def fitted(image: re.Match[str]) -> str:
        width = QImageReader(str(manual_page(image[1]))).size().width()
        return f'{image[0]} width="{min(width, _IMAGE_WIDTH)}"'

    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown)
    html = re.sub(r"<h(\d)>(.*?)</h\1>", anchored, html)
    return re.sub(r'<img src="(.*?)"', fitted, html).replace("\n</code></pre>", "</code></pre>")


def _page_style() -> str:
    colour = theme().colour
    return (
        f"h2, h3 {{ margin-top: 20px; }} li {{ margin-bottom: 4px; }} a {{ color: {colour('accent')}; }}"
        f"pre {{ background-color: {colour('hover')}; white-space: pre-wrap; }}"
        "table { border-collapse: collapse; margin: 8px 0; }"
        f"td, th {{ border: 1px solid {colour('border')}; padding: 5px; }}"
        f"th {{ background-color: {colour('hover')}; text-align: left; }}"
    )


class Shortcuts(Dialog):
    def __init__(self, parent: QWidget, commands: Commands) -> None:
        super().__init__(parent, "Keyboard shortcuts", size=(640, 620))
        self.table = TextTable("Keyboard shortcuts", ("Where", "Keys", "What they do"), stretch=2)
        self.table.fill(commands.shortcuts())
        self.set_content(self.table)


class About(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About GKT Desktop", size=(520, 260))
        logo = QSvgWidget(str(APP_ICON))
        logo.setFixedSize(72, 72)
        words = column(
            label("GKT Desktop", "title"),
            label(f"Version {__version__}", "muted", selectable=True),
            paragraph("Records, analyses and reports the EEG Guilty Knowledge Test."),
            paragraph(
                "It tests whether a detail is recognised. Recognition is not guilt, and its absence is not innocence."
            ),
            paragraph(
                f"Python {platform.python_version()}. Qt for Python {PySide6.__version__}, under the LGPL 3. "
                "Icons from Material Design Icons, under the Apache licence 2.0.",
                "caption",
            ),
            None,
        )
        self.set_content(row(column(logo, None), (words, 1), gap=20))
