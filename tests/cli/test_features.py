import json

import mne
import pandas as pd
import pytest

from gkt_desktop import load_trials
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.recurrence.embedding import Embedding
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import rqa_of
from gkt_desktop.simulation.session import Design, simulate


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("features") / "test_raw.fif"
    write_recording(simulate(design=Design(repetitions=3, irrelevant_items=2))[0], path)
    return path


@pytest.mark.parametrize(("name", "read"), [("f.csv", pd.read_csv), ("f.xlsx", pd.read_excel)])
def test_the_table_has_a_row_for_each_trial_and_channel(gkt, recording, tmp_path, name, read):
    flags = ["--dim", 2, "--delay", 3, "--band", 300, 600, "--radius", 4, "--offset", "0,2"]
    printed = gkt("features", recording, "--out", tmp_path / name, *flags, "--json").json
    table, trials = read(tmp_path / name), load_trials(recording)
    assert (printed["trials"], len(table)) == (12, 36)
    assert table["simulated"].all()
    assert "contrast_0_2" in table

    first = trials.kept.argmax()
    expected = rqa_of(trials.data_uv[first, 2, 125:200], Embedding(2, 3), RecurrenceSettings(radius=4))
    (row,) = table[(table["trial"] == first + 1) & (table["channel"] == "Pz")].to_dict("records")
    assert {feature: row[feature] for feature in expected} == pytest.approx(expected)


def test_exports_carry_every_setting_behind_the_released_ones(gkt, recording, tmp_path):
    for name in ("f.csv", "f.xlsx"):
        flags = ["--clusters", 4, "--band", 0, 300, "--amplitude-band", 400, 500]
        assert gkt("features", recording, "--out", tmp_path / name, *flags).code == 0
    sheets, beside = pd.read_excel(tmp_path / "f.xlsx", None), json.loads((tmp_path / "f.settings.json").read_text())
    assert list(sheets) == ["Features", "Settings", "Meanings"]
    released = (
        "trial onset_s question item role rejection channel dim delay RR DET L Lmax ENTR LAM TT Vmax T1 T2 RPDE "
        "clustering transitivity energy contrast correlation entropy simulated"
    )
    table, trials = pd.read_csv(tmp_path / "f.csv"), load_trials(recording)
    assert list(table) == list(sheets["Features"]) == [*released.split(), "mean_uv", "peak_to_peak_uv"]
    means_uv = table["mean_uv"].to_numpy().reshape(12, 3)
    assert means_uv[trials.kept] == pytest.approx(trials.data_uv[trials.kept, :, 150:175].mean(axis=2))

    settings = dict(sheets["Settings"].to_numpy())
    first = ["table_version", "software", "recording", "simulated", "rate_hz", "start_ms", "stop_ms"]
    first += vars(RecurrenceSettings())
    assert list(settings)[: len(first)] == list(beside)[: len(first)] == first
    for record in (settings, beside):
        assert (record["clusters"], record["stop_ms"], record["amplitude_start_ms"]) == (4, 300, 400)
    assert settings["protocol.preparation.high_pass_hz"] == beside["protocol"]["preparation"]["high_pass_hz"] == 0.3
    assert beside["files"] == [recording.name]
    assert beside["import_options"]


def test_epochs_read_back_in_mne_by_role(gkt, recording, tmp_path):
    assert gkt("features", recording, "--epochs", tmp_path / "t-epo.fif").code == 0
    epochs, trials = mne.read_epochs(tmp_path / "t-epo.fif", verbose="error"), load_trials(recording).only_kept()
    is_probe = [row.role == "probe" for row in trials.rows]
    assert epochs.times == pytest.approx(trials.times_s)
    assert epochs["probe"].get_data(list(trials.channels), units="uV") == pytest.approx(trials.data_uv[is_probe])
    assert list(epochs.metadata["item"]) == list(trials.labels)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Say where to write"),
        (["--out", "f.txt"], ".csv or .xlsx"),
        (["--out", "absent/f.csv"], "folder does not exist"),
        (["--out", "f.csv", "--norm", "taxi"], "norm must be one of"),
        (["--out", "f.csv", "--offset", "1"], "two whole numbers"),
        (["--out", "f.csv", "--band", 300, 310], "Widen the band"),
        (["--out", "f.csv", "--amplitude-band", 600, 300], "holds no sample"),
        (["--out", "f.csv", "--dim", 9, "--delay", 90], "Lower the dimension"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(gkt, recording, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    finished = gkt("features", recording, *flags)
    assert (finished.code, list(tmp_path.iterdir())) == (2, [])
    assert message in finished.err


def test_the_recording_itself_is_never_written_over(gkt, recording):
    before = recording.read_bytes()
    assert "would be replaced" in gkt("features", recording, "--epochs", recording).err
    assert recording.read_bytes() == before
