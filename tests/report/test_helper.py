import os
import subprocess
import sys
import time

import pytest

from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.report.helper import helping, meanwhile


def process_number(*_):
    return os.getpid()


def refuse(_):
    raise InputError("No.")


def sleep(_):
    time.sleep(600)


def test_one_helper_does_all_the_work_and_what_it_cannot_do_is_done_here():
    with helping():
        first, second = (meanwhile(process_number, progress=SILENT)() for _ in range(2))
        assert first == second != os.getpid()
        assert meanwhile(process_number, lambda: "cannot be sent", progress=SILENT)() == os.getpid()
        with pytest.raises(InputError, match="No"):
            meanwhile(refuse, progress=SILENT)()
        assert meanwhile(process_number, progress=SILENT)() == os.getpid()


def test_waiting_can_be_cancelled():
    with pytest.raises(Cancelled), helping():
        meanwhile(sleep, progress=Progress(is_cancelled=lambda: True))()


def test_a_report_is_the_same_when_the_helper_draws_it_for_a_script_without_a_main_guard(gkt, tmp_path):
    gkt("simulate", tmp_path / "a.vhdr", "--repetitions", 15)
    assert gkt("analyse", tmp_path / "a.vhdr", "--report", tmp_path / "alone.pdf").code == 0
    (tmp_path / "script.py").write_text(
        "import os, sys; from gkt_desktop.cli import main\n"
        "print('began', file=sys.stderr); os.cpu_count = lambda: 2\n"
        "sys.modules['matplotlib.figure'] = None\n"
        "main()\n"
    )
    command = [sys.executable, "script.py", "analyse", "a.vhdr", "--report=helped.pdf"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert (finished.returncode, finished.stderr.split()) == (0, [b"began"])
    assert (tmp_path / "helped.pdf").read_bytes() == (tmp_path / "alone.pdf").read_bytes()
