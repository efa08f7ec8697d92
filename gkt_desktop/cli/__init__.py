"""The `gkt` command."""


def main() -> None:
    from gkt_desktop.cli.app import run

    raise SystemExit(run())
