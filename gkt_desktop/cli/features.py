"""gkt features: every trial's recurrence features as a table, and the trials as MNE epochs."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gkt_desktop.cli import options
from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.output import print_json, print_text, print_warnings, progress_bar
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.model.source import ImportOptions


def _flag(name: str, placeholder: str, meaning: str) -> Any:
    return Option(name, metavar=placeholder, help=meaning)


@with_import_options
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="A recording, or several runs of one examinee.")],
    import_options: "ImportOptions",
    out: Annotated[Path | None, _flag("--out", "FILE", "Write the features, as .csv or .xlsx.")] = None,
    epochs: Annotated[Path | None, _flag("--epochs", "FILE-epo.fif", "Write the kept trials as MNE epochs.")] = None,
    events: options.Events = None,
    probe: options.Probe = None,
    irrelevant: options.Irrelevant = None,
    target: options.Target = None,
    search: Annotated[bool, Option("--search", help="The probe is unknown: take every item as irrelevant.")] = False,
    protocol: options.ProtocolFile = None,
    channels: options.Channels = None,
    band: Annotated[
        tuple[float, float] | None, _flag("--band", "FROM TO", "The part of a trial to measure, in ms. [0 1000]")
    ] = None,
    amplitude_band: Annotated[
        tuple[float, float] | None,
        _flag("--amplitude-band", "FROM TO", "Where amplitude is measured, in ms. [--band, or else 300 600]"),
    ] = None,
    delay: Annotated[int | None, _flag("--delay", "SAMPLES", "[by mutual information]")] = None,
    dim: Annotated[int | None, _flag("--dim", "N", "The dimension. [by false neighbours]")] = None,
    embedding_per: Annotated[str | None, _flag("--embedding-per", "WHAT", "trial or examinee. [trial]")] = None,
    neighbour_share: Annotated[float | None, _flag("--neighbour-share", "SHARE", "From 0 to 1. [0.1]")] = None,
    radius: Annotated[float | None, _flag("--radius", "R", "A fixed radius, in place of the share.")] = None,
    radius_unit: Annotated[str | None, _flag("--radius-unit", "UNIT", "signal (µV) or sd. [signal]")] = None,
    norm: Annotated[str | None, _flag("--norm", "NAME", "euclidean, manhattan or maximum. [euclidean]")] = None,
    min_diagonal: Annotated[int | None, _flag("--min-diagonal", "N", "The shortest diagonal line. [2]")] = None,
    min_vertical: Annotated[int | None, _flag("--min-vertical", "N", "The shortest vertical line. [2]")] = None,
    theiler: Annotated[int | None, _flag("--theiler", "N", "The Theiler window. [1]")] = None,
    clusters: Annotated[int | None, _flag("--clusters", "N", "Of fuzzy c-means. [10]")] = None,
    fuzzifier: Annotated[float | None, _flag("--fuzzifier", "M", "Of fuzzy c-means. [2]")] = None,
    stop_on: Annotated[str | None, _flag("--stop-on", "WHAT", "objective or memberships. [objective]")] = None,
    grey_levels: Annotated[int | None, _flag("--grey-levels", "N", "Of the texture. [8]")] = None,
    offsets: Annotated[list[str] | None, _flag("--offset", "I,J", "Of the texture; repeat for each. [0,1]")] = None,
    extra_texture: Annotated[bool, Option("--extra-texture", help="Add homogeneity and dissimilarity.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Write each trial's recurrence features and amplitude.

    A setting that no flag gives is the protocol's for frp-knn, or else the default in brackets.
    """
    from gkt_desktop.engine.exploring.exploration import exploration_of
    from gkt_desktop.engine.exploring.features import checked_settings, feature_table, parse_offsets
    from gkt_desktop.engine.exploring.trial_amplitude import check_amplitude_band
    from gkt_desktop.engine.inputs import Inputs
    from gkt_desktop.engine.knowledge.request import Request, open_test
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.model.source import Source
    from gkt_desktop.preparation.cutting import prepare
    from gkt_desktop.report import feature_export

    if out is None and epochs is None:
        raise InputError("Say where to write: --out features.csv, --out features.xlsx or --epochs trials-epo.fif.")
    if radius is not None and neighbour_share is not None:
        raise InputError("States recur within a radius or by a share of neighbours. Give only one of the two.")
    flags = {
        "delay": delay, "dim": dim, "embedding_per": embedding_per, "neighbour_share": neighbour_share,
        "radius": radius, "radius_unit": radius_unit, "norm": norm, "min_diagonal": min_diagonal,
        "min_vertical": min_vertical, "theiler": theiler, "clusters": clusters, "fuzzifier": fuzzifier,
        "stop_on": stop_on, "grey_levels": grey_levels, "extra_texture": extra_texture or None,
        "offsets": parse_offsets(";".join(offsets)) if offsets else None,
    }  # fmt: skip
    given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    if neighbour_share is not None:
        given["radius"] = None
    checked_settings(**given)

    source = Source(paths=tuple(files), events=tuple(events or ()), options=import_options)
    request = Request(protocol, probe, irrelevant or (), target, search, channels=channels or ())
    with progress_bar() as progress:
        inputs = Inputs().with_source(source, progress.part(0, 0.1))
        recording, settled = open_test(inputs, request)
        feature_export.check_paths(recording, out, epochs)
        trials = prepare(recording, settled, progress.part(0.1, 0.3))
        if out:
            check_amplitude_band(trials, amplitude_band)
            start = exploration_of(settled, strict=True)
            settings = checked_settings(**vars(start.settings) | given)
            table = feature_table(trials, settings, None, band or start.band_ms, progress.part(0.3, 1), amplitude_band)
            feature_export.write_features(table, replace(inputs, recording=recording, plan=settled), out)
        if epochs:
            from gkt_desktop.report.epochs_export import write_epochs

            write_epochs(trials, recording, settled, epochs, progress.part(0.9 if out else 0.3, 1))

    kept, warnings = int(trials.kept.sum()), [*recording.warnings, *trials.warnings]
    if as_json:
        print_json(
            {
                "out": out and str(out),
                "epochs": epochs and str(epochs),
                "trials": len(trials),
                "kept": kept,
                "channels": trials.channels,
                "features": table.names if out else (),
                "simulated": recording.simulated,
                "warnings": warnings,
            }
        )
        return
    if recording.simulated:
        print_text(SIMULATED_NOTICE)
    print_text(f"Kept {kept:,} of {len(trials):,} trials, at {', '.join(trials.channels)}.")
    for what, path in (("features", out), ("epochs", epochs)):
        if path:
            print_text(f"Wrote the {what} to {path}", "bold")
    print_warnings(warnings)
