"""A paper's methods paragraph, written from the settings of one analysis or of a cohort's evaluation."""

import platform
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from gkt_desktop.engine.knowledge.own_band import own_preparation
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.formats.atomic import write_text
from gkt_desktop.inference.sequential import rule_in_force
from gkt_desktop.inference.targets import FOLDS
from gkt_desktop.methods import method_under, own_methods
from gkt_desktop.methods.base import Method
from gkt_desktop.methods.own_classifier import OwnClassifier
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.sampling import Sampling
from gkt_desktop.model.settings import PreparationSettings, RuleSettings
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.model.trials import Trials
from gkt_desktop.report.annex import named_values
from gkt_desktop.report.preparation_text import filter_words, preparation_sentences
from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.engine.cohort.figures import Evaluation
    from gkt_desktop.engine.examining import Outcome

_SIMULATED = "The data were simulated; no person was examined."
_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "mne": "MNE-Python", "scikit-learn": "scikit-learn"}
_FURTHER_LIBRARIES = {
    "knn": {"numba": "Numba", "optuna": "Optuna", "pygad": "PyGAD"},
    "rqa-lda": {"numba": "Numba", "pygad": "PyGAD"},
    "wavelet": {"PyWavelets": "PyWavelets"},
    "xdawn": {"pyriemann": "pyRiemann"},
}
_TITLES = {name: title for more in (_LIBRARIES, *_FURTHER_LIBRARIES.values()) for name, title in more.items()}
# A sentence gives these as they were applied.
_OWN_BAND = ("high_pass_hz", "low_pass_hz", "rate_hz", "own_rate")
_USUAL_RATE_HZ = 1000.0
_MOST_CHANNELS_NAMED = 32


def analysis_paragraph(result: Result, model: TrainedModel | None = None) -> str:
    protocol, trials = result.protocol, result.trials
    method, samplings = method_under(protocol), [trials.sampling] if trials.sampling else []
    sentences = [
        _SIMULATED if result.simulated else "",
        _design(result),
        *preparation_sentences(protocol.preparation, samplings, trials.times_s, result.warnings),
        _on_the_cap(protocol) if method.uses_cap else "",
        _lost(trials),
        _channels(trials),
        *_method(method, protocol, samplings),
        _given_model(model) if model else _cross_fitted(protocol),
    ]
    if trials.are_averages:
        sentences.append("The file held only averages, so the items were ranked and no test was made.")
    else:
        sentences += [_test(protocol), *_rule(protocol, rule_in_force(protocol, trials)[0])]
    opinions = [one.method for one in result.opinions if one.decision]
    if opinions:
        sentences.append("The following gave second opinions, which played no part in the verdict.")
    for other in (settled(protocol.decided_by(method_id)) for method_id in opinions):
        sentences += _method(method_under(other), other, samplings)
    return _joined([*sentences, software_sentence([method.id, *opinions], protocol)])


def trials_paragraph(trials: Trials, recording: Recording, protocol: Protocol) -> str:
    prepared = preparation_sentences(protocol.preparation, [recording.sampling], trials.times_s, recording.warnings)
    return _joined([_SIMULATED * recording.simulated, *prepared, _lost(trials), _channels(trials), software_sentence()])


def evaluation_paragraph(evaluation: "Evaluation", samplings: Collection[Sampling] = ()) -> str:
    """With the recordings' `samplings`, the filter is given for each kind of them and not as a rule."""
    plan, about, protocol = evaluation.plan, evaluation.description, evaluation.plan.protocol
    ran = {name: one for name, one in evaluation.methods.items() if not one.rates.cannot_run}
    people = f"{about.people:,} {'person' if about.people == 1 else 'people'}"
    unread = len(evaluation.unreadable)
    sentences = [
        ("Some or all of the data were simulated.", _SIMULATED)[all(one.simulated for one in evaluation.tests)]
        if about.simulated
        else "",
        f"The cohort held {counted(about.knowing + about.unknowing, 'Guilty Knowledge Test')} of {people}: "
        f"{about.knowing:,} in which the probe was known and {about.unknowing:,} in which it was not.",
        f"{counted(unread, 'further test')} could not be read and took no part." if unread else "",
        *preparation_sentences(protocol.preparation, samplings),
    ]
    own = {name: settled(protocol.changed(method=name), plan.model_for(name)) for name in ran}
    for name, figures in ran.items():
        method, model = method_under(own[name]), plan.model_for(name)
        usual = "all EEG channels" if method.uses_cap else "Fz, Cz and Pz, or the nearest channels"
        kept = [outcome.probe_trials for _, outcome in figures.judged if not outcome.cannot_run]
        sentences += [
            *_method(method, own[name], samplings),
            f"Its epochs were cut at {listed(protocol.preparation.channels, most=_MOST_CHANNELS_NAMED) or usual}, and "
            f"a test kept a median of {median(kept):g} probe trials (range {min(kept)} to {max(kept)}).",
            _on_the_cap(protocol) if method.uses_cap else "",
        ]
        if model:
            sentences.append(_given_model(model))
        elif figures.rates.trained:
            sentences.append(_folds(own[name], plan.folds, about.people))
        else:
            sentences.append(_cross_fitted(own[name]))
    for said in dict.fromkeys((_test(one), *_rule(one, one.rule)) for one in own.values()):
        names = [name for name, one in own.items() if (_test(one), *_rule(one, one.rule)) == said]
        sentences += [f"The following holds for {listed(names)}." if len(own) > 1 else "", *said]
    return _joined([*sentences, *_statistics(evaluation), software_sentence(ran, protocol)])


def software_sentence(method_ids: Iterable[str] = (), protocol: Protocol | None = None) -> str:
    """The `protocol` tells which of the methods are a script's own classifiers."""
    libraries, own = dict(_LIBRARIES), own_methods(protocol) if protocol else {}
    for method_id in method_ids:
        if isinstance(method := own.get(method_id), OwnClassifier):
            libraries |= {name: _TITLES.get(name, name) for name in _distributions(method.packages)}
        else:
            libraries |= next((more for part, more in _FURTHER_LIBRARIES.items() if part in method_id), {})
    versions = [f"{title} {found}" for name, title in libraries.items() if (found := _version(name))]
    python = f"Python {platform.python_version()}"
    return f"The analysis ran in GKT Desktop {__version__}, with {listed([python, *versions])}."


def check_text_path(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".txt", ".md"):
        raise InputError(f'The methods cannot be written as "{path.name}". End the name in .txt or .md.')


def write_paragraph(paragraph: str, path: Path) -> None:
    check_text_path(path)
    write_text(path, f"{paragraph}\n")


def outcome_paragraph(outcome: "Outcome") -> str:
    if not isinstance(outcome.result, Result):
        cause = outcome.notice or "This is no Guilty Knowledge Test."
        raise InputError(f"{cause} So no methods paragraph can be written. The report gives the settings.")
    return analysis_paragraph(outcome.result, outcome.inputs.model)


def _joined(sentences: Sequence[str]) -> str:
    return " ".join(filter(None, sentences))


def _version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return ""


def _distributions(packages: Iterable[str]) -> list[str]:
    """Searching all that is installed takes a second, so the usual ones are spared that."""
    names = ["scikit-learn" if package == "sklearn" else package for package in packages]
    installed = {} if set(names) <= set(_TITLES) else packages_distributions()
    return [installed.get(name, [name])[0] for name in names]


def _design(result: Result) -> str:
    questions, rows = result.protocol.questions, result.trials.rows
    items = Counter(role for role, _ in {(item.role, item.label) for one in questions for item in one.items})
    trials = Counter[Role]()
    for row in rows:
        trials[row.role] += row.trials_averaged
    roles = [
        f"{counted(items[role], f'{role} item')} ({counted(trials[role], 'trial')})" for role in Role if items[role]
    ]
    return f"One person's Guilty Knowledge Test had {counted(len(questions), 'question')}, with {listed(roles)}."


def _channels(trials: Trials) -> str:
    names = listed(trials.channels, most=_MOST_CHANNELS_NAMED)
    return f"The analysis took {counted(len(trials.channels), 'channel')} ({names})."


def _lost(trials: Trials) -> str:
    rows = trials.rows
    lost = Counter(row.role for row in rows if row.rejection)
    if not lost:
        return f"None of the {counted(len(rows), 'epoch')} was rejected."
    by_role = listed(f"{lost[role]:,} {role}" for role in Role if any(row.role is role for row in rows))
    return (
        f"That rejected {lost.total():,} of {counted(len(rows), 'epoch')} ({lost.total() / len(rows):.1%}; {by_role})."
    )


def _on_the_cap(protocol: Protocol) -> str:
    return (
        f"Forehead channels had a limit of {protocol.preparation.reject_eog_uv:g} µV, and electrodes that were "
        "faulty for much of a test were left out; among six or more, an epoch's few faulty ones (one, or up to an "
        "eighth) were estimated from the others by regression, and the epoch was kept."
    )


def _method(method: Method[Any], protocol: Protocol, samplings: Collection[Sampling]) -> list[str]:
    if isinstance(method, OwnClassifier):
        window = method.settings_from(protocol)
        return [
            f'Our own classifier "{method.id}" was {method.summary}, with the seed {protocol.seed} wherever it had '
            f"none. It was given each epoch's samples in µV from {window.start_ms:g} up to {window.stop_ms:g} ms, or "
            "to the epoch's end if that came first."
        ]
    source = f"; after {method.source}" if method.source else ""
    values = "; ".join(f"{name}: {value}" for name, value, _ in named_values(method.settings_from(protocol), _OWN_BAND))
    named = f'The method "{method.title}" ({method.id}, revision {protocol.method_revision}{source}) was used'
    sentences = [f"{named} with these settings: {values}." if values else f"{named}."]
    if method.id == "autonomic":
        return sentences
    usual = protocol.preparation
    known: list[Sampling | None] = [*samplings] or [None]
    bands = {filter_words(_own(method, protocol, one), one): None for one in known}
    if set(bands) != {filter_words(usual, one) for one in known}:
        sentences.append(f"For it the same epochs were cut from the signal {listed(bands, 'or')}.")
    return sentences


def _own(method: Method[Any], protocol: Protocol, sampling: Sampling | None) -> PreparationSettings:
    if sampling:
        return own_preparation(method, protocol, sampling.rate_hz)
    # Two rates tell a method that follows the recording's from one that has its own.
    one, other = (own_preparation(method, protocol, rate_hz) for rate_hz in (_USUAL_RATE_HZ, 2 * _USUAL_RATE_HZ))
    return one if one == other else one.changed(own_rate=True)


def _given_model(model: TrainedModel) -> str:
    return f"It used a model that had been trained {f'on {model.cohort.words}' if model.cohort else 'beforehand'}."


def _cross_fitted(protocol: Protocol) -> str:
    return (
        f"Within a test it learnt to tell targets from all other trials, in {FOLDS} folds, so that each trial was "
        "scored by a copy that had not seen it."
    ) * (protocol.method in own_methods(protocol))


def _folds(protocol: Protocol, folds: int | None, people: int) -> str:
    how = "leaving one person out at a time" if folds is None or folds >= people else f"in {folds} folds of people"
    what = " on targets and known probes against all other trials," * (protocol.method in own_methods(protocol))
    return f"It was trained{what} {how}, so that no model saw the person whom it judged."


def _test(protocol: Protocol) -> str:
    near = "in the same round or near in time" if protocol.procedure.near_trials else "in the same round, if any"
    return (
        f"The p-value came from {protocol.rule.shuffles:,} shuffles of the items' labels among a question's trials "
        f"{near} (seed {protocol.seed}), with trials scored blind to those labels."
    )


def _rule(protocol: Protocol, rule: RuleSettings) -> list[str]:
    gates, procedure = protocol.gates, protocol.procedure
    fewest = max(gates.fewest_probe_trials, method_under(protocol).fewest_probe_trials)
    tested = "the best item" if protocol.questions and protocol.is_search else "the probe"
    several = f" (or several probes' ranks beat chance at p ≤ {rule.rank_p:g})" * (len(protocol.questions) > 1)
    without_targets = f" (without targets, {rule.clearing_effect:g} SD)" * method_under(protocol).shown_sensitive
    return [
        f"A test counted as recognised if p ≤ {rule.alpha:.3g}, {tested} outscored every irrelevant item{several}, "
        f"and its effect passed an allowance for differences between fair items (z at least "
        f"{rule.allowance_z + procedure.added_z:g}, spread at least {rule.least_item_spread:g} SD); as not recognised "
        f"if p > {rule.clearing_p:g} and the effect plus {rule.clearing_z:g} standard errors lay below "
        f"{rule.clearing_target_share:g} of the targets' effect{without_targets}; and otherwise, or where a quality "
        "check withheld the verdict, as inconclusive.",
        f"It was invalid with under {fewest} probe trials, no irrelevant item, or over "
        f"{gates.wrong_keys_invalid:.0%} wrong key presses.",
    ]


def _statistics(evaluation: "Evaluation") -> list[str]:
    from gkt_desktop.engine.cohort.figures import P_OF_INVALID

    plan, has_people = evaluation.plan, evaluation.description.people > 1
    by_channel = [name for name, one in evaluation.methods.items() if one.by_channel]
    return [
        f"The area under the ROC curve was taken from the p-values, with {P_OF_INVALID:g} for an invalid test."
        * any(one.rates.auc for one in evaluation.methods.values()),
        "The 95% intervals are over people: Korn and Graubard's (1998), with the variance found by leaving out each "
        "person in turn." * has_people,
        "Methods were compared on the same tests, by a paired jackknife over people." * bool(evaluation.comparisons),
        "A likelihood ratio came from a calibration that had not seen its person."
        * any(one.rates.cllr is not None for one in evaluation.methods.values()),
        f'Under their preset "paper", {listed(evaluation.paper_preset.methods)} were evaluated again.'
        if evaluation.paper_preset
        else "",
        f"The evaluation of {listed(by_channel)} was repeated at each channel alone." if by_channel else "",
        "The evaluation was repeated with only the first trials of each item." * plan.by_trials,
    ]
