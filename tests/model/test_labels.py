import pytest

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key, listed, natural_order, plainest_names, resolve_label
from gkt_desktop.model.sites import find_channel, site_of


@pytest.mark.parametrize("typed", ["3", "03", "3.0", "s3", "S  3", " stimulus/s 3 ", "۳"])
def test_a_label_matches_regardless_of_case_padding_and_prefix(typed):
    assert resolve_label(typed, ["Stimulus/S  3", "Stimulus/S 13", "Stimulus/S 30"]) == label_key("Stimulus/S  3")


def test_an_ambiguous_label_names_its_meanings():
    with pytest.raises(InputError, match=r'"Stimulus/S  3" or "Event/3"'):
        resolve_label("03", ["Stimulus/S  3", "Event/3"])


def test_a_response_code_is_not_the_stimulus_with_its_number():
    assert resolve_label("R 3", ["Stimulus/S  3"]) is None


def test_plain_names_are_used_only_where_they_are_unambiguous():
    names = plainest_names(["Stimulus/S  1", "Stimulus/S  2", "Event/2", "Comment/ring"])
    assert list(names.values()) == ["1", "Stimulus/S  2", "Event/2", "ring"]


def test_labels_are_listed_in_natural_order():
    assert listed(sorted(["item 10", "Item 2", "7"], key=natural_order)) == "7, Item 2 and item 10"


@pytest.mark.parametrize("name", ["Fz", "FZ", "EEG Fz", "Fz-Ref", "EEG.Fz", "EEG FZ-LE", "Fz-A1", "Fz..", "Fz (µV)"])
def test_a_site_is_recognised_however_it_is_spelt(name):
    assert site_of(name) == "Fz"
    assert find_channel("fz", ["Cz", name]) == 1


@pytest.mark.parametrize("name", ["EEG 1", "Fz-Cz", "EOG", "Status"])
def test_other_names_are_no_site(name):
    assert site_of(name) is None
