"""A flag that takes one value is refused if it is given several. Left alone, the parser keeps the last in silence."""

from copy import copy
from typing import Any

import typer
from typer.core import TyperCommand, TyperOption

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed


class _StrictCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        parser = self.make_parser(ctx)
        single = [one for one in self.params if isinstance(one, TyperOption) and not (one.multiple or one.count)]
        for option in map(copy, single):
            option.multiple = True
            option.add_to_parser(parser, ctx)
        given = parser.parse_args(list(args))[0]
        for option in single:
            if len(values := dict.fromkeys(given.get(option.name or "", ()))) > 1:
                raise _refusal(option, list(values))
        return super().parse_args(ctx, args)


def refuse_repeated_flags(app: typer.Typer) -> None:
    """In all its commands and sub-commands."""
    for command in app.registered_commands:
        command.cls = _StrictCommand
    for group in app.registered_groups:
        if group.typer_instance:
            refuse_repeated_flags(group.typer_instance)


def _refusal(option: TyperOption, values: list[Any]) -> InputError:
    if option.is_flag:
        return InputError(f"{option.opts[0]} and {option.secondary_opts[0]} contradict each other. Give only one.")
    shown = listed((one if isinstance(one, str) else " ".join(one) for one in values), quoted=True)
    return InputError(f"{option.opts[0]} can be given only once, and was given as {shown}. Keep one of them.")
