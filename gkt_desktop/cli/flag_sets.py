"""Flags that several commands take together, and receive as one value."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from typer import Option

Command = Callable[..., None]
Flags = Mapping[str, tuple[str, Any, str, str]]
"""By a value's name: its flag, type, placeholder and help."""


def with_flags(command: Command, parameter: str, flags: Flags, make: Callable[[dict[str, Any]], object]) -> Command:
    """The command with the flags in place of that parameter, which receives what `make` makes of those given."""

    @functools.wraps(command)
    def flagged(**arguments: Any) -> None:
        given = {name: value for name in flags if (value := arguments.pop(f"{parameter}_{name}")) is not None}
        command(**arguments, **{parameter: make(given)})

    own = [one for name, one in inspect.signature(command).parameters.items() if name != parameter]
    added = [
        inspect.Parameter(
            f"{parameter}_{name}",
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, Option(flag, metavar=placeholder, help=text)],
        )
        for name, (flag, kind, placeholder, text) in flags.items()
    ]
    flagged.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    flagged.__annotations__ = {one.name: one.annotation for one in (*own, *added)}
    return flagged
