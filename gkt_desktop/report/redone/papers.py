"""Every paper's exhibits that an evaluation allows."""

from collections import defaultdict

from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.formats.paper_folder import flaws_among
from gkt_desktop.model.chart import Figure
from gkt_desktop.report.cohort_tables import Listing
from gkt_desktop.report.redone import abootalebi, mehrnam, razavi
from gkt_desktop.report.redone.exhibits import Exhibit, PaperTable

_LEFT_OUT = "files-left-out"


def exhibits_of(evaluation: Evaluation) -> list[Exhibit]:
    exhibits = [one for paper in (razavi, mehrnam, abootalebi) for one in paper.exhibits(evaluation)]
    if flaws := [(one.values["file"], one.values["cause"]) for one in flaws_among(evaluation.warnings)]:
        exhibits.append(PaperTable(_LEFT_OUT, "Files left out", "", ("File", "Cause"), flaws))
    return exhibits


def listings_of(evaluation: Evaluation) -> list[Listing]:
    """For the terminal, where the warnings name the files left out. Figures are told only of a paper that is redone."""
    return [
        one.listing if isinstance(one, PaperTable) else _in_numbers(one)
        for one in exhibits_of(evaluation)
        if one.name != _LEFT_OUT and (evaluation.paper or isinstance(one, PaperTable))
    ]


def _in_numbers(figure: Figure) -> Listing:
    """A row for each panel and series of bars."""
    rows: dict[tuple[str, str], list[str]] = defaultdict(list)
    for chart in figure.charts:
        for curve in chart.curves:
            for x, y in zip(curve.x, curve.y, strict=True):
                name = chart.columns[round(x)] if chart.columns else f"{x:.0f}"
                rows[chart.title, curve.name].append(f"{name}:\u00a0{y:.1f}")
    headings = ("Panel", "Series", figure.charts[0].y_label)
    note = f"{figure.caption} Its picture can be exported (--export)."
    return Listing(figure.title, note, headings, [(*key, ", ".join(bars)) for key, bars in rows.items()])
