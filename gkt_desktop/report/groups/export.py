"""All figures and tables of an analysis of groups: as files, and as plain data."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gkt_desktop.engine.groups.analysis import Groups
from gkt_desktop.formats.atomic import check_outputs
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.figures.folder import make_folder, write_figures
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.report.groups import images, tables, waves
from gkt_desktop.report.groups.measures import (
    measurable,
    measures_sentences,
    records,
    unreadable_tests,
    write_measures_table,
    write_methods,
)
from gkt_desktop.report.groups.methods import groups_paragraph, groups_settings
from gkt_desktop.report.settings_record import recorded
from gkt_desktop.report.tables import Table, write_tables


def wave_figures(groups: Groups) -> list[Figure]:
    made = (waves.grand_averages(groups), waves.difference_waves(groups), waves.groups_by_role(groups))
    return list(filter(None, (*made, images.scalp_maps(groups))))


def cluster_figures(groups: Groups) -> list[Figure]:
    return list(filter(None, (waves.cluster_waves(groups), waves.cluster_images(groups))))


def recurrence_figures(groups: Groups) -> list[Figure]:
    if (found := groups.recurrence) is None:
        return []
    plots = (images.mean_plots(groups, found, fuzzy) for fuzzy in (False, True))
    return [*plots, *filter(None, [images.feature_effects(groups, found)])]


def groups_figures(groups: Groups) -> list[Figure]:
    return [*wave_figures(groups), *cluster_figures(groups), *recurrence_figures(groups)]


def write_groups(
    groups: Groups, folder: Path, style: FigureStyle, inputs: Sequence[Path] = (), progress: Progress = SILENT
) -> list[Path]:
    """Every figure with its data, and every table. None of the `inputs` is replaced."""
    make_folder(folder)
    figures = groups_figures(groups)
    check_outputs(inputs, *(folder / f"{figure.name}.csv" for figure in figures))
    tables = write_groups_tables(groups, figures, inputs, folder, progress.part(0, 0.2))
    return [*write_figures(figures, folder, style, progress.part(0.2, 1)), *tables]


def write_groups_tables(
    groups: Groups, figures: Sequence[Figure], inputs: Sequence[Path], folder: Path, progress: Progress = SILENT
) -> list[Path]:
    """With the methods, which hold the captions of the `figures`. The survey must have measured the window."""
    survey, settings = measurable(groups.survey), _settings(groups)
    named = {folder / f"{name}.csv": table for name, table in (_tables(groups) | _feature_tables(groups)).items()}
    measures, methods = folder / "measures.csv", folder / "groups-methods.txt"
    check_outputs(inputs, measures, methods, *named)
    for path in progress.over(list(named), "Writing the tables"):
        write_tables(path, named[path], settings=settings)
    write_measures_table(survey, measures)
    captions = (f"{figure.name}: {figure.title}. {figure.caption}" for figure in figures)
    paragraphs = [groups_paragraph(groups), f"{measures.name}: {measures_sentences(survey)}", *captions]
    write_methods(methods, paragraphs, groups.warnings)
    return [*named, measures, methods]


def as_dict(groups: Groups) -> dict[str, Any]:
    statistics = _feature_tables(groups).get("feature-statistics")
    return {
        "simulated": groups.simulated,
        **{name.replace("-", "_"): records(table) for name, table in _tables(groups).items()},
        "feature_statistics": records(statistics) if statistics else [],
        "unreadable": unreadable_tests(groups.survey),
        "warnings": list(groups.warnings),
        "settings": _settings(groups),
        "methods": groups_paragraph(groups),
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
