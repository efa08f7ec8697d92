"""Screening as a kind of examination."""

from typing import Any

from gkt_desktop.engine.kinds import Kind
from gkt_desktop.engine.screening.analysis import screen, screening_model
from gkt_desktop.inference.screening import LIMITS, error_sentences
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.screening import SCREENING, ScreeningSettings
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.model.trained import TrainedModel


class Screening(Kind[ScreeningSettings, ScreeningResult]):
    id = SCREENING
    title = "screening test"
    limits = LIMITS
    plan_type = ScreeningSettings

    def fits(self, recording: Recording) -> bool:
        types = {channel.type for channel in recording.channels}
        return bool(types & {ChannelType.SKIN, ChannelType.PULSE}) and ChannelType.EEG not in types

    def carried_over(self, plan: ScreeningSettings, recording: Recording, keeps_roles: bool) -> ScreeningSettings:
        return plan if keeps_roles else plan.changed(roles={}, texts={}, skin_channel="", pulse_channel="")

    def settle(self, plan: ScreeningSettings, model: TrainedModel | None) -> ScreeningSettings:
        return plan.changed(line_length=screening_model(model).line_length) if model else plan

    def run(
        self, recording: Recording, plan: ScreeningSettings, model: TrainedModel | None, progress: Progress
    ) -> ScreeningResult:
        return screen(recording, plan, progress, model)

    def findings(self, result: RecordedResult) -> dict[str, Any]:
        found = result.figures("compared_with", "skin", "pulse", "questions", "spots", "overall_spot", "model")
        for question in found.get("questions", ()):
            question.pop("dropped", None)
        return found

    def error_rates(self, plan: ScreeningSettings, model: TrainedModel | None) -> tuple[str, ...]:
        return error_sentences(plan, screening_model(model) if model else None)


KIND = Screening()
