"""Only the last test runs liblsl, in a network namespace with nothing but loopback."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

from benchmarks.live_isolation import ROOT, isolated, obstacle
from gkt_desktop.acquisition.sources import lsl_library
from gkt_desktop.acquisition.sources.lsl_configuration import read_configuration
from gkt_desktop.acquisition.sources.lsl_library import Scope, lsl, prefer
from gkt_desktop.model.errors import InputError

PLAIN = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
SessionID = room 2 ; east
"""
AS_TYPED = """# Our room
; Do not change
  [ports]  ; a remark
\tIPv6=disable
[multicast]
ResolveScope = machine   # not the site
ListenAddress = 127.0.0.1

[lab]
KnownPeers = {127.0.0.1} ; the amplifier
SessionID = room 2 ; east
"""


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8", newline="\n"):
        (tmp_path / "lsl_api.cfg").write_text(text, encoding, newline=newline)
        return tmp_path / "lsl_api.cfg"

    return write


@pytest.fixture
def configured(monkeypatch):
    """What liblsl was given."""
    texts = []
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=texts.append))
    monkeypatch.setattr(lsl_library, "_scope", None)
    monkeypatch.setattr(lsl_library, "_preferred", Scope.COMPUTER)
    return texts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_is_read_however_it_was_typed_and_saved(file, encoding, newline):
    assert read_configuration(file(AS_TYPED, encoding, newline)).settings == {
        "ports.IPv6": "disable",
        "multicast.ResolveScope": "machine",
        "multicast.ListenAddress": "127.0.0.1",
        "lab.KnownPeers": "{127.0.0.1}",
        "lab.SessionID": "room 2 ; east",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[lab\nSessionID = a", r"line 1: .* Add the \]"),
        ("[lab]\nSessionID a", "line 2: this is no setting"),
        ("[lab]\n= a", "line 2: this is no setting"),
        ("[lab]\nSessionID =", "SessionID has no value"),
        ("[lab]\nSessionID = a\n[lab]\nSessionID = b", "line 4: SessionID is set a second time"),
        ("[lab]\nSessionID = Ali's", "without an apostrophe"),
        ("[lab]\nSessionID = a\0b", "SessionID cannot be"),
        ("[lab]\nsessionid = a", r"Write it as SessionID, under \[lab\]"),
        ("ResolveScope = machine", r"under \[multicast\]"),
        ("[lab]\nKnownPeers = 127.0.0.1", "between braces"),
        ("[lab]\nKnownPeers = {127.0.0.1 127.0.0.2}", "with commas"),
        ("[multicast]\nResolveScope = Machine", "one of machine, link"),
        ("[multicast]\nMachineAddresses = {localhost}", "IP addresses"),
        ("[multicast]\nInterfaces = {127.0.0.256}", "IP addresses"),
        ("[multicast]\nIPv6MulticastGroup = 1:2", "last 7 parts"),
        ("[ports]\nIPv6 = off", "one of disable"),
        ("[ports]\nAllowRandomPorts = true", "one of 0, 1"),
        ("[ports]\nBasePort = 70000", "from 1 to 65535"),
        ("[ports]\nBasePort = 65530", "add up to more than"),
        ("[tuning]\nTimeProbeInterval = 0,5", "as in 0.5"),
        ("[log]\nlevel = 10", "from -3 to 9"),
        ("; nothing\n[other]\ncolour = red", "holds no LSL setting"),
        ("", "is empty"),
        pytest.param(";" * 3_000_000, "limit", id="too large"),
    ],
)
def test_a_faulty_file_is_refused_before_liblsl_is_told_anything(file, configured, text, words):
    with pytest.raises(InputError, match=words):
        lsl(file(text))
    assert not configured


def test_the_summary_says_how_far_a_file_reaches_and_what_in_it_is_ignored(file):
    path = file("[multicast]\nResolveScop = machine\n[lab]\nKnownPeers = {localhost, 127.0.0.1,}")
    assert read_configuration(path).summary == (
        'Searches the whole site\'s network, localhost and 127.0.0.1, in the session "default". '
        "Not known, and ignored: multicast.ResolveScop."
    )


def test_a_file_can_neither_make_liblsl_write_a_log_nor_restamp_our_markers(file, configured):
    lsl(file("[log]\nfile = case.gkt\nlevel = 9\n[tuning]\nForceDefaultTimestamps = 1\n[lab]\nSessionID = a"))
    assert configured == ["[lab]\nSessionID = a\n[log]\nlevel = -3\n"]


def test_a_plain_call_takes_the_users_choice_and_fixes_nothing_while_its_file_is_missing(file, configured, tmp_path):
    prefer(tmp_path / "lsl_api.cfg")
    with pytest.raises(InputError, match="does not exist"):
        lsl()
    file(PLAIN)
    lsl()
    assert len(configured) == 1 and "room 2" in configured[0]


def test_other_settings_need_a_restart_and_other_comments_do_not(file, configured):
    lsl(file(PLAIN))
    lsl(file(AS_TYPED))
    for other in (Scope.COMPUTER, file(PLAIN.replace("room 2", "room 3"))):
        with pytest.raises(InputError, match="Restart"):
            lsl(other)
    lsl()
    assert len(configured) == 1


def test_a_sender_in_its_own_session_is_found_with_the_chosen_file_and_not_without(file, tmp_path):
    if reason := obstacle():
        pytest.skip(reason)
    (tmp_path / "sender.cfg").write_text(PLAIN)
    files = (tmp_path / "sender.cfg", file(AS_TYPED, "utf-16", "\r\n"))
    command = isolated("tests.acquisition.lsl_session_scene", ("scene", *files))
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == {
        "session": "room 2 ; east",
        "default": ["GKT Desktop markers"],
        "chosen": ["GKT Desktop markers", "Laboratory"],
    }
