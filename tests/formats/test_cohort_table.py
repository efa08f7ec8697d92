import pytest

from gkt_desktop.formats.cohort_folder import draft_cohort
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.model.errors import InputError

CLEAN = """person,recording,events,probe,irrelevant,target,truth,age
Examinee Å,data/a.edf,,1,2|3,9,knowing,30
Examinee Å,data/a.edf,,2,3,9,unknowing,30
"""


def read(folder, text, encoding="utf-8"):
    (folder / "cohort.csv").write_bytes(text.encode(encoding))
    return read_cohort(folder / "cohort.csv")


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x", encoding="utf-8")


def test_rows_have_their_roles_their_files_and_the_other_columns(tmp_path):
    row = read(tmp_path, CLEAN).rows[0]
    assert (row.person, row.recordings, row.knowing) == ("Examinee Å", (tmp_path / "data" / "a.edf",), True)
    assert (row.probe, row.irrelevant, row.targets, row.extra) == ("1", ("2", "3"), ("9",), {"age": "30"})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace("data/a", "data\\A").replace("|", " | ").replace("knowing", "KNOWING"), "utf-8-sig"),
        (
            CLEAN.replace("person,recording", "Person , Recording").replace("30\nExaminee Å", "30\n\n examinee  å"),
            "utf-8",
        ),
    ],
)
def test_a_table_reads_alike_however_it_was_saved_or_typed(tmp_path, text, encoding):
    touch(tmp_path, "data/a.edf")
    assert read(tmp_path, text, encoding) == read(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("unknowing", "maybe"), 'row 3: "maybe" is no truth'),
        (CLEAN.replace("\nExaminee Å", "\n", 1), "row 2: the person is missing"),
        (CLEAN.replace(",1,", ",1|4,"), "several probes"),
        (CLEAN.replace("truth", "state"), 'no column "truth"'),
        (CLEAN.splitlines()[0], "lists no tests"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_folder_gives_a_row_per_recording_and_none_for_companions(tmp_path):
    touch(tmp_path, "p10.vhdr", "p10.eeg", "p10.vmrk", "p2_raw.fif", "p2_events.tsv", "notes.txt", "innocent/p3.edf")
    assert [(row["person"], row["recording"], row["events"], row["truth"]) for row in draft_cohort(tmp_path)] == [
        ("innocent/p3", "innocent/p3.edf", "", "unknowing"),
        ("p2", "p2_raw.fif", "p2_events.tsv", ""),
        ("p10", "p10.vhdr", "", ""),
    ]


def test_a_bids_data_set_joins_runs_and_reads_the_participants(tmp_path):
    runs = [f"sub-01/eeg/sub-01_task-cit_run-{run}_eeg.edf" for run in (1, 2)]
    touch(tmp_path, *runs, "sub-02/ses-a/eeg/sub-02_ses-a_task-cit_eeg.bdf", "derivatives/sub-01_task-cit_eeg.edf")
    (tmp_path / "participants.tsv").write_text(
        "participant_id\tgroup\tprobe\nsub-01\tguilty\t7\nsub-02\tn/a\t3\n", "utf-8"
    )
    first, second = draft_cohort(tmp_path)
    assert (first["person"], first["recording"], first["truth"], first["probe"]) == (
        "sub-01",
        "|".join(runs),
        "knowing",
        "7",
    )
    assert (second["person"], second["truth"]) == ("sub-02", "")


def test_a_folder_without_recordings_says_so(tmp_path):
    with pytest.raises(InputError, match="no recording"):
        draft_cohort(tmp_path)
