import openpyxl
import pytest

from gkt_desktop.formats.marking.reconciling import with_events
from gkt_desktop.formats.protocol_file import read_protocol, write_protocol
from gkt_desktop.formats.text import parse_number
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import matching_labels
from tests.files import warned
from tests.handmade import noise_recording, protocol_of

RECORDING = noise_recording(names=("Pz",), trials=1000, sfreq=100)
TABLE = (
    "onset,duration,trial_type,response_time,correct\n2.5,0,Schlüssel,0.5,1\n4.988,0,3,n/a,0\n1234.5,0,target,0.75,1\n"
)
EVENTS = [("Schlüssel", 2.5, 0.5, True), ("3", 4.988, None, False), ("target", 1234.5, 0.75, True)]
SEMICOLONS = TABLE.replace(",", ";").replace(".", ",")
FORMS = {
    "plain": TABLE,
    "semicolons and decimal commas": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1234,5", "1.234,5"),
    "Excel's separator line": "sep=;\n" + SEMICOLONS,
    "tabs": TABLE.replace(",", "\t"),
    "spaces": TABLE.replace(",", "  "),
    "padding": TABLE.replace(",", " , "),
    "Windows": TABLE.replace("\n", "\r\n").encode("cp1252"),
    "Mac": TABLE.replace("\n", "\r").encode("mac-roman"),
    "utf-16": TABLE.encode("utf-16"),
    "utf-16 without a mark": TABLE.encode("utf-16-le"),
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "letter case": TABLE.replace("onset,duration,trial_type", "Onset (s),DURATION,Trial Type"),
    "title and blank rows": "Events, first run\n\n" + TABLE.replace("\n", "\n\n,,,,\n"),
    "codes as decimals": TABLE.replace(",3,", ",3.0,").replace(",1\n", ",TRUE\n"),
    "response times in milliseconds": TABLE.replace(",0.5,", ",500,").replace("0.75", "750"),
    "invisible marks": TABLE.replace("target", "\u202btarget\u202c").replace("Schlüssel", "Schlüssel\0"),
    "out of order": "\n".join(TABLE.splitlines()[line] for line in (0, 3, 1, 2)),
}


def events_from(tmp_path, content, **options):
    (tmp_path / "e.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return with_events(RECORDING, tmp_path / "e.csv", **options)


def summary(recording):
    return [(event.label, event.onset_s, event.response_time_s, event.correct) for event in recording.events]


@pytest.mark.parametrize("form", FORMS)
def test_events_table_gives_the_same_events_however_it_was_saved(tmp_path, form):
    assert summary(events_from(tmp_path, FORMS[form])) == EVENTS


def test_events_are_found_on_any_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet()
    for row in (["Run 1"], ["Label", "Onset", "RT", "Correct"], *EVENTS):
        sheet.append(row)
    book.save(tmp_path / "e.xlsx")
    assert summary(with_events(RECORDING, tmp_path / "e.xlsx")) == EVENTS


def test_persian_labels_survive_the_windows_code_page(tmp_path):
    content = "onset,trial_type\n1,چاقو\n2,طناب\n3,اسلحه\n4,ساعت\n".encode("cp1256")
    assert list(events_from(tmp_path, content).label_counts()) == ["چاقو", "طناب", "اسلحه", "ساعت"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("when,trial_type\n1,a\n", 'no column "onset"'),
        ("onset,duration\n1,0\n", 'no column "trial_type"'),
        ("onset,trial_type\n", "lists no events"),
        ("onset,trial_type\n1,a\nsoon,b\n", 'row 3: "soon"'),
        ("onset,trial_type\n2,5,a\n", "decimal marks"),
        ('onset,trial_type\n1,"a\n2,b\n', "never closed"),
        ("onset,onset,trial_type\n1,2,a\n", "several columns"),
        ("onset,trial_type\n2500,a\n4988,b\n", "milliseconds"),
    ],
)
def test_faulty_events_table_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        events_from(tmp_path, content)


def test_onsets_may_be_milliseconds_or_samples(tmp_path):
    for content in ("onset_ms,label\n2500,a\n", "sample,label\n250,a\n"):
        assert events_from(tmp_path, content).events[0].onset_s == 2.5


def test_question_column_prefixes_the_stimuli(tmp_path):
    recording = events_from(tmp_path, "onset,question,trial_type\n1,weapon,probe\n1.5,weapon,response\n9999,x,y\n")
    assert list(recording.label_counts()) == ["weapon/probe", "response"]
    assert warned(recording, "1 of 3 lie outside")


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("4,988", 4.988),
        ("1,234.5", 1234.5),
        ("1 234,5", 1234.5),
        ("−2", -2),
        ("۲٫۵", 2.5),
        ("1_0", None),
        ("inf", None),
    ],
)
def test_numbers_are_read_as_people_write_them(cell, number):
    assert parse_number(cell) == number


@pytest.fixture
def protocol_text(tmp_path):
    write_protocol(protocol_of(name="Schlüssel"), tmp_path / "p.toml")
    return (tmp_path / "p.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: ("My protocol\n\n" + text).encode("utf-8-sig"),
        lambda text: text.replace("0.3", "0,3").encode(),
        lambda text: text.replace('"Schlüssel"', "“Schlüssel”").encode(),
        lambda text: (
            text.replace('role = "probe"', 'Role = "PROBE"')
            .replace("p300", "P300")
            .replace("[rule]", "[Rule]")
            .encode()
        ),
    ],
)
def test_protocol_is_the_same_however_it_was_saved(tmp_path, protocol_text, saved):
    (tmp_path / "q.toml").write_bytes(saved(protocol_text))
    assert read_protocol(tmp_path / "q.toml") == protocol_of(name="Schlüssel")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2\nnovelty = 1", "Update GKT Desktop"),
        ("metod = 'bad'", "metod: there is no such setting"),
        ("seed = 1\nname = ", "not valid TOML"),
        ("a = " + "[" * 30 + "]" * 30, "nested deeper"),
        ("a = " + "[" * 9000 + "]" * 9000, "nested deeper"),
        ("Just a note.\n", "holds no settings"),
    ],
    ids=range(6),
)
def test_faulty_protocol_names_the_cause(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_protocol(tmp_path / "p.toml")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('[[questions]]\nitems = [{label = " ", role = "probe"}]', "questions.1.items.1.label: it is empty"),
        ('[presentation]\nbackground = "black"', "background: give a colour as in #202020"),
    ],
)
def test_a_protocols_faulty_text_is_explained_without_a_pattern(tmp_path, text, advice):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=advice):
        read_protocol(tmp_path / "p.toml")


def test_a_label_typed_in_a_right_to_left_editor_finds_its_marker():
    assert matching_labels("\u200fکلید\u200e", ["کلید", "کیف"]) == ["کلید"]
