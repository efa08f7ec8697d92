"""A screening's tables and colours, as the terminal, the window and the report all show them."""

import math

from gkt_desktop.engine.screening.figures import Evaluation
from gkt_desktop.model.rates import Estimate, Share
from gkt_desktop.model.screening import AskedQuestion, QuestionRole
from gkt_desktop.model.screening_features import FEATURE_NAMES
from gkt_desktop.model.screening_model import Zone
from gkt_desktop.model.screening_result import Arousal, ScreeningResult
from gkt_desktop.report.tables import Table

NONE = "–"
# The keys under which `report.palette` and the window's theme hold the colours.
ROLE_TONES = {
    QuestionRole.RELEVANT: "probe",
    QuestionRole.COMPARISON: "target",
    QuestionRole.IRRELEVANT: "irrelevant",
    QuestionRole.UNSCORED: "irrelevant",
}
VERDICT_TONES = {
    Arousal.STRONGER: "recognised",
    Arousal.NOT_STRONGER: "not_recognised",
    Arousal.INCONCLUSIVE: "inconclusive",
    Arousal.INVALID: "invalid",
}
ZONE_COLOURS = {Zone.RED: "#d5352b", Zone.YELLOW: "#e6b800", Zone.GREEN: "#009e73"}
SPOT_HEADINGS = ("Spot", "Repeats", "Effect (SD)", "Model's score")
COHORT_HEADINGS = ("Pipeline", "Accuracy", "Paper", "AUC", "Hits", "False alarms", "Inconclusive", "Invalid")
COHORT_NOTE = (
    "A pipeline judges each person after training on the others. Accuracy is by its rule alone, as in the paper, whose "
    "own figure on 37 people stands beside it. Hits and false alarms are the knowing and the unknowing tests called "
    "“stronger arousal”. In brackets: 95% intervals over people."
)


def number(value: float | None, form: str = ".3g") -> str:
    return NONE if value is None or math.isnan(value) else format(value, form).replace("-", "−")


def question_headings(result: ScreeningResult) -> tuple[str, ...]:
    unit = result.signals.skin.unit if result.signals.skin else ""
    skin = f"Skin response ({unit})" if unit else "Skin response"
    return ("Question", "Role", "Time (s)", skin, "Arousal (SD)", "Dropped because")


def question_row(question: AskedQuestion) -> tuple[str, ...]:
    figures = (f"{question.onset_s:.1f}", number(question.skin_response, ".3f"), number(question.arousal, "+.2f"))
    return (question.label, question.role.capitalize(), *figures, question.dropped or "")


def spot_rows(result: ScreeningResult) -> list[tuple[str, ...]]:
    spots = [spot for spot in (*result.spots, result.overall) if spot]
    return [(one.label, str(one.repeats), number(one.effect, "+.2f"), number(one.score, ".2f")) for one in spots]


def feature_table(result: ScreeningResult) -> Table:
    """A row for each question, for a spreadsheet."""
    headings = ("question", "role", "onset_s", "dropped", "skin_response", "arousal", *FEATURE_NAMES, "simulated")
    rows = [
        (
            *(one.label, one.role.value, one.onset_s, one.dropped, one.skin_response, one.arousal),
            *([None] * len(FEATURE_NAMES) if one.features is None else one.features),
            result.simulated,
        )
        for one in result.questions
    ]
    return Table("Questions", headings, rows)


def cohort_rows(evaluation: Evaluation) -> list[tuple[str, ...]]:
    def count(share: Share | None) -> str:
        return f"{share.count} of {share.total}" if share else NONE

    def percent(estimate: Estimate | None) -> str:
        return estimate.as_percent() if estimate else NONE

    return [
        (
            one.title,
            percent(one.calls["accuracy"]),
            number(one.published_accuracy, ".0%"),
            one.rates.auc.as_number() if one.rates.auc else NONE,
            *map(count, (one.rates.hits, one.rates.false_alarms, one.rates.inconclusive, one.rates.invalid)),
        )
        for one in evaluation.methods.values()
    ]
