"""`gkt verify`"""

from typing import Annotated

import typer

from gkt_desktop.cli.case import CasePath, passphrase_for
from gkt_desktop.cli.options import AsJson
from gkt_desktop.cli.output import print_json, print_text, progress_bar

DOES_NOT_HOLD = 1


def command(
    case: CasePath,
    seal: Annotated[str, typer.Option(metavar="HASH", help="A report's seal, which the audit trail must hold.")] = "",
    as_json: AsJson = False,
) -> None:
    """Check a case's hashes and audit trail, and run its analyses again. Exits 1 if the case does not hold."""
    from gkt_desktop.engine.cases.verification import verify_path

    passphrase = passphrase_for(case)
    with progress_bar() as progress:
        verification = verify_path(case, passphrase, seal, progress)
    if as_json:
        print_json(verification.to_dict())
    else:
        print_text(verification.headline, "bold")
        print_text()
        for check in verification.checks:
            for line in check.faults or (check.summary,):
                print_text(
                    f"{'FAULT' if check.faults else 'ok':<6}{check.title}: {line}", "red" if check.faults else ""
                )
        if verification.seal:
            print_text(f"\nSeal: {verification.seal}")
    if not verification.holds:
        raise typer.Exit(DOES_NOT_HOLD)
