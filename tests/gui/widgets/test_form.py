import pytest

from gkt_desktop.gui.widgets.form import Form
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.settings import PreparationSettings, RuleSettings
from gkt_desktop.recurrence.settings import RecurrenceSettings


@pytest.mark.parametrize(
    ("settings", "name", "typed", "meant"),
    [
        (RuleSettings(), "alpha", "0,005", 0.005),
        (RuleSettings(), "shuffles", "20,000", 20_000),
        (PreparationSettings(), "start_ms", "−100", -100),
        (PreparationSettings(), "channels", " Pz, Cz ,", ("Pz", "Cz")),
        (RecurrenceSettings(dim=3), "dim", "", None),
        (RecurrenceSettings(), "offsets", "[[0, 2]]", ((0, 2),)),
    ],
)
def test_values_are_read_as_people_type_them(qapp, settings, name, typed, meant):
    form = Form(settings)
    assert form.value() == settings
    form.editors[name].widget.setText(typed)
    assert getattr(form.value(), name) == meant


@pytest.mark.parametrize("typed", ["", "nan", "inf", "0.5", "one"])
def test_a_value_that_cannot_be_used_is_refused_by_its_title(qapp, typed):
    form = Form(RuleSettings())
    form.editors["alpha"].widget.setText(typed)
    with pytest.raises(InputError, match=r"^Recognised up to p: "):
        form.value()


def test_fields_that_are_not_shown_keep_their_values(qapp):
    assert Form(RuleSettings(shuffles=500), only=["alpha"]).value().shuffles == 500
