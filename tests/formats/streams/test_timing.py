import numpy as np
import pytest

from gkt_desktop.formats.streams.timing import Bookkeeping, fit_timing

SFREQ = 250
NUMBERS = np.arange(120 * SFREQ)


def arrivals(true_s, rng, packet=10, jitter_s=0.008):
    """All of a packet is stamped when it has come."""
    ends_s = true_s[packet - 1 :: packet]
    return np.repeat(np.maximum.accumulate(ends_s + rng.exponential(jitter_s, len(ends_s))), packet)


def errors_ms(timing, true_s):
    is_sure = np.ones(len(true_s), bool)
    for loss in timing.losses:
        is_sure[loss.doubtful.start : loss.doubtful.stop] = False
    return 1000 * np.abs(timing.clock.stamps_s - true_s)[is_sure]


@pytest.mark.parametrize("true_hz", [250, 250.04, 247.5, 255])
@pytest.mark.parametrize("packet", [1, 12, 120])
def test_the_clock_follows_the_least_late_stamps_at_any_true_rate(true_hz, packet):
    true_s = 5000 + NUMBERS / true_hz
    timing = fit_timing(arrivals(true_s, np.random.default_rng(packet), packet, 0.003), SFREQ)
    assert not timing.losses
    assert errors_ms(timing, true_s).max() < 2
    assert timing.clock.rate_hz == pytest.approx(true_hz, abs=0.01)
    assert (timing.burst_s > 0.4) == (packet == 120)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("has_counter", [False, True])
def test_every_loss_over_20_ms_is_marked_where_it_lies_and_moves_no_later_sample(seed, has_counter):
    rng = np.random.default_rng(seed)
    # The counter goes right round in the last two.
    lost = {3000 + 4500 * n + 6 * int(rng.integers(100)): count for n, count in enumerate((6, 12, 48, 258, 768))}
    numbers = np.delete(NUMBERS, np.concatenate([np.arange(at, at + count) for at, count in lost.items()]))
    true_s = numbers / 250.03
    timing = fit_timing(arrivals(true_s, rng, 6), SFREQ, Bookkeeping(numbers % 256.0 if has_counter else None, 256))
    assert len(timing.losses) == len(lost)
    for loss, (at, count) in zip(timing.losses, lost.items(), strict=True):
        assert numbers.searchsorted(at) in (loss.sample, *loss.doubtful, loss.doubtful.stop)
        assert loss.lost_s == pytest.approx(count / SFREQ, abs=0.008)
    assert errors_ms(timing, true_s).max() < 2


def test_brief_losses_are_counted_and_allowed_for_but_cost_no_trial():
    numbers = np.delete(NUMBERS, np.arange(500, len(NUMBERS), 500))
    timing = fit_timing(numbers / SFREQ, SFREQ, Bookkeeping(numbers % 256.0, 256))
    assert (timing.losses, timing.briefly_lost) == ((), 59)
    assert errors_ms(timing, numbers / SFREQ).max() < 0.01


def test_stamps_that_are_spread_over_a_loss_do_not_hide_it():
    numbers = np.delete(NUMBERS, slice(12_000, 12_048))
    ends = np.arange(11, len(numbers), 12)
    stamps_s = np.interp(np.arange(len(numbers)), ends, numbers[ends] / SFREQ)
    timing = fit_timing(stamps_s, SFREQ, Bookkeeping(numbers // 12 * 1.0, 65536))
    assert [(loss.sample, round(loss.lost_s, 3)) for loss in timing.losses] == [(12_000, 0.192)]
    assert errors_ms(timing, numbers / SFREQ).max() < 0.01


@pytest.mark.parametrize(
    "counts",
    [
        np.where(NUMBERS == 9000, 3, NUMBERS % 256),
        np.where(NUMBERS < 9000, NUMBERS, NUMBERS - 9000) % 256,
        np.zeros(len(NUMBERS)),
        np.random.default_rng(0).integers(256, size=len(NUMBERS)),
        np.where(NUMBERS == 5, np.nan, NUMBERS),
        NUMBERS + NUMBERS // 5,
    ],
    ids=["garbled", "restarted", "stuck", "noise", "not a number", "uneven"],
)
def test_a_counter_that_the_stamps_belie_is_not_believed(counts):
    timing = fit_timing(NUMBERS / SFREQ, SFREQ, Bookkeeping(counts.astype(float), 256))
    assert not timing.losses
    assert errors_ms(timing, NUMBERS / SFREQ).max() < 0.01


@pytest.mark.parametrize("fault", ["held up", "one early", "late at the end", "wild"])
def test_stamps_that_come_right_again_are_no_loss(fault):
    stamps_s = 100 + NUMBERS / SFREQ
    place, value = {
        "held up": (slice(5000, 6000), stamps_s[6000]),
        "one early": (7000, stamps_s[7000] - 0.1),
        "late at the end": (slice(-10, None), stamps_s[-1] + 0.15),
        "wild": (7000, 0.0),
    }[fault]
    stamps_s[place] = value
    timing = fit_timing(stamps_s, SFREQ)
    assert not timing.losses
    assert errors_ms(timing, 100 + NUMBERS / SFREQ).max() < 0.1


def test_samples_that_the_sender_made_up_are_marked():
    timing = fit_timing(NUMBERS / SFREQ, SFREQ, Bookkeeping(is_made_up=np.isin(NUMBERS, [50, *range(900, 950)])))
    assert ([loss.doubtful for loss in timing.losses], timing.briefly_lost) == ([range(900, 950)], 1)


def test_a_clock_that_is_set_back_is_a_gap():
    timing = fit_timing(NUMBERS / SFREQ - 50 * (NUMBERS >= 9000), SFREQ)
    assert timing.clock.breaks == (9000,)


@pytest.mark.parametrize("count", [1, 2, 9, 300])
@pytest.mark.parametrize("step_s", [0, 1 / SFREQ])
def test_the_shortest_streams_have_a_clock(count, step_s):
    timing = fit_timing(np.arange(count) * step_s, SFREQ, Bookkeeping(np.arange(count) // 3 * 1.0))
    assert (len(timing.clock.stamps_s), timing.losses) == (count, ())
