"""All figures and tables of an analysis of groups: as files, and as plain data."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.formats.atomic import check_outputs, write_text
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.figures.folder import make_folder, write_figures
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.groups import images, tables, waves
from gkt_desktop.report.groups.measures import measured, measures_sentences, records, unreadable_tests, write_measures
from gkt_desktop.report.groups.methods import groups_sentences, groups_settings
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables


def groups_figures(groups: Groups) -> list[Figure]:
    makers = (
        waves.grand_averages,
        waves.groups_by_role,
        waves.difference_waves,
        waves.cluster_waves,
        waves.cluster_images,
        images.scalp_maps,
    )
    return [*filter(None, (make(groups) for make in makers)), *recurrence_figures(groups)]


def recurrence_figures(groups: Groups) -> list[Figure]:
    if (found := groups.recurrence) is None:
        return []
    plots = (images.mean_plots(groups, found, fuzzy) for fuzzy in (False, True))
    return [*plots, *filter(None, [images.feature_effects(groups, found)])]


def write_groups(
    groups: Groups, folder: Path, style: FigureStyle, inputs: Iterable[Path] = (), progress: Progress = SILENT
) -> list[Path]:
    """Its survey must have measured the window. None of the `inputs` is replaced."""
    make_folder(folder)
    figures, survey = groups_figures(groups), measured(groups.survey)
    named = {folder / f"{name}.csv": table for name, table in (_tables(groups) | _feature_tables(groups)).items()}
    measures, methods = folder / "measures.csv", folder / "methods.txt"
    check_outputs(inputs, measures, methods, *named, *(folder / f"{figure.name}.csv" for figure in figures))
    written, settings = write_figures(figures, folder, style, progress.part(0, 0.8)), _settings(groups)
    for path in progress.part(0.8, 1).over(list(named), "Writing the tables"):
        write_tables(path, named[path], settings=settings)
    write_measures(survey, measures)
    captions = (f"{figure.name}: {figure.title}. {figure.caption}" for figure in figures)
    warnings = (f"Warning: {warning}" for warning in groups.warnings)
    write_text(
        methods, "\n\n".join([groups_sentences(groups), measures_sentences(survey), *captions, *warnings]) + "\n"
    )
    return [*written, *named, measures, methods]


def write_features(groups: Groups, path: Path) -> None:
    """Every trial's. A workbook also gets each person's means and the statistics."""
    if not (found := _feature_tables(groups)):
        raise InputError("No test has single trials whose recurrence could be measured, so there are no features.")
    write_tables(path, *found.values(), settings=_settings(groups))


def as_dict(groups: Groups) -> dict[str, Any]:
    statistics = _feature_tables(groups).get("feature-statistics")
    return {
        "simulated": groups.simulated,
        **{name.replace("-", "_"): records(table) for name, table in _tables(groups).items()},
        "feature_statistics": records(statistics) if statistics else [],
        "unreadable": unreadable_tests(groups.survey),
        "warnings": list(groups.warnings),
        "settings": _settings(groups),
        "methods": groups_sentences(groups),
    }


def _settings(groups: Groups) -> dict[str, Any]:
    return recorded(groups_settings(groups), groups.simulated)


def _tables(groups: Groups) -> dict[str, Table]:
    return {
        "group-sizes": tables.sizes_table(groups),
        "amplitude-statistics": tables.effects_table("Amplitudes", groups.amplitudes, groups.simulated),
        "clusters": tables.clusters_table(groups),
    }


def _feature_tables(groups: Groups) -> dict[str, Table]:
    if (found := groups.recurrence) is None:
        return {}
    return {
        "features-by-trial": tables.trial_features_table(groups, found),
        "features-by-person": tables.people_features_table(groups, found),
        "feature-statistics": tables.effects_table("Statistics", found.effects, groups.simulated),
    }
