"""The one source of the error rates that the window and the reports quote. They never come without their caveat."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from gkt_desktop.bundled import resource
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.model_file import read_validation, write_validation
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.rates import MeasuredRates, QuotedRates, QuotedStudy, Validation
from gkt_desktop.model.revisions import revisions_of
from gkt_desktop.model.trained import TrainedModel

BUNDLED_CAVEAT = (
    "These figures come from children who chose a digit and from tests assembled out of speller recordings, with the "
    "default settings. Those data were seen during development, and none is a real examination: errors in real cases "
    "may be more frequent."
)
_OWN_CAVEAT = "They hold only for people, items, equipment and settings like that cohort's."
_SIMULATED_CAVEAT = "The cohort was simulated, so they say nothing about real people."
_UNKNOWN_CAVEAT = "Do not rely on a method whose errors are unknown."


@dataclass(frozen=True)
class ErrorRates:
    source: Literal["bundled", "laboratory", "model", "none"]
    rates: tuple[MeasuredRates, ...]
    caveat: str

    @property
    def sentences(self) -> tuple[str, ...]:
        """One for each cohort, and then the caveat."""
        return *(list(map(_sentence, self.rates)) or ["Its error rates have not been measured."]), self.caveat

    def quoted(self, unfair: MeasuredRates | None) -> QuotedRates:
        rates = (*self.rates, *([unfair] if unfair and self.source == "bundled" else []))
        studies = [_study(one) for one in rates if one.hits or one.false_alarms]
        return QuotedRates(is_bundled=self.source == "bundled", studies=tuple(studies))


def error_rates(method_id: str, model: TrainedModel | None = None, revision: int | None = None) -> ErrorRates:
    """The model's own rates if one is used; else the laboratory's, if it measured this method; else the bundled.

    Those of one revision, by default the newest, say nothing of another.
    """
    if model is not None and model.method == method_id:
        if model.error_rates is None:
            return ErrorRates("none", (), _UNKNOWN_CAVEAT)
        origin = "These figures were measured on the model's training cohort, each person by a model of the others."
        return ErrorRates("model", (model.error_rates,), _own_caveat(origin, (model.error_rates,)))
    notice = ""
    try:
        laboratory = laboratory_validation()
        if own := _of_method(laboratory, method_id, revision):
            return ErrorRates("laboratory", own, _own_caveat("These figures are this laboratory's validation.", own))
        if laboratory and any(one.method == method_id for one in laboratory.rates if not one.cannot_run):
            notice = " This laboratory's own validation is of another revision of the method."
    except InputError as error:
        notice = f" This laboratory's own validation was passed over: {error}"
    if bundled := tuple(one for one in _of_method(_bundled(), method_id, revision) if not one.unfair_items):
        return ErrorRates("bundled", bundled, BUNDLED_CAVEAT + notice)
    return ErrorRates("none", (), _UNKNOWN_CAVEAT + notice)


def with_unfair_items(method_id: str, revision: int | None) -> MeasuredRates | None:
    """The bundled rates on items that differ by nature."""
    return next((one for one in _of_method(_bundled(), method_id, revision) if one.unfair_items), None)


def laboratory_validation() -> Validation | None:
    return read_validation(_laboratory_file()) if _laboratory_file().exists() else None


def adopt_validation(validation: Validation) -> None:
    """From now on these rates are quoted for their methods, in place of any earlier ones."""
    try:
        earlier = laboratory_validation()
    except InputError:
        earlier = None
    measured = {(one.method, one.method_revision) for one in validation.rates}
    kept = [one for one in earlier.rates if (one.method, one.method_revision) not in measured] if earlier else []
    try:
        _laboratory_file().parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The settings folder cannot be made: {error.strerror}. Check its permissions.") from None
    write_validation(validation.changed(rates=(*kept, *validation.rates)), _laboratory_file())


def forget_validation() -> None:
    """Goes back to the bundled rates."""
    _laboratory_file().unlink(missing_ok=True)


@cache
def _bundled() -> Validation:
    return read_validation(resource("validation.json"))


def _laboratory_file() -> Path:
    return user_folder("config") / "validation.json"


def _of_method(validation: Validation | None, method_id: str, revision: int | None) -> tuple[MeasuredRates, ...]:
    """Rates measured with a model are quoted only for a method that was never measured without one."""
    wanted = (method_id, revision or max(revisions_of(method_id), default=0))
    rates = [one for one in validation.rates if (one.method, one.method_revision) == wanted] if validation else []
    rates = [one for one in rates if not one.trained] or rates
    return () if all(one.cannot_run for one in rates) else tuple(rates)


def _own_caveat(origin: str, rates: tuple[MeasuredRates, ...]) -> str:
    changed = " The settings were not the defaults." if any(one.settings_changed for one in rates) else ""
    return f"{origin}{changed} {_SIMULATED_CAVEAT if any(one.cohort.simulated for one in rates) else _OWN_CAVEAT}"


def _study(rates: MeasuredRates) -> QuotedStudy:
    hits, wrong = rates.hits, rates.false_alarms
    return QuotedStudy(
        name=rates.cohort.name,
        people=rates.cohort.people,
        simulated=rates.cohort.simulated,
        knowing=hits.total if hits else 0,
        hits=hits.count if hits else 0,
        misses=rates.misses.count if rates.misses else 0,
        unknowing=wrong.total if wrong else 0,
        false_alarms=wrong.count if wrong else 0,
        most_false_alarms=wrong.high if wrong else None,
        undecided=sum(share.count for share in (rates.inconclusive, rates.invalid) if share),
    )


def _sentence(rates: MeasuredRates) -> str:
    where = f"On {rates.cohort.words}" + (", trained on the other people," if rates.trained else "")
    if rates.cannot_run:
        return f"{where} it cannot run."
    parts = []
    if rates.hits:
        parts.append(f"recognised {rates.hits.count} of {rates.hits.total} knowing ({rates.hits.with_interval})")
    if rates.false_alarms:
        wrong = rates.false_alarms
        parts.append(f"wrongly recognised {wrong.count} of {wrong.total} unknowing ({wrong.with_interval})")
    if not parts:
        return f"{where} it named the known item in {rates.top_item.as_count() if rates.top_item else 'no'} tests."
    undecided = sum(share.count for share in (rates.inconclusive, rates.invalid) if share)
    auc = f"; AUC {rates.auc.value:.2f}" if rates.auc else ""
    cleared = f"; {rates.misses.count} knowing wrongly “not recognised”" if rates.misses else ""
    sentence = f"{where} it {' and '.join(parts)}{cleared}; {undecided} inconclusive or invalid{auc}."
    if rates.cllr is None or rates.misleading is None:
        return sentence
    return (
        f"{sentence} Its likelihood ratios pointed the wrong way in {rates.misleading.count} of "
        f"{rates.misleading.total} tests (Cllr {rates.cllr:.2f}, where 0 is perfect and 1 says nothing)."
    )
