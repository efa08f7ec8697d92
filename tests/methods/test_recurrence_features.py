import threading
from dataclasses import replace
from statistics import median_low

import numpy as np
import pytest

from gkt_desktop.methods import recurrence_features as module
from gkt_desktop.methods.recurrence_features import examinee_embedding, forget_features, recurrence_features
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trial, Trials
from gkt_desktop.recurrence import choose_embedding, frp_texture, rqa, warmup
from gkt_desktop.recurrence.settings import RecurrenceSettings

DEFAULT = RecurrenceSettings()


def walks(count=6, rejected=()):
    """Trials from -200 to 1200 ms at 100 Hz."""
    data = np.random.default_rng(1).normal(size=(count, 2, 140)).cumsum(axis=2)
    rows = tuple(
        Trial(float(index), "item", Role.IRRELEVANT, rejection="blink" if index in rejected else None)
        for index in range(count)
    )
    return Trials(data, np.arange(-20, 120) / 100, 100.0, ("Cz", "Pz"), {}, rows)


@pytest.fixture(autouse=True)
def empty_cache():
    forget_features()


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(("band_ms", "samples"), [((0, 1000), slice(20, 120)), ((300, 600), slice(50, 80))])
def test_each_row_is_what_the_public_functions_give_for_the_band(monkeypatch, compiled, band_ms, samples):
    monkeypatch.setattr(module, "use_kernels", lambda *arguments: compiled)
    trials = walks()
    features = recurrence_features(trials, DEFAULT, band_ms=band_ms, threads=2)
    for trial, channel in np.ndindex(6, 2):
        x = trials.data_uv[trial, channel, samples]
        chosen = choose_embedding(x)
        expected = rqa(x, chosen.dim, chosen.delay) | frp_texture(x, chosen.dim, chosen.delay)
        assert dict(zip(features.names, features.values[trial, channel], strict=True)) == pytest.approx(expected)
        assert (features.dims[trial, channel], features.delays[trial, channel]) == (chosen.dim, chosen.delay)


def test_rejected_trials_have_no_values():
    values = recurrence_features(walks(rejected=[2]), DEFAULT, channels=["pz"], families=["frp"]).values
    assert values.shape == (6, 1, 4)
    assert np.isnan(values).any(axis=(1, 2)).tolist() == [False, False, True, False, False, False]
    assert np.isnan(recurrence_features(walks(rejected=range(6)), DEFAULT).values).all()


def test_an_examinees_embedding_is_the_median_of_the_kept_trials():
    trials = walks(9, rejected=[0, 1])
    series = trials.data_uv[2:, 0, 20:120]
    delay = median_low(choose_embedding(x).delay for x in series)
    dim = median_low(choose_embedding(x, delay=delay).dim for x in series)
    features = recurrence_features(trials, RecurrenceSettings(embedding_per="examinee"))
    shared = examinee_embedding(trials, "Cz", DEFAULT)
    assert (shared.dim, shared.delay) == (dim, delay)
    assert (set(features.dims[2:, 0]), set(features.delays[2:, 0])) == ({dim}, {delay})


def test_a_changed_setting_redoes_only_what_depends_on_it():
    def steps_taken(trials, settings):
        steps = set()
        recurrence_features(trials, settings, progress=Progress(lambda share, step: steps.add(step)))
        return {step for step in steps if "plots" in step or "delay" in step}

    assert len(steps_taken(walks(), DEFAULT)) == 3
    assert steps_taken(walks(), DEFAULT) == set()
    assert steps_taken(walks(), RecurrenceSettings(clusters=5)) == {"Measuring fuzzy recurrence plots"}
    assert steps_taken(walks(), RecurrenceSettings(theiler=3)) == {"Measuring recurrence plots"}
    assert len(steps_taken(replace(walks(), data_uv=-walks().data_uv), DEFAULT)) == 3


def test_changing_a_result_does_not_change_the_next():
    first = recurrence_features(walks(), DEFAULT)
    expected = first.values.copy()
    first.values[:], first.dims[:] = 0, 0
    assert np.array_equal(recurrence_features(walks(), DEFAULT).values, expected)


def test_cancelling_stops_the_work_and_its_threads():
    reports, before = [], threading.active_count()
    progress = Progress(lambda share, step: reports.append(share), lambda: len(reports) > 2)
    with pytest.raises(Cancelled):
        recurrence_features(walks(200), DEFAULT, progress=progress)
    assert threading.active_count() == before
    assert max(reports) < 0.5


def test_an_ordinary_recording_never_waits_for_the_compiler(monkeypatch):
    monkeypatch.setattr(warmup, "kernels_ready", lambda: False)
    monkeypatch.setattr(warmup, "kernels_loaded", lambda: False)
    monkeypatch.setattr(warmup, "warm_up", lambda cancelled: pytest.fail("it compiled"))
    assert not module.use_kernels(series=900, samples=250, progress=Progress())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"settings": RecurrenceSettings(dim=12, delay=10)}, "Lower the dimension or the delay"),
        ({"settings": DEFAULT, "band_ms": (300, 320)}, "Widen the band"),
        ({"settings": RecurrenceSettings(offsets=((0, 500),))}, "Choose a smaller one"),
    ],
)
def test_settings_that_do_not_fit_the_trials_say_what_to_change(options, message):
    with pytest.raises(InputError, match=message):
        recurrence_features(walks(), **options)
