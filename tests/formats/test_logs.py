"""Tables and stimulus programs' logs against the recording's own markers."""

import numpy as np
import openpyxl
import pytest

from gkt_desktop.formats.errors import ChoicesNeeded
from gkt_desktop.formats.marking.comparing import SourcesDisagree
from gkt_desktop.formats.marking.listing import is_events_table
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import EventKind
from tests.files import opened
from tests.showings import CODES, N_SAMPLES, NAMED, ONSETS_S, RATE, SHOWN, WORDS, edf, eeg, said, stimuli_of, table

TRIALS = [
    (WORDS[code], code, at_s, 0.4 + n % 7 / 50, n % 2)
    for n, (code, at_s) in enumerate(zip(CODES, ONSETS_S, strict=True))
]
ANSWERS = [(pytest.approx(delay_s, abs=1e-3), bool(correct)) for *_, delay_s, correct in TRIALS]


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    return edf(tmp_path_factory.mktemp("logs") / "marked.edf", p300_uv=10)


@pytest.fixture(scope="module")
def unmarked(tmp_path_factory):
    return edf(tmp_path_factory.mktemp("logs") / "unmarked.edf", ())


@pytest.fixture
def csv(tmp_path):
    return lambda header, rows: [table(tmp_path / "log.csv", header.split(), rows)]


def answers_of(recording):
    return [(one.response_time_s, one.correct) for one in recording.events if one.kind is EventKind.STIMULUS]


def psychopy(path, separator=","):
    header = "item,corrAns,practice.thisN,trials.thisN,thisRow.t,instructions.started,image.started,key_resp.started"
    header += ",key_resp.keys,key_resp.corr,key_resp.rt,participant,psychopyVersion,"
    rows = [("", "", "", "", 0.1, 0.1, *[""] * 5, "07", "2024.2.4", "")]
    rows += [("ring", "f", n, "", 9 + n, "", 9 + n, 9 + n, "f", 1, 0.9, "07", "2024.2.4", "") for n in range(3)]
    for n, (word, _, at_s, delay_s, correct) in enumerate(TRIALS):
        times = [round(31.7 + at_s * 1.0002, 5)] * 3
        rows.append((word, "f", "", n, times[0], "", *times[1:], "f", correct, delay_s, "07", "2024.2.4", ""))
    return table(path / "07_cit.csv", header.split(","), rows, separator)


def eprime_text(path):
    lines = ["*** Header Start ***", "VersionPersist: 1", "LevelName: Session", "*** Header End ***"]
    for word, _, at_s, delay_s, correct in TRIALS:
        frame = {"Procedure": "TrialProc", "Picture": f"{word}.bmp", "Fix.OnsetTime": round(1000 * at_s) + 60_500}
        frame |= {"Stim.OnsetTime": round(1000 * at_s) + 61_000, "Stim.ACC": correct, "Stim.RT": round(1000 * delay_s)}
        body = [f"{name}: {value}" for name, value in frame.items()]
        lines += [f"\t\t{one}" for one in ("Level: 3", "*** LogFrame Start ***", *body, "*** LogFrame End ***")]
    lines += ["Level: 1", "*** LogFrame Start ***", "Experiment: cit", "*** LogFrame End ***"]
    (path / "cit-7-1.txt").write_bytes("\r\n".join(lines).encode("utf-16"))
    return path / "cit-7-1.txt"


def eprime_export(path):
    header = ("ExperimentName", "Subject", "Procedure[Trial]", "Item", "Stim.ACC", "Stim.OnsetTime", "Stim.RT")
    rows = [
        ("cit", 7, "Go", word, correct, round(1000 * at_s) + 900, round(1000 * delay_s))
        for word, _, at_s, delay_s, correct in TRIALS
    ]
    return table(path / "export.txt", ["cit-7-1.edat2"], [header, *rows], "\t")


def presentation(path):
    header = "Subject\tTrial\tEvent Type\tCode\tTime\tTTime\tUncertainty\tDuration\tUncertainty\tReqTime\tReqDur"
    lines = ["Scenario - cit", "Logfile written - 03/02/2025 10:11:12", "", header + "\tStim Type\tPair Index", ""]
    for n, (word, _, at_s, delay_s, correct) in enumerate(TRIALS, 1):
        tick, delay = round(10_000 * at_s) + 123_456, round(10_000 * delay_s)
        lines.append(
            f"07\t{n}\tPicture\t{word}\t{tick}\t0\t1\t3000\t2\t0\t3000\t{'hit' if correct else 'incorrect'}\t{2 * n}"
        )
        lines.append(f"07\t{n}\tResponse\t1\t{tick + delay}\t{delay}\t1")
    lines += ["", "Event Type\tCode\tType\tResponse\tRT\tRT Uncertainty\tTime", "", "Picture\tring\thit\t1\t4000\t2\t9"]
    (path / "07-cit.log").write_bytes("\r\n".join(lines).encode())
    return path / "07-cit.log"


@pytest.mark.parametrize("write", [psychopy, eprime_text, eprime_export, presentation])
def test_a_programs_log_is_read_as_saved_with_its_answers(tmp_path, marked, unmarked, gkt, write):
    log = write(tmp_path)
    recording = opened(marked, events=[log])

    assert [(label.removesuffix(".bmp"), at_s) for label, at_s in stimuli_of(recording)] == NAMED
    assert answers_of(recording) == ANSWERS
    assert is_events_table(log)
    # Half the keys are wrong.
    result = gkt("analyse", marked, "--events", log, "--probe", "ring", "--target", "watch", "--json").json
    assert result["verdict"] == "invalid"
    with pytest.raises(SourcesDisagree, match="clock of its own"):
        opened(unmarked, events=[log])


def test_a_real_eprime_log_is_read(shared_data, unmarked):
    log = shared_data / "reported/real/Cuetask-PILOT-1.txt"
    with pytest.raises(SourcesDisagree, match="clock of its own"):
        opened(unmarked, events=[log])


def test_a_log_on_its_own_clock_is_moved_onto_the_triggers(marked, csv, gkt):
    log = csv("onset item", [(round(at_s - 3.1, 3), label) for label, at_s in SHOWN])
    assert stimuli_of(recording := opened(marked, events=log)) == SHOWN
    assert said(recording)["markers.table_moved"].values["offset_s"] == pytest.approx(3.1)
    assert gkt("analyse", marked, "--events", *log, "--probe", "1", "--json").json["verdict"] == "recognised"
    assert stimuli_of(opened(marked, events=log, marker_source="table"))[0][1] == 2.3
    assert stimuli_of(opened(marked, events=log, events_offset_s=1))[0][1] == 3.3


def test_a_jump_of_the_clock_moves_the_rows_after_it_however_few(tmp_path, csv):
    times_s = (2 + np.cumsum(np.random.default_rng(0).uniform(0.3, 0.6, 300))).round(2)
    shown = [(str(code), at_s) for code, at_s in zip((CODES * 3)[:300], times_s.tolist(), strict=True)]
    log = csv("item onset", [(label, at_s + 2.2 * (n >= 288)) for n, (label, at_s) in enumerate(shown)])
    assert stimuli_of(opened(edf(tmp_path / "a.edf", shown), events=log)) == shown


def test_a_clock_that_starts_anew_with_each_block(marked, csv):
    rows = [(round(2 + 1.2 * (n % 40), 3), word) for n, (word, _) in enumerate(NAMED)]
    assert stimuli_of(opened(marked, events=csv("onset item", rows))) == NAMED


@pytest.mark.parametrize("header", ["item trigger", "item note"])
def test_counts_that_agree_by_chance_shift_no_label(tmp_path, csv, header):
    recording = opened(
        edf(tmp_path / "a.edf", [("99", 1.0), *SHOWN[:-1]]), events=csv(header, [one[:2] for one in TRIALS])
    )
    assert stimuli_of(recording) == NAMED[:-1]
    assert [one.unmatched_s for one in recording.marker_sources] == [(pytest.approx(ONSETS_S[-1]),), (1.0,)]


def test_a_late_start_is_aligned_by_codes_or_refused_with_both_counts(tmp_path, csv):
    log = csv("item trigger", [one[:2] for one in TRIALS])
    recording = opened(edf(tmp_path / "a.edf", SHOWN[2:]), events=log)
    assert stimuli_of(recording) == NAMED[2:]
    assert "120 stimuli and the recording has 118" in said(recording)["markers.table_unmatched"]
    with pytest.raises(SourcesDisagree, match=r"120 rows .* 118 markers"):
        opened(edf(tmp_path / "b.edf", [("1", at_s) for at_s in ONSETS_S[2:]]), events=log)


def test_two_alignments_that_fit_are_refused(tmp_path, csv):
    file = edf(tmp_path / "a.edf", [("1", at_s) for at_s in ONSETS_S[2:]])
    with pytest.raises(SourcesDisagree, match="more than one alignment fits"):
        opened(file, events=csv("onset item", [(at_s + 0.5, word) for word, at_s in NAMED]))


@pytest.mark.parametrize("header", ["item", "onset item"])
def test_another_examinees_log_is_refused(marked, csv, header):
    others = np.random.default_rng(9).permutation(CODES)
    rows = [(round(at_s + 0.7, 3), code)[-len(header.split()) :] for code, at_s in zip(others, ONSETS_S, strict=True)]
    with pytest.raises(SourcesDisagree, match="belongs to this recording"):
        opened(marked, events=csv(header, rows))


def test_a_lost_trigger_costs_no_trial_where_the_log_fills_the_hole(tmp_path, csv):
    file = edf(tmp_path / "a.edf", SHOWN[:60] + SHOWN[61:])
    assert stimuli_of(opened(file, events=csv("item onset", NAMED))) == NAMED


@pytest.mark.parametrize("per_s", [RATE, 1000, 1])
def test_a_table_sorted_by_label_is_placed_by_its_latencies(marked, csv, per_s):
    rows = sorted((word, round(at_s * per_s, 3)) for word, at_s in NAMED)
    assert stimuli_of(opened(marked, events=csv("type latency", rows))) == NAMED
    with pytest.raises(SourcesDisagree):
        opened(marked, events=csv("type", [row[:1] for row in rows]))


def test_two_columns_that_give_different_times(marked, unmarked, csv):
    log = csv("onset sample item", [(round(at_s + 2, 3), round(at_s * RATE), word) for word, at_s in NAMED])
    assert stimuli_of(recording := opened(marked, events=log)) == NAMED
    assert "markers.columns_differ" in said(recording)
    with pytest.raises(SourcesDisagree, match=r"differ by up to 2\.000 s"):
        opened(unmarked, events=log)
    assert stimuli_of(opened(unmarked, events=log, onset_field="sample")) == NAMED


@pytest.mark.parametrize(("start_s", "column"), [(1_700_000_000, "onset"), (100, "onset"), (3, "time")])
def test_a_table_and_a_signal_on_one_clock_that_does_not_start_at_zero(tmp_path, csv, start_s, column):
    rows = zip((start_s + np.arange(N_SAMPLES) / RATE).round(3), eeg()[2].round(1), strict=True)
    signal = table(tmp_path / "signal.csv", ("time", "Pz"), rows)
    log = csv(f"{column} item", [(round(start_s + at_s, 3), word) for word, at_s in NAMED])
    assert stimuli_of(opened(signal, events=log)) == NAMED
    if start_s == 3:
        with pytest.raises(SourcesDisagree, match="0 or -3"):
            opened(signal, events=csv("onset item", [(at_s + 3, word) for word, at_s in NAMED]))


def test_times_in_other_units_are_read_rightly_or_refused_for_their_unit(tmp_path, marked, unmarked, csv):
    grouped = table(
        tmp_path / "ms.tsv", ("onset_ms", "item"), [(f"{1000 * at_s:,.0f}", word) for word, at_s in NAMED], "\t"
    )
    assert stimuli_of(opened(unmarked, events=[grouped])) == NAMED
    minutes = [(round(at_s / 60, 6), word) for word, at_s in NAMED]
    assert stimuli_of(opened(unmarked, events=csv("onset_min item", minutes))) == NAMED
    assert stimuli_of(opened(marked, events=csv("onset item", minutes))) == NAMED
    with pytest.raises(InputError, match="unit"):
        opened(unmarked, events=csv("onset item", minutes))


@pytest.mark.parametrize("column", ["rt_ms", "rt"])
@pytest.mark.parametrize(
    ("cells", "delays_s"),
    [(["452.123", "25.500", "610.000"], [0.452123, 0.0255, 0.61]), (["452", "1,250", "610"], [0.452, 1.25, 0.61])],
)
def test_a_mark_among_response_times_in_milliseconds(tmp_path, unmarked, column, cells, delays_s):
    rows = [(*shown, cell) for shown, cell in zip(NAMED, cells, strict=False)]
    log = table(tmp_path / "e.tsv", ("item", "onset", column), rows, "\t")
    assert [delay_s for delay_s, _ in answers_of(opened(unmarked, events=[log]))] == pytest.approx(delays_s)


def test_negatives_as_bookkeepers_write_them(tmp_path):
    file = table(tmp_path / "a.csv", ("Fz", "Cz"), [("(1.2)", "1.2-"), ("3", "4")] * 200)
    assert opened(file, rate_hz=RATE, unit="uV").signal.read([0, 1], 0, 2).tolist() == [[-1.2, 3], [-1.2, 4]]


@pytest.mark.parametrize("separator", ["\t", ";", ",", "|", " "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_spaces_in_headers_change_nothing(tmp_path, unmarked, separator, encoding):
    rows = [(at_s, word, round(delay_s, 2), correct) for word, _, at_s, delay_s, correct in TRIALS]
    file = table(tmp_path / "e.txt", ("onset", "trial type", "response time", "correct"), rows, separator)
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode(encoding))
    recording = opened(unmarked, events=[file])
    assert (stimuli_of(recording), answers_of(recording)) == (NAMED, ANSWERS)


def test_a_workbooks_sheet_is_chosen_or_asked_for_and_formatting_costs_nothing(tmp_path, unmarked):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    for name, rows in (("Old", NAMED[:20]), ("First", NAMED[:60]), ("Second", NAMED)):
        sheet = book.create_sheet(name)
        for number, row in enumerate([("item", "onset"), *rows], 1):
            sheet.append(row)
            sheet.cell(number, 16_384).number_format = "0.00"
    book["Old"].sheet_state = "hidden"
    book.save(file := tmp_path / "e.xlsx")

    with pytest.raises(ChoicesNeeded, match='"First" and "Second"'):
        opened(unmarked, events=[file])
    assert stimuli_of(opened(unmarked, events=[file], variable="Second")) == NAMED
    assert stimuli_of(opened(unmarked, events=[file], events_sheet="old")) == NAMED[:20]
    book["First"].sheet_state = "hidden"
    book.save(file)
    assert stimuli_of(opened(unmarked, events=[file])) == NAMED


@pytest.mark.parametrize("write", [psychopy, eprime_text, eprime_export, presentation])
def test_a_damaged_log_is_read_or_refused(tmp_path, marked, write):
    rng, log = np.random.default_rng(3), write(tmp_path)
    whole, refusals = log.read_bytes(), 0
    for _ in range(12):
        damaged = bytearray(whole[: rng.integers(1, len(whole))])
        for place in rng.integers(len(damaged), size=6):
            damaged[place] = rng.choice(list(b'\t\n,.-:9e"*'))
        log.write_bytes(damaged)
        try:
            assert stimuli_of(opened(marked, events=[log]))
        except InputError as refusal:
            refusals += 1
            assert log.name in str(refusal)
    assert refusals < 12


def test_real_tables_that_label_trials_anew_or_in_part_are_followed(shared_data):
    columns = shared_data / "speller/person-01_test-1_columns.tsv"
    assert len(stimuli_of(opened(columns.with_name("person-01_test-1-epo.fif"), events=[columns]))) == 210
    part = shared_data / "oddball/adult-2_knowing-02_events.tsv"
    assert len(stimuli_of(opened(part.with_name("adult-2_raw.fif"), events=[part]))) == 180
