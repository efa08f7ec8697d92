"""The window. It shows and asks; all analysis lies in the layers below."""


def main() -> int:
    """The `gkt-desktop` command."""
    from gkt_desktop.gui.launch import launch

    return launch()
