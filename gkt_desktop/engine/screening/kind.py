"""Screening as a kind of examination that a case can hold."""

from gkt_desktop.engine.kinds import Kind
from gkt_desktop.engine.screening.analysis import screen, screening_model
from gkt_desktop.inference.screening import error_sentences
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.trained import TrainedModel

KIND = Kind(
    "Screening",
    ScreeningSettings,
    TrainedModel,
    lambda recording, settings, model, progress: screen(recording, settings, progress, model),
    lambda settings, model: error_sentences(settings, model and screening_model(model)),
)
