"""How often the method is wrong, as counts that need no statistics."""

import re

from gkt_desktop.engine.knowledge.error_rates import BUNDLED_CAVEAT
from gkt_desktop.model.case import Analysis
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.rates import QuotedRates, QuotedStudy
from gkt_desktop.report.blocks import Block, Cell, paragraph, table
from gkt_desktop.report.language import Language

_BUNDLED = {"number-test": "digits", "speller": "spelling", "oddball": "small", "speller, unfair": "unfair"}
_COLUMNS = ("study", "people", "hits", "misses", "false_alarms", "undecided")
# The sentences that cases of formats 1 and 2 hold in place of figures.
_COHORT = re.compile(r"On (?P<name>.*) \([\d,]+ tests? of (?P<people>[\d,]+) (?P<simulated>simulated )?pe")
_COUNTS = (
    re.compile(r"recognised (?P<hits>\d+) of (?P<knowing>\d+) knowing"),
    re.compile(r"recognised (?P<false_alarms>\d+) of (?P<unknowing>\d+) unknowing"),
    re.compile(r"(?P<misses>\d+) knowing wrongly"),
    re.compile(r"(?P<undecided>\d+) inconclusive or invalid"),
)
_MOST = re.compile(r"unknowing \([^)]*interval \d+–(\d+)%")


def quoted_rates(analysis: Analysis) -> QuotedRates:
    if analysis.rates is not None:
        return analysis.rates
    studies = []
    for sentence in analysis.error_rates:
        cohort, most = _COHORT.match(sentence), _MOST.search(sentence)
        counts = {
            name: n for one in _COUNTS if (found := one.search(sentence)) for name, n in found.groupdict().items()
        }
        if cohort and counts:
            about = {
                "name": cohort["name"],
                "people": cohort["people"].replace(",", ""),
                "simulated": bool(cohort["simulated"]),
            }
            studies.append(
                QuotedStudy.checked(counts | about | {"most_false_alarms": most and int(most[1]) / 100}, "It")
            )
    is_bundled = any(one.startswith(BUNDLED_CAVEAT.partition(" who ")[0]) for one in analysis.error_rates)
    return QuotedRates(is_bundled=is_bundled, studies=tuple(studies))


def rate_blocks(rates: QuotedRates, say: Language) -> list[Block]:
    if not rates.studies:
        return [paragraph(say("short.unmeasured"))]
    rows = [_row(study, rates.is_bundled, say) for study in sorted(rates.studies, key=_place)]
    return [
        table([say(f"short.{name}") for name in _COLUMNS], rows, "2.3 0.75 1.3 1.6 2.4 1.1", small=True),
        paragraph(say("short.bundled" if rates.is_bundled else "short.own")),
    ]


def _place(study: QuotedStudy) -> int:
    return list(_BUNDLED).index(study.name) if study.name in _BUNDLED else 0


def _row(study: QuotedStudy, is_bundled: bool, say: Language) -> list[Cell]:
    def share(part: int, whole: int) -> Finding | str:
        return Finding("word.share", part=part, whole=whole) if whole else "–"

    kind = "simulated" if study.simulated else _BUNDLED.get(study.name, "own") if is_bundled else "own"
    wrong = share(study.false_alarms, study.unknowing)
    if study.most_false_alarms is not None:
        wrong = Finding("short.up_to", share=wrong, percent=max(1, round(100 * study.most_false_alarms)))
    figures = (
        study.people,
        share(study.hits, study.knowing),
        share(study.misses, study.knowing),
        wrong,
        share(study.undecided, study.knowing + study.unknowing),
    )
    return [say(f"short.{kind}_study"), *map(say.of, figures)]
