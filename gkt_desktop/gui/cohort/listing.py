"""A table of figures on a card."""

from PySide6.QtWidgets import QHeaderView

from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.report.cohort_tables import Listing

_MOST_ROWS_IN_VIEW = 16


def listing_card(listing: Listing, stacked: bool = False) -> Card:
    """`stacked` puts each interval under its figure, for a table of many columns."""
    table = TextTable(listing.title, listing.headings)
    rows = listing.stacked if stacked else listing.rows
    if stacked:
        table.verticalHeader().setDefaultSectionSize(2 * table.fontMetrics().height() + 8)
    table.fill(rows, _MOST_ROWS_IN_VIEW)
    header, metrics = table.horizontalHeader(), table.fontMetrics()
    header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
    for place, texts in enumerate(zip(listing.headings, *rows, strict=True)):
        widest = max(metrics.horizontalAdvance(line) for text in set(texts) for line in text.split("\n"))
        header.resizeSection(place, widest + 2 * PADDING)
    header.setStretchLastSection(True)
    return Card(listing.title, table, *([paragraph(listing.note, "caption")] if listing.note else []))
