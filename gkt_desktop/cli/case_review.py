"""`gkt case key`, `sign`, `finalise` and `reopen`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gkt_desktop.cli.case_options import CasePath, Reason, asked, asked_twice, passphrase_for
from gkt_desktop.cli.output import print_text, progress_bar

_KEY_PASSPHRASE = "GKT_KEY_PASSPHRASE"


def key(
    path: Annotated[Path, Argument(metavar="FILE.gktkey", show_default=False)],
    name: Annotated[str, Option("--name", metavar="TEXT", help="The reviewer's.", show_default=False)],
) -> None:
    """Make a reviewer's signing key. Its passphrase comes from GKT_KEY_PASSPHRASE or the keyboard."""
    from gkt_desktop.formats.reviewer_key import create_key, fingerprint

    made = create_key(path, name, asked_twice(_KEY_PASSPHRASE))
    print_text(f"Saved {path}. Keep it to yourself, and give others its fingerprint: {fingerprint(made.public)}")


def sign(
    case: CasePath,
    key_file: Annotated[Path, Option("--key", metavar="FILE", help="The reviewer's own.", show_default=False)],
    disagree: Annotated[bool, Option("--disagree", help="Sign that you do not agree with the results.")] = False,
    remarks: Annotated[str, Option("--remarks", metavar="TEXT", show_default=False)] = "",
) -> None:
    """Verify a case, run it again and sign it off. The blind review of its artefacts is made in the window."""
    from gkt_desktop.engine.cases.requests import changing
    from gkt_desktop.engine.cases.signing import sign_off
    from gkt_desktop.formats.reviewer_key import fingerprint, read_key

    own = read_key(key_file, asked(_KEY_PASSPHRASE, f"Passphrase of {key_file.name}: ", "The key is protected"))
    with changing(case, passphrase_for(case)) as file, progress_bar() as progress:
        sign_off(file, own, "disagrees" if disagree else "agrees", remarks, progress)
    print_text(f"{own.name} signed off {case} with the key {fingerprint(own.public)}.")


def finalise(case: CasePath) -> None:
    """Close a case to all changes. It can still be printed, verified and signed off."""
    from gkt_desktop.engine.cases import closing
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file:
        if not file.case.finalised:
            closing.finalise(file)
    print_text(f"{case} is finalised.")


def reopen(case: CasePath, reason: Reason) -> None:
    """Open a finalised case to changes again. Its reports will say so."""
    from gkt_desktop.engine.cases import closing
    from gkt_desktop.engine.cases.requests import changing

    with changing(case, passphrase_for(case)) as file:
        closing.reopen(file, reason)
    print_text(f"{case} is open.")
