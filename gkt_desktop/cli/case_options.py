"""What the commands that take a case share."""

import getpass
import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.model.errors import InputError

CasePath = Annotated[Path, Argument(metavar="CASE", help="A case file (.gkt).", show_default=False)]
ExaminationKey = Annotated[
    str | None, Option("--examination", metavar="N", help="Which of the case's examinations; by default the latest.")
]
Again = Annotated[bool, Option("--again", help="Analyse a case anew, though it has a recorded verdict.")]
Reason = Annotated[
    str,
    Option("--reason", metavar="TEXT", help="Why, for a change after the lock. Reports print it.", show_default=False),
]


def passphrase_for(path: Path) -> str | None:
    """From GKT_PASSPHRASE or the keyboard; never from an option, which other users could see.

    A case that does not exist yet gets GKT_NEW_PASSPHRASE, if that is set.
    """
    from gkt_desktop.formats.case.archive import is_protected

    if not path.exists():
        return os.environ.get("GKT_NEW_PASSPHRASE") or None
    if not path.is_file() or not is_protected(path):
        return None
    return asked("GKT_PASSPHRASE", f"Passphrase of {path.name}: ", f"{path.name} is protected")


def asked(variable: str, prompt: str, need: str) -> str:
    if given := os.environ.get(variable):
        return given
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(f"{need}. Run the command in a terminal to type it, or put the passphrase in {variable}.")
    return getpass.getpass(prompt)


def asked_twice(variable: str) -> str:
    new = asked(variable, "New passphrase: ", "A new passphrase is needed")
    if new != asked(variable, "Type it again: ", "A new passphrase is needed"):
        raise InputError("The two passphrases differ, so nothing was changed. Try again.")
    return new
