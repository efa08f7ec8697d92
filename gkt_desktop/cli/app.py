"""The table of commands, and the exit codes. A command's module imports no scientific library at its top."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from gkt_desktop.cli.measure import with_windows_joined
from gkt_desktop.cli.repeated_flags import refuse_repeated_flags
from gkt_desktop.model.errors import InputError
from gkt_desktop.version import __version__

BAD_INPUT = 2
_COMMANDS = (
    "inspect",
    "analyse",
    "simulate",
    "features",
    "evaluate",
    "train",
    "verify",
    "case",
    "screen",
    "compare",
    "sweep",
    "measure",
    "groups",
    "figures",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"GKT Desktop {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Analyse the EEG Guilty Knowledge Test. For the window, run gkt-desktop."""


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in _COMMANDS:
        module = import_module(f"{__package__}.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(module.command)
    refuse_repeated_flags(app)
    return app


def run(arguments: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A label that the terminal's encoding lacks must not end the command.
            stream.reconfigure(errors="replace")
            if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
                # A console is UTF-8 already. A file or a pipe would get the ANSI code page, and "?" for a name.
                stream.reconfigure(encoding="utf-8", errors="replace")
    given = list(sys.argv[1:] if arguments is None else arguments)
    try:
        build_app()(with_windows_joined(given) if given[:1] == ["measure"] else given, prog_name="gkt")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
