"""The steps of one screening test, from a recording to a result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gkt_desktop.engine.model_check import was_trained_on
from gkt_desktop.inference.screening import invalid_decision, model_decision, shuffle_decision, shuffle_test
from gkt_desktop.methods.screening import arousal
from gkt_desktop.methods.screening.features import question_features
from gkt_desktop.methods.screening.spots import find_spots
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import (
    SCORED_UNTIL_S,
    SCREENING,
    AskedQuestion,
    FingerSignals,
    QuestionRole,
    ScreeningSettings,
)
from gkt_desktop.model.screening_features import FEATURES
from gkt_desktop.model.screening_model import ScreeningModel
from gkt_desktop.model.screening_result import Placing, ScreeningResult
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.preparation.autonomic.questions import compared_role, find_questions, question_roles
from gkt_desktop.preparation.autonomic.signals import fault_within, prepare_fingers

_LEAST_RESPONSE_US = 0.02


def screen(
    recording: Recording,
    settings: ScreeningSettings | None = None,
    progress: Progress = SILENT,
    model: TrainedModel | None = None,
) -> ScreeningResult:
    """Without a model the permutation test decides; with one, the zone of the two-spot plot."""
    settings = settings or ScreeningSettings()
    learnt = model and screening_model(model)
    if learnt:
        settings = settings.changed(line_length=learnt.line_length)
    signals = prepare_fingers(recording, settings.skin_channel, settings.pulse_channel, progress.part(0, 0.6))
    roles = question_roles(recording, settings.roles)
    others = compared_role(recording, roles)
    asked = progress.part(0.6, 0.9).over(find_questions(recording, roles), "Measuring the questions")
    questions = [_measured(question, signals, settings) for question in asked]
    warnings = (*recording.warnings, *signals.warnings, *_cautions(questions, others, signals))
    if model and was_trained_on(model, recording):
        warnings = (Finding("screening_warning.seen_in_training"), *warnings)
    compared = [question for question in questions if question.role in (QuestionRole.RELEVANT, others)]
    found = partial(ScreeningResult, recording_name=recording.name, simulated=recording.simulated, warnings=warnings)
    if invalid := invalid_decision(compared, others, settings.most_dropped):
        return found(invalid, tuple(questions), others, signals, settings)

    kept = [question for question in compared if not question.dropped]
    until_s = arousal.response_window_s(_scored_onsets_s(questions))
    scores = arousal.arousal_scores(signals, [question.onset_s for question in kept], until_s)
    scored = {question: replace(question, arousal=float(score)) for question, score in zip(kept, scores, strict=True)}
    is_relevant = np.array([question.role is QuestionRole.RELEVANT for question in kept])
    test = shuffle_test(scores, is_relevant, settings, progress.part(0.9, 1))
    by_role = ([one for one in scored.values() if one.role is role] for role in (QuestionRole.RELEVANT, others))
    decision, measured = shuffle_decision(test, others, settings), tuple(scored.get(one, one) for one in questions)
    result = found(decision, measured, others, signals, settings, test, *find_spots(*by_role))
    return with_model(result, learnt) if learnt else result


def screening_model(model: TrainedModel) -> ScreeningModel:
    if model.method != SCREENING:
        raise InputError(
            f"The model was trained for {model.method}, not for screening. Train one with --method {SCREENING}."
        )
    return ScreeningModel.checked(model.parameters, "The screening model")


def with_model(result: ScreeningResult, model: ScreeningModel) -> ScreeningResult:
    """The result as the model decides it. A model of simulated people decides nothing about a real one."""
    if result.test is None or result.overall is None:
        return result
    if model.simulated and not result.simulated:
        return replace(result, warnings=(*result.warnings, Finding("screening_warning.simulated_model")))
    features = np.array([spot.features for spot in (*result.spots, result.overall)])[:, model.columns]
    if (absent := np.isnan(features).any(axis=0)).any():
        sensor = "skin conductance" if FEATURES[model.columns[int(absent.argmax())]].needs_skin else "the pulse"
        raise InputError(f"The model needs {sensor}, which {result.recording_name} lacks. Screen without the model.")
    *scores, overall = model.scorer(features).tolist()
    placing = Placing(max(scores), overall, model.boundary.zone(max(scores), overall))
    return replace(
        result,
        decision=model_decision(result.test, result.compared_with, model, placing),
        spots=tuple(replace(spot, score=score) for spot, score in zip(result.spots, scores, strict=True)),
        overall=replace(result.overall, score=overall),
        model=model,
        placing=placing,
    )


def _measured(question: AskedQuestion, signals: FingerSignals, settings: ScreeningSettings) -> AskedQuestion:
    if question.role is QuestionRole.UNSCORED or question.dropped:
        return question
    if reason := fault_within(signals, question.onset_s, SCORED_UNTIL_S):
        return replace(question, dropped=reason)
    return replace(
        question,
        features=question_features(signals, question.onset_s, settings.line_length),
        skin_response=arousal.skin_response(signals, question.onset_s),
    )


def _scored_onsets_s(questions: Sequence[AskedQuestion]) -> list[float]:
    return [question.onset_s for question in questions if question.role is not QuestionRole.UNSCORED]


def _cautions(questions: Sequence[AskedQuestion], others: QuestionRole, signals: FingerSignals) -> list[Finding]:
    cautions = []
    if (interval_s := arousal.usual_interval_s(_scored_onsets_s(questions))) < SCORED_UNTIL_S - 0.05:
        cautions.append(Finding("screening_warning.too_fast", interval_s=interval_s, scored_s=SCORED_UNTIL_S))
    if others is QuestionRole.IRRELEVANT:
        cautions.append(Finding("screening_warning.no_comparisons"))
    responses = [question.skin_response for question in questions if question.skin_response is not None]
    if signals.skin and signals.skin.unit == "µS" and responses and max(responses) < _LEAST_RESPONSE_US:
        cautions.append(Finding("screening_warning.no_skin_response", least_us=_LEAST_RESPONSE_US))
    dropped: dict[Finding, list[Finding]] = {}
    for question in questions:
        if question.dropped:
            asking = Finding("screening_warning.question", label=question.label, onset_s=question.onset_s)
            dropped.setdefault(question.dropped, []).append(asking)
    return cautions + [Finding("screening_warning.dropped", questions=dropped[why], reason=why) for why in dropped]
