import sys
from types import SimpleNamespace

import pytest

from gkt_desktop.acquisition.sources import lsl_library
from gkt_desktop.acquisition.sources.lsl_library import Scope, lsl
from gkt_desktop.gui.live.lsl_reach import LslReach
from gkt_desktop.gui.preferences import remember_for_panel
from gkt_desktop.model.errors import InputError


@pytest.fixture
def configured():
    """What liblsl was given."""
    return []


@pytest.fixture
def start(qtbot, monkeypatch, tmp_path, configured):
    """Each call is a new run of the program."""
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=configured.append))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("LSLAPICFG", raising=False)

    def run():
        monkeypatch.setattr(lsl_library, "_scope", None)
        monkeypatch.setattr(lsl_library, "_preferred", Scope.COMPUTER)
        qtbot.addWidget(reach := LslReach())
        reach.show()
        return reach

    return run


def laboratory(path):
    path.parent.mkdir(exist_ok=True)
    path.write_text("[multicast]\nResolveScope = machine\n[lab]\nSessionID = room2")
    return path


def choose(reach, words):
    place = next(place for place in range(reach.chooser.count()) if words in reach.chooser.itemText(place))
    reach.chooser.setCurrentIndex(place)
    reach.chooser.activated.emit(place)


def test_a_chosen_file_is_remembered_and_holds_for_an_outlet_before_any_search(start, answers, tmp_path, configured):
    remember_for_panel("record.lsl_network", True)
    reach = start()
    assert (reach.value(), reach.chooser.currentText()) == (Scope.NETWORK, "Also other computers")
    answers.give(path := laboratory(tmp_path / ("long " * 30).strip() / "room.cfg"))
    choose(reach, "configuration file…")
    reach = start()
    assert (reach.value(), reach.note.text()) == (path, 'room.cfg: Searches this computer, in the session "room2".')
    assert reach.minimumSizeHint().width() < 200
    lsl()
    assert "SessionID = room2" in configured[0]


@pytest.mark.parametrize("place", ["lsl_api/lsl_api.cfg", "named.cfg"])
def test_a_file_where_liblsl_would_look_is_offered_and_not_taken(start, tmp_path, monkeypatch, place):
    path = laboratory(tmp_path / place)
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "named.cfg"))
    reach = start()
    assert reach.value() is Scope.COMPUTER and str(path) in reach.note.text()
    choose(reach, str(path))
    assert reach.value() == path


def test_a_cancelled_or_faulty_file_leaves_the_choice_as_it_was(start, answers, tmp_path):
    (tmp_path / "bad.cfg").write_text("[lab")
    reach = start()
    for answer in (None, tmp_path / "bad.cfg"):
        answers.give(answer)
        choose(reach, "configuration file…")
        assert (reach.value(), reach.chooser.currentText()) == (Scope.COMPUTER, "This computer only")
    assert "bad.cfg, line 1" in reach.note.text()


def test_a_remembered_file_that_has_gone_is_said_to_be_and_nothing_stands_in_for_it(start, tmp_path, configured):
    remember_for_panel("record.lsl_configuration", str(tmp_path / "gone.cfg"))
    reach = start()
    assert "does not exist" in reach.note.text()
    with pytest.raises(InputError, match="does not exist"):
        lsl(reach.value())
    choose(reach, "This computer only")
    lsl()
    assert len(configured) == 1 and "ResolveScope = machine" in configured[0]


def test_a_change_after_lsl_has_started_says_that_it_needs_a_restart_and_holds_after_one(start):
    reach = start()
    lsl()
    choose(reach, "Also other")
    assert "Restart GKT Desktop" in reach.note.text()
    choose(reach, "This computer only")
    assert "Restart" not in reach.note.text()
    choose(reach, "Also other")
    assert start().value() is Scope.NETWORK
