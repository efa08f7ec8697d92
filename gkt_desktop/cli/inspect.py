"""gkt inspect: what a recording holds, and what was assumed about it."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from gkt_desktop.cli.import_options import with_import_options
from gkt_desktop.cli.options import AsJson, Events
from gkt_desktop.cli.output import print_json, print_table, print_text, print_warnings, progress_bar
from gkt_desktop.model.labels import counted, natural_order

if TYPE_CHECKING:
    from gkt_desktop.model.source import ImportOptions


@with_import_options
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="A recording, or several runs to be joined.")],
    import_options: "ImportOptions",
    events: Events = None,
    as_json: AsJson = False,
) -> None:
    """Show a recording's channels and markers, and all that was assumed about it."""
    from gkt_desktop.engine.exploring.inspection import describe
    from gkt_desktop.formats.opening import open_recording
    from gkt_desktop.model.source import Source

    with progress_bar() as progress:
        source = Source(paths=tuple(files), events=tuple(events or ()), options=import_options)
        description = describe(open_recording(source, progress.part(0, 0.5)), progress.part(0.5, 1))
    if as_json:
        print_json(description)
    else:
        _print(description)


def _print(recording: dict[str, Any]) -> None:
    print_text(recording["name"] + " (simulated)" * recording["simulated"], "bold")
    print_text(
        f"{recording['format']}, {recording['layout']}, {counted(len(recording['channels']), 'channel')}, "
        f"{recording['sfreq']:g} Hz, {recording['duration_s']:,.1f} s"
    )
    channels = [
        (one["name"], one["type"], "" if one["sd"] is None else f"{one['sd']:.4g} {one['unit']}", one["quality"])
        for one in recording["channels"]
    ]
    print_table(("Channel", "Type", "SD", "Quality"), channels)
    counts = Counter((event["label"], event["kind"]) for event in recording["events"])
    if counts:
        labels = sorted(counts, key=lambda pair: natural_order(pair[0]))
        print_table(("Label", "Kind", "Count"), [(*pair, counts[pair]) for pair in labels])
    else:
        print_text("\nThere are no markers. Give an events table with --events, or a channel with --marker-channel.")
    if len(sources := recording["marker_sources"]) > 1:
        rows = [(one["name"], one["kind"], one["stimuli"], one["use"], len(one["unmatched_s"])) for one in sources]
        print_table(("Source", "Kind", "Stimuli", "Gives", "Unmatched"), rows)
    print_warnings(recording["warnings"])
