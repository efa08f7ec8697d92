"""Screening by skin conductance and pulse, for scripts."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from gkt_desktop.api import arguments as given
from gkt_desktop.api.arguments import Labels, OnProgress, PathLike
from gkt_desktop.api.choices import ModelLike, model_of
from gkt_desktop.api.sources import Data, Events, Given
from gkt_desktop.engine.cases.requests import examined, examined_in_case
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.screening import SCREENING, ScreeningSettings
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.report.tables import check_table_path, write_tables


def screen(
    path: Data,
    events: Events = None,
    model: ModelLike | None = None,
    *,
    relevant: Labels = None,
    comparison: Labels = None,
    irrelevant: Labels = None,
    unscored: Labels = None,
    skin: str | None = None,
    pulse: str | None = None,
    settings: PathLike | Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    report: PathLike | None = None,
    out: PathLike | None = None,
    save_case: PathLike | None = None,
    examination: str | None = None,
    passphrase: str | None = None,
    again: bool = False,
    on_progress: OnProgress = None,
) -> ScreeningResult:
    """Arousal at relevant against comparison questions, as `gkt screen` tests it.

    `path` is a recording, its charts or a case. The roles are needed only for questions whose labels do not say them.
    """
    progress, trained, source = given.progress_of(on_progress), model_of(model), Given.of(path, events, options)
    roles = {"relevant": relevant, "comparison": comparison, "irrelevant": irrelevant, "unscored": unscored}
    plan = _settings(settings, roles, given.label_of("skin", skin), given.label_of("pulse", pulse))
    pdf, table = given.optional_path("report", report), given.optional_path("out", out)
    saved, key = given.optional_path("save_case", save_case), given.label_of("examination", examination)
    passphrase, again = given.text_of("passphrase", passphrase), given.flag_of("again", again)
    check_table_path(table)
    check_outputs(source.files, table, report=pdf)
    with ExitStack() as stack:
        if case := source.case(saved):
            if plan != ScreeningSettings():
                raise InputError("A case holds its own recording and settings. Change them in the window.")
            change = (lambda inputs: inputs.with_plan(inputs.plan, trained)) if trained else None
            examining = examined_in_case(case, SCREENING, change, key, passphrase, again, progress)
        else:
            inputs = stack.enter_context(source.opened_for(saved, bool(passphrase), progress.part(0, 0.4)))
            check_outputs(inputs.to_analyse().files, table)
            examining = examined(replace(inputs, plan=plan, model=trained), saved, passphrase, progress.part(0.4, 1))
        _write(outcome := stack.enter_context(examining), pdf, table)
    return cast(ScreeningResult, outcome.shown)


def _settings(settings: object, named: Mapping[str, object], skin: str | None, pulse: str | None) -> ScreeningSettings:
    plan, roles = given.settings_of(settings, ScreeningSettings, "file of screening settings"), dict[str, str]()
    pairs = [(label, role) for role, labels in named.items() for label in given.labels_of(role, labels)]
    for label, role in pairs:
        if roles.setdefault(label, role) != role:
            raise InputError(f'"{label}" is given two roles. Give each question one.')
    channels = {"skin_channel": skin or plan.skin_channel, "pulse_channel": pulse or plan.pulse_channel}
    return plan.changed(roles={**plan.roles, **roles}, **channels)


def _write(outcome: Outcome, pdf: Path | None, table: Path | None) -> None:
    if table and outcome.notice:
        raise InputError(f"{outcome.notice} Without out, the result is the record.")
    if pdf:
        from gkt_desktop.report.kinds import write_report

        write_report(outcome, pdf)
    if table:
        from gkt_desktop.report.screening_tables import feature_table

        write_tables(table, feature_table(outcome.shown))
        if outcome.place:
            outcome.place.exported("the features", table)
