"""The report of one screening test, and that of a screening cohort."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.engine.screening.figures import Evaluation
from gkt_desktop.inference.screening import LIMITS
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.audit import digest
from gkt_desktop.model.case import CaseView
from gkt_desktop.model.labels import capitalised, counted, format_p, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import SCORED_UNTIL_S
from gkt_desktop.model.screening_features import FEATURES
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.report import case_parts, screening_plots
from gkt_desktop.report import screening_tables as tables
from gkt_desktop.report.annex import recording_facts, settings_table
from gkt_desktop.report.blocks import (
    Block,
    Document,
    banner,
    bullets,
    facts,
    figure,
    heading,
    paragraph,
    table,
    together,
)
from gkt_desktop.report.conduct import conduct
from gkt_desktop.report.palette import verdict_colour
from gkt_desktop.report.provenance import provenance
from gkt_desktop.report.typeset import write_pdf
from gkt_desktop.report.withholding import withheld_notes

_STRIP_S = 190.0
_QUESTIONS_PER_TABLE = 7
_MOST_FEATURE_COLUMNS = 63
_WHAT = (
    "Questions about the matter at issue (relevant questions) are asked among others, while sensors on the fingers "
    "record sweating and the pulse. The test asks whether the relevant questions drew stronger responses than the "
    "{others} questions. It follows Saidi, Mohammadian, Daneshkohan and Seyyedsalehi (2016)."
)


def report_blocks(
    result: ScreeningResult, recording: Recording, rates: Sequence[str], progress: Progress, case: CaseView | None
) -> list[Block]:
    if case and case.withholds:
        result = replace(result, settings=result.settings.changed(texts={}), warnings=withheld_notes(result.warnings))
        recording = replace(recording, name=case.typed(recording.name))
    return [
        *_first_page(result, case, rates),
        *_chart(result, progress),
        *_evidence(result),
        *_questions(result),
        *_features(result),
        *conduct(case, result.warnings),
        heading("Technical annex", 1),
        recording_facts(recording),
        together(heading("Settings"), settings_table("Screening", result.settings.changed(texts={}))),
        *provenance(recording.files, case),
    ]


def write_cohort_report(evaluation: Evaluation, path: Path) -> None:
    blocks = [
        facts([("Cohort", evaluation.description.words)]),
        paragraph(tables.COHORT_NOTE),
        table(tables.COHORT_HEADINGS, tables.cohort_rows(evaluation), "1 r r r r r r r", small=True),
        heading("Limits"),
        bullets([LIMITS[0], "These figures hold only for people, questions and sensors like this cohort's."]),
        *([heading("Warnings"), bullets(evaluation.warnings)] if evaluation.warnings else []),
    ]
    notice = SIMULATED_NOTICE if evaluation.description.simulated else ""
    report_id = digest(evaluation.to_dict())[:16]
    write_pdf(Document("Screening pipelines on a cohort", blocks, report_id=report_id, notice=notice), path)


def _first_page(result: ScreeningResult, case: CaseView | None, rates: Sequence[str]) -> list[Block]:
    decision, signals = result.decision, result.signals
    dropped = sum(bool(question.dropped) for question in result.questions)
    named = (("skin conductance", signals.skin), ("pulse", signals.pulse))
    sensors = listed(f"{what} ({one.channel})" for what, one in named if one)
    method = result.model.pipeline.title if result.model else "Permutation test"
    about = [
        *(case_parts.identity(case) or [("Recording", result.recording_name)]),
        ("Test", f"{counted(len(result.questions), 'question')}, {dropped or 'none'} dropped"),
        ("Sensors", capitalised(sensors)),
        ("Decided by", method if result.model or result.p_value is None else f"{method}, {format_p(result.p_value)}"),
    ]
    reasons = [*(reason for reason in decision.reasons if reason not in rates), decision.advice]
    return [
        facts(about),
        banner(result.verdict.words, decision.headline, verdict_colour(tables.VERDICT_TONES[result.verdict])),
        heading("What the test does"),
        paragraph(_WHAT.format(others=result.compared_with)),
        *case_parts.reasons_and_limits(reasons, result.warnings, LIMITS, rates),
    ]


def _chart(result: ScreeningResult, progress: Progress) -> list[Block]:
    """Only the stretches in which something is asked."""
    starts_s: list[float] = []
    for question in result.questions:
        if not starts_s or question.onset_s + SCORED_UNTIL_S > starts_s[-1] + _STRIP_S + 15:
            starts_s.append(max(0.0, question.onset_s - 5))
    caption = "Shaded: the scoring windows, orange for relevant and blue for comparison questions. Hatched: dropped."
    caption += " Dots: beats." if result.signals.pulse else ""
    strips = [
        figure(
            screening_plots.chart(result, start_s, start_s + _STRIP_S + 15), caption if start_s == starts_s[-1] else ""
        )
        for start_s in progress.over(starts_s, "Drawing the chart")
    ]
    return [heading("The chart", 1), *strips]


def _evidence(result: ScreeningResult) -> list[Block]:
    blocks = [heading("The responses", 1)]
    if result.test:
        caption = "Left: each compared question's arousal. Right: the difference (line) among those of shuffled roles."
        blocks.append(figure(screening_plots.arousal_by_role(result), caption))
        blocks.append(table(tables.SPOT_HEADINGS, tables.spot_rows(result), "1 r r r"))
    if result.model:
        caption = (
            "The model's score for the highest relevant question against that for all together. Red means stronger "
            "arousal, yellow inconclusive, green no stronger arousal. "
            "Each cohort member was scored by a model of the others."
        )
        blocks.append(figure(screening_plots.two_spots(result.model, result.placing), caption))
    return blocks


def _questions(result: ScreeningResult) -> list[Block]:
    rows = map(tables.question_row, result.questions)
    wording = [facts(result.settings.texts.items())] if result.settings.texts else []
    listing = table(tables.question_headings(result), rows, "0.5 l r r r 1", small=True)
    return [together(heading("The questions"), *wording, listing)]


def _features(result: ScreeningResult) -> list[Block]:
    kept = [(one.label, one.features) for one in result.questions if one.features is not None]
    blocks = [heading("Features of each question", 1)] if kept else []
    if len(kept) > _MOST_FEATURE_COLUMNS:
        kept = kept[:_MOST_FEATURE_COLUMNS]
        blocks.append(paragraph(f"The first {len(kept)} questions. An exported table holds them all.", small=True))
    groups = [kept[start : start + _QUESTIONS_PER_TABLE] for start in range(0, len(kept), _QUESTIONS_PER_TABLE)]
    blocks += [_feature_table(group, ".3g") for group in groups]
    if result.overall:
        spots = [(spot.label, spot.features) for spot in (*result.spots[: _QUESTIONS_PER_TABLE - 1], result.overall)]
        blocks.append(together(heading("Standardised features of each spot"), _feature_table(spots, "+.2f")))
    return blocks


def _feature_table(columns: list[tuple[str, np.ndarray]], form: str) -> Block:
    rows = [
        [
            feature.title,
            *(tables.number(values[place], form) for _, values in columns),
        ]
        for place, feature in enumerate(FEATURES)
        if np.isfinite(columns[0][1][place])
    ]
    return together(
        table(["Feature", *(label[:8] for label, _ in columns)], rows, "1" + " r" * len(columns), small=True)
    )
