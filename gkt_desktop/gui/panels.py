"""The table of the side rail's pages."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Page:
    """Built when first shown, from the session and its services. Its module is imported on a worker thread."""

    id: str
    title: str
    icon: str
    hint: str
    module: str
    class_name: str


def _page(page_id: str, icon: str, hint: str, package: str = "") -> Page:
    title = page_id.capitalize()
    return Page(page_id, title, icon, hint, f"gkt_desktop.gui.{package or page_id}.panel", f"{title}Panel")


STEPS = (
    _page("case", "briefcase-outline", "The case's details, consent, notes and audit trail"),
    _page("data", "pulse", "The signal, its channels, and each item's role"),
    _page("trials", "view-grid-outline", "Each trial beside its recurrence plots"),
    _page("features", "chart-scatter-plot", "Recurrence features, compared between roles"),
    _page("verdict", "clipboard-check-outline", "The result, its evidence and its limits"),
    _page("cohort", "account-group-outline", "Compare methods on many examinees"),
)
TOOLS = (
    _page("record", "record-circle-outline", "Build a test and record a session", package="live"),
    _page("screening", "account-search-outline", "Arousal at questions, from skin conductance and pulse"),
    _page("memory", "brain", "Compare two conditions"),
)
PAGES = {page.id: page for page in (*STEPS, *TOOLS)}


class KindPages(NamedTuple):
    first: str
    """Where the roles are given."""
    result: str


KIND_PAGES = {"gkt": KindPages("data", "verdict"), "screening": KindPages("screening", "screening")}
