"""A screening test's features as a file, with its settings."""

from dataclasses import replace
from pathlib import Path

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.model.screening_result import ScreeningResult
from gkt_desktop.report.screening_tables import feature_table
from gkt_desktop.report.settings_record import of_inputs, recorded
from gkt_desktop.report.tables import write_tables


def write_features(result: ScreeningResult, inputs: Inputs, path: Path) -> None:
    """A model may have overridden a setting, so the result's own are written."""
    settings = recorded(of_inputs(replace(inputs, plan=result.settings)), result.simulated)
    write_tables(path, feature_table(result), settings=settings)
