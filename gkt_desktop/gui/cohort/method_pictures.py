"""The pictures that a method's paper uses, for the examinee on screen."""

import numpy as np
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.cohort.charts import BarPlot, FeatureBars
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.calls import OwnCall
from gkt_desktop.model.evidence import Evidence, Verdict
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Result
from gkt_desktop.model.trials import Trials

_USUAL_CONTRAST = "this examinee's targets against the other trials"
_OUT_OF_FOLD = "The rates are out of fold: no trial helped to train or tune the classifier that classed it."
_SEEN_IN_TRAINING = "The model was trained on this recording, so these rates are not out of fold."


def has_pictures(result: Result) -> bool:
    return bool(_pictured(result))


class MethodPictures(QWidget):
    """Of the deciding method and of each second opinion that has any."""

    def __init__(self) -> None:
        super().__init__()
        self._result: Result | None = None
        self.method = Chooser("Method")
        self.method.activated.connect(self._draw)
        self.rates, self.features = BarPlot("Detection rates against the threshold", "Classed as P300"), FeatureBars()
        self.rates.as_shares()
        self._rule, self._contrast = paragraph("", "caption"), paragraph("", "caption")
        self._rates_card = Card("Detection rates", (self.rates, 1), self._rule)
        self._features_card = Card("Features", (self.features, 1), self._contrast)
        cards = row((self._rates_card, 1), (self._features_card, 2), gap=PADDING)
        self.setLayout(column(row(label("Details of", "heading"), self.method, None), (cards, 1)))

    def show_result(self, result: Result) -> None:
        self._result = result
        self.method.offer((method_id, method_id) for method_id in _pictured(result))
        self._draw()

    def _draw(self) -> None:
        evidence = _pictured(self._result).get(self.method.value()) if self._result else None
        if self._result is None or evidence is None:
            self._rates_card.hide()
            self._features_card.hide()
            return
        rates = _detection_rates(evidence, self._result.trials)
        self._rates_card.setVisible(bool(rates))
        if rates and evidence.published:
            names = [role.capitalize() for role in rates]
            self.rates.set_things(names, [f"{role.capitalize()} trials: {share:.0%}" for role, share in rates.items()])
            threshold = evidence.details.get("threshold", 0.5)
            self.rates.draw(
                list(rates.values()), list(rates), [threshold], [("╌╌", "muted", f"Threshold {threshold:.0%}")]
            )
            origin = _SEEN_IN_TRAINING if _model_saw(evidence, self._result) else _OUT_OF_FOLD
            whose = "our" if isinstance(evidence.published, OwnCall) else "the paper's"
            self._rule.setText(f"{evidence.published.rule} This is {whose} rule, not the verdict. {origin}")
        details = evidence.details
        self._features_card.setVisible("t_values" in details)
        if "t_values" in details:
            notes = [f", correlation with the class {r:.2f}" for r in details["correlations"]]
            self.features.show_features(
                details["feature_names"], details["t_values"], details.get("selected", ()), notes
            )
            contrast = details.get("contrast", _USUAL_CONTRAST)
            self._contrast.setText(f"Each feature's t-test: {contrast}. Point at a bar for its name and correlation.")


def _pictured(result: Result) -> dict[str, Evidence]:
    """An invalid test shows no figures."""
    views = [
        (result.method, result.decision, result.evidence),
        *((o.method, o.decision, o.evidence) for o in result.opinions),
    ]
    return {
        method_id: evidence
        for method_id, decision, evidence in views
        if decision and evidence and decision.verdict is not Verdict.INVALID
        if "t_values" in evidence.details or _detection_rates(evidence, result.trials)
    }


def _model_saw(evidence: Evidence, result: Result) -> bool:
    """Only the deciding method is given the model."""
    return evidence is result.evidence and any(one.code == "model.seen_in_training" for one in result.warnings)


def _detection_rates(evidence: Evidence, trials: Trials) -> dict[Role, float]:
    calls = evidence.published.target_like if evidence.published else None
    if calls is None or evidence.trial_scores is None:
        return {}
    # At its own rate a method may have lost a trial at the recording's edge; its scores tell which it kept.
    kept = ~np.isnan(evidence.trial_scores)
    kept = kept if kept.sum() == len(calls) else trials.kept
    roles = {role: trials.has_role(role)[kept] for role in (Role.TARGET, Role.PROBE, Role.IRRELEVANT)}
    return {role: float(calls[has].mean()) for role, has in roles.items() if len(has) == len(calls) and has.any()}
