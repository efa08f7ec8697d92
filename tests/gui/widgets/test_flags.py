import ast
import re
from pathlib import Path

import gkt_desktop
from gkt_desktop.gui.widgets.cards import Banner
from gkt_desktop.gui.widgets.flags import without_flags
from gkt_desktop.model.findings import catalogue

PACKAGE = Path(gkt_desktop.__file__).parent
# The terminal, the start of the program, and words that only a report prints.
NOT_IN_THE_WINDOW = (
    "cli",
    "gui/launch.py",
    "gui/system.py",
    "gui/widgets/flags.py",
    "report/provenance.py",
    "report/certificate.py",
)


def messages():
    yield from catalogue().values()
    for path in PACKAGE.rglob("*.py"):
        if not path.relative_to(PACKAGE).as_posix().startswith(NOT_IN_THE_WINDOW):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            skipped = {one.value for one in nodes if isinstance(one, ast.Expr)}
            skipped |= {part for one in nodes if isinstance(one, ast.JoinedStr) for part in one.values}
            for node in (one for one in nodes if isinstance(one, ast.JoinedStr | ast.Constant) and one not in skipped):
                parts = node.values if isinstance(node, ast.JoinedStr) else [node]
                yield "".join(str(part.value) if isinstance(part, ast.Constant) else "probe" for part in parts)


def test_no_message_that_the_window_can_show_names_a_flag():
    flagged = [one for one in messages() if re.search(r"(?<![\w-])--[a-z]", one)]
    assert len(flagged) > 30
    assert [one for one in map(without_flags, flagged) if "--" in one] == []


def test_a_control_stands_in_for_the_flag_and_a_users_dashes_stay(qtbot):
    banner = Banner('No event is labelled "13". This file has 1 and 2: choose one with --probe.')
    assert banner.text().endswith("choose one in the Data panel.")
    banner.say("Room 2 --north, --probe")
    assert banner.text() == "Room 2 --north, --probe"
