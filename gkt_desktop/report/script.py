"""A Python script that reproduces what the window shows, through the public API alone."""

from dataclasses import dataclass
from pathlib import Path
from pprint import pformat
from typing import Any

from gkt_desktop.engine.exploring.exploration import Exploration
from gkt_desktop.engine.exploring.features import changed_settings
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.stored import Stored
from gkt_desktop.version import __version__

_WIDTH = 100


@dataclass(frozen=True)
class Screen:
    source: Source | None
    """None stands for the demo."""
    edits: Edits
    protocol: Protocol
    exploration: Exploration
    trial: int | None
    """The index of the trial on show, if it has features."""
    contrast: tuple[Role, Role] | None
    has_verdict: bool = False
    model: Path | None = None
    amplitude_band_ms: tuple[float, float] | None = None


def script_for(screen: Screen) -> str:
    """Users' labels and paths enter it only as literals."""
    exploration = screen.exploration
    names = ["load_trials", "recurrence_table"] + ["analyse"] * screen.has_verdict + ["demo"] * (screen.source is None)
    settings = {
        "channels": exploration.channel,
        "band_ms": exploration.band_ms,
        "amplitude_band_ms": screen.amplitude_band_ms,
        **changed_settings(exploration.settings),
    }
    paths = screen.source and [str(path.absolute()) for path in screen.source.paths]
    lines = [
        f"# Made by GKT Desktop {__version__}." + (" The data are simulated." if screen.source is None else ""),
        f"from gkt_desktop import {', '.join(sorted(names))}",
        "",
        f"recording = {_literal(paths) if paths else 'demo()'}",
        f"given = {_literal(_given(screen))}",
        "trials = load_trials(recording, **given)",
        f"table = recurrence_table(trials, {', '.join(f'{name}={value!a}' for name, value in settings.items())})",
    ]
    if screen.trial is not None:
        lines += [
            "",
            f"images = table.images({screen.trial + 1})  # .plot, .fuzzy_plot, .times_ms",
            f"features = table.trial({screen.trial + 1}, with_amplitude=True)",
            "for name, value in features.items():",
            '    print(f"{name:16}{value:.4g}")',
        ]
    if screen.contrast:
        lines += [
            "",
            f"ranking = table.ranking({screen.contrast[0].value!r}, {screen.contrast[1].value!r}, with_amplitude=True)",
            "for row in ranking:",
            '    added = "" if row.added_effect is None else f"adds {row.added_effect:.2f}, q {row.added_q_value:.2g}"',
            '    alone = f"g {row.effect:5.2f}  AUC {row.auc:.2f}  q {row.q_value:<9.2g}"',
            '    print(f"{row.name:16}{alone}{added}", row.caution)',
        ]
    if screen.has_verdict:
        model = f", model={str(screen.model.absolute())!a}" if screen.model else ""
        lines += ["", f"result = analyse(recording{model}, **given)", "print(result.verdict, result.p_value)"]
    return "\n".join(lines) + "\n"


def _given(screen: Screen) -> dict[str, Any]:
    source = screen.source
    given = {
        "events": source and [str(path.absolute()) for path in source.events],
        "options": source and _changes(source.options),
        "edits": _changes(screen.edits),
        "protocol": _changes(screen.protocol),
    }
    return {name: value for name, value in given.items() if value}


def _changes(stored: Stored) -> dict[str, Any]:
    return stored.model_dump(mode="json", exclude_defaults=True)


def _literal(value: object) -> str:
    """In ASCII, so that the script survives any editor's encoding."""
    return pformat(value, width=_WIDTH, sort_dicts=False).encode("ascii", "backslashreplace").decode()
