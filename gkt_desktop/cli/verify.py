"""`gkt verify`"""

from typing import Annotated

import typer

from gkt_desktop.cli.case_options import CasePath, passphrase_for
from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_text, progress_bar

_EXIT_CODES = {"holds": 0, "altered": 1, "not_repeatable": 2}
_MARKS = {"holds": ("ok", ""), "altered": ("FAULT", "red"), "not_repeatable": ("NOTE", "yellow")}


def command(
    case: CasePath,
    seal: Annotated[str, typer.Option(metavar="HASH", help="A report's seal, which the audit trail must hold.")] = "",
    signer: Annotated[
        str, typer.Option(metavar="FINGERPRINT", help="A reviewer's key, which must have signed the case off.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Check a case's hashes, trail and signatures, and rerun it. Exits 1 if altered, 2 if not repeatable."""
    from gkt_desktop.engine.cases.verification import verify_path

    passphrase = passphrase_for(case)
    with progress_bar() as progress:
        verification = verify_path(case, passphrase, seal, progress, signer)
    if as_json:
        print_json(verification.to_dict())
    else:
        print_text(verification.headline, "bold")
        print_text()
        for check in verification.checks:
            mark, style = _MARKS[check.status]
            for line in check.findings:
                print_text(f"{mark:<6}{check.title}: {line}", style)
        if verification.seal:
            print_text(f"\nSeal: {verification.seal}")
    raise typer.Exit(_EXIT_CODES[verification.status])
