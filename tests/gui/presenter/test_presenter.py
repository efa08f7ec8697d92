import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from gkt_desktop.acquisition.screens import Screen
from gkt_desktop.gui.presenter.frames import FrameClock, is_synchronised


def onsets(screens, hz, missed=()):
    """Each screen's first frame and its lateness, on a display that misses some of its frames."""
    clock, found = FrameClock(1 / hz), []
    clock.play(screens, 0)
    for frame in range(400):
        clock.draw_for(frame / hz)
        if frame not in missed and (shown := clock.swapped(frame / hz)):
            found.append((frame, shown.late_frames))
    return found


SCREENS = [Screen(id=0, ms=1100), Screen(ms=500), Screen(id=1, ms=1), Screen(id=2), Screen(id=3)]


@pytest.mark.parametrize(("hz", "frames"), [(60, [0, 66, 96, 97]), (144, [0, 158, 230, 231])])
def test_each_screen_lasts_its_nearest_whole_number_of_frames(hz, frames):
    assert onsets(SCREENS, hz) == [(frame, 0) for frame in frames]


def test_a_late_screen_is_logged_and_not_cut_short():
    assert onsets(SCREENS, 60, missed={30, 66, 67}) == [(0, 0), (68, 2), (98, 0), (99, 0)]


def test_only_swaps_at_the_displays_pace_count_as_synchronised():
    frames, rng = np.arange(30), np.random.default_rng(0)
    assert is_synchronised(np.delete(frames, 7) / 60 + rng.normal(0, 3e-4, 29), 1 / 60)
    assert not is_synchronised(frames / 400, 1 / 60)
    assert not is_synchronised(np.cumsum(rng.uniform(0.5, 1.5, 30)) / 60, 1 / 60)


@pytest.mark.skipif(
    sys.platform != "win32" and not (shutil.which("xvfb-run") and shutil.which("xdotool")),
    reason="needs Xvfb and xdotool",
)
@pytest.mark.parametrize("surface", ["plain", "opengl"])
def test_the_presenter_fills_the_display_times_its_screens_and_hears_real_keys(surface, pytestconfig):
    screen, plugin = (
        ([], "windows") if sys.platform == "win32" else (["xvfb-run", "-a", "-s", "-screen 0 1024x768x24"], "xcb")
    )
    command = [*screen, sys.executable, "-m", "tests.gui.presenter.xvfb_scene"]
    environment = os.environ | {"QT_QPA_PLATFORM": plugin, "GKT_PRESENTER": surface}
    run = subprocess.run(command, cwd=pytestconfig.rootpath, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    seen = json.loads(run.stdout)
    assert seen["frames"] == pytest.approx(0.3 * seen["ready"]["refresh_hz"], abs=1)
    assert (seen["key"], seen["on_our_clock"], seen["last_id"]) == ("Left", True, 2)
    assert seen["colours"] == [["#ffffff", "#202020"], ["#000000", "#202020"]]
    assert seen["after_escape"] == ["pressed", "gone"]
