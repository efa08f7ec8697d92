import numpy as np
import pytest

from gkt_desktop.engine.screening.analysis import screen
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.screening import simulate_screening

RECORDING = simulate_screening()
SAMPLES = np.round(RECORDING.signal.samples[:, :9000] * 10_000 + 50_000, 1)
EVENTS = [("X", 20), *((event.label, round(event.onset_s * 50) + 1) for event in RECORDING.events[:6]), ("XX", 8900)]


def chart(skin=SAMPLES[0]):
    lines = [
        "Name of this file: D&-Simulated-1.01A",
        "Time: 19:00",
        "Fastest Sample Rate (Hz): 50",
        "Number of samples: 9000",
        "Sample Rate (Hz)- EDA1: 50",
        "",
        "Event    Label Statement",
        "01           X Sample rate: 999",
        "      and a second line, café",
        "",
        "Event    Label      Begin        End     Answer",
        *(
            f"{n:02}    {label:>8}{at:11}{at + 100:11}{'' if 'X' in label else at + 120:>11}"
            for n, (label, at) in enumerate(EVENTS, 1)
        ),
        "",
        "Sample     Time    Label       EDA1      Move1       PLE1",
        *(
            f"{n:6} 00:00.00 {'-' * 8}{a:11.1f}{-9.9:11.1f}{b:11.1f}   "
            for n, (a, b) in enumerate(zip(skin, SAMPLES[1], strict=True), 1)
        ),
    ]
    return "\n".join(lines) + "\n"


def opened(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "D&-Simulated-1.01A").write_bytes(text.encode(encoding))
    return open_recording(Source(paths=(path,)))


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8-sig"), ("\r\n", "cp1252"), ("\r\n", "utf-16")])
def test_a_chart_is_read_whatever_its_name_and_encoding(tmp_path, line_end, encoding):
    recording = opened(tmp_path, chart().replace("\n", line_end), encoding)
    assert [(one.name, one.type) for one in recording.channels] == [
        ("EDA1", ChannelType.SKIN),
        ("PLE1", ChannelType.PULSE),
    ]
    np.testing.assert_allclose(recording.signal.read([0, 1], 0, 9000), SAMPLES)
    assert [(event.label, event.onset_s, event.duration_s) for event in recording.events[1:3]] == [
        ("I1", 10, 2),
        ("SR", 35, 2),
    ]
    assert [question.label for question in screen(recording).questions] == ["I1", "SR", "C1", "R1", "C2", "R2"]


def test_a_slower_channel_is_filled_in_and_a_hole_is_not(tmp_path):
    skin = np.where(np.arange(9000) % 5, -9.9, SAMPLES[0])
    skin[4000:4500] = -9.9
    found = opened(tmp_path, chart(skin)).signal.read([0], 0, 9000)[0]
    assert found[2] == pytest.approx(0.6 * skin[0] + 0.4 * skin[5])
    assert np.isnan(found[4010:4490]).all()
    assert np.isfinite(found[4500:]).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100_000], "truncated"),
        (lambda text: text[:300], "is missing"),
        (lambda text: text.replace("(Hz): 50", "(Hz): ?").replace("EDA1: 50", "EDA1:"), "no sample rate"),
        (lambda text: text.replace("       -9.9", "       oops", 1), "sample 1 does not hold 3 numbers"),
    ],
)
def test_a_damaged_chart_is_refused(tmp_path, damage, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, damage(chart()))
