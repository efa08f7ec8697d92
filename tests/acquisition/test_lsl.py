"""Real LSL streams are opened only in other processes, each in a network namespace with nothing but loopback."""

import json
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import pytest
from pypdf import PdfReader

from benchmarks.live_isolation import ROOT, isolated, obstacle
from gkt_desktop.acquisition.sources import lsl_library
from gkt_desktop.formats.streams.markers import marker_labels
from gkt_desktop.model.errors import InputError


def start(module, *arguments, with_screen=False):
    if reason := obstacle(with_screen):
        pytest.skip(reason)
    command = isolated(module, arguments, with_screen)
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


def outcome(process):
    out, errors = process.communicate()
    assert process.returncode == 0, out + errors
    return json.loads(out.splitlines()[-1])


def test_lsl_is_confined_to_this_computer_before_anything_else_and_stays_so(monkeypatch):
    configured = []
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=configured.append))
    monkeypatch.setattr(lsl_library, "_scope", None)
    lsl_library.lsl()
    with pytest.raises(InputError, match="Restart"):
        lsl_library.lsl(lsl_library.Scope.NETWORK)
    assert len(configured) == 1
    assert "ResolveScope = machine" in configured[0]


@pytest.mark.parametrize(
    ("sample", "labels"),
    [
        (np.array([b"caf\xe9"], object), ["café"]),
        (np.array([3.0]), ["3"]),
        (np.array([0]), []),
        (np.array([0, -1.0, 0]), ["b"]),
    ],
)
def test_markers_come_as_text_codes_or_one_channel_each(sample, labels):
    assert marker_labels(sample, ["a", "b", "c"]) == labels


def test_a_stream_is_read_in_microvolts_on_our_clock_with_outside_markers_and_through_a_restart():
    seen = outcome(start("tests.acquisition.lsl_scenes"))
    assert seen["channels"][:3] == [["Pz", "eeg", "µV"], ["VEOG", "eog", "µV"], ["GSR", "gsr", "µS"]]
    assert seen["channels"][3][0] == "Pz (4)"
    assert seen["sample"] == [20, 100, 7, 0]
    assert seen["age_s"] == pytest.approx(5, abs=0.2)
    assert seen["marks"] == [["کیف", "stimulus"], ["response", "response"]]
    assert (seen["code"], seen["code_error_s"]) == ([[6]], pytest.approx(0, abs=0.02))
    assert not any(word in seen["description"] for word in ("watch", "probe"))
    assert seen["after_script_restart"] == "again"
    assert abs(seen["after_restart_s"]) < 1
    assert "not stamped by the LSL clock" in seen["remarks"][-1]


def test_a_real_recording_from_mne_lsls_player_keeps_its_samples_and_its_markers_within_one(shared_data):
    if not find_spec("mne_lsl"):
        pytest.skip("mne-lsl is not installed")
    seen = outcome(start("benchmarks.live_replay", shared_data / "number-test", "--people", 1, "--seconds", 13.5))
    assert (seen["samples"], seen["same_samples"], seen["gaps"]) == (13_500, True, 0)
    assert (seen["markers"], seen["same_markers"]) == (3, True)
    assert max(map(abs, seen["marker_shifts"])) <= 1


def test_a_test_built_in_the_window_and_given_over_lsl_recognises_only_who_knows(tmp_path):
    runs = (
        start("benchmarks.live_end_to_end", "--quick", *options, with_screen=True)
        for options in (["--folder", tmp_path], ["--unknowing"])
    )
    # Under Wine they share one namespace and one screen, so they take turns.
    knowing, unknowing = map(outcome, runs if sys.platform == "win32" else list(runs))
    assert (knowing["verdict"], knowing["page"]) == ("recognised", "verdict")
    assert knowing["trials"] == dict.fromkeys(("ring", "lamp", "vase", "coin", "book", "drum"), 20)
    assert "Recognised" in PdfReader(knowing["pdf"]).pages[0].extract_text()
    assert unknowing["verdict"] in ("not_recognised", "inconclusive")
