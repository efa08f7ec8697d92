"""A theft with two suspects, a witness and a control, through the real window, with a restart between the steps.

With GKT_STORY set to a folder, the pictures of the examiner's guide, the case and its papers are left there.
"""

import gc
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from PIL import Image, ImageDraw
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.formats.case import sealing
from gkt_desktop.gui.builder.items import TEXT
from gkt_desktop.gui.challenges import REASON
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.running import END, SET_ASIDE
from gkt_desktop.gui.window import MainWindow
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF
from tests.cases import PASSPHRASE, leave_figures_blank
from tests.gui.driving import blind_dialog, choose
from tests.pdfs import lacking, pages_in

KEPT = Path(os.environ["GKT_STORY"]) if "GKT_STORY" in os.environ else None
WORDS = ("bracelet", "necklace", "earrings", "pendant", "brooches", "cufflink")
SHAPES = ("pentagon", "circle", "triangle", "heptagon", "hexagon", "octagon")
PLACES = ("کشو", "کمد", "کیف", "میز", "سبد", "قفسه")
PERSIAN_NAME = "مظنون ب"


class Story:
    def __init__(self, qtbot, answers, bench, folder):
        self.qtbot, self.answers, self.bench, self.folder = qtbot, answers, bench, folder
        self.path, self.window, self.crashes = folder / "cases" / "theft.gkt", None, []
        self.path.parent.mkdir()

    def start_program(self):
        self.window = MainWindow()
        self.session = self.window.session
        self.session.jobs.crashed.connect(self.crashes.append)
        self.window.setGeometry(0, 0, 1366, 768)
        self.window.show()
        self.settle()

    def end_program(self):
        self.answers.waiting.clear()
        self.window.discard()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def restart(self):
        """Quits as a user does, and finds the case again in the register."""
        self.window.close()
        self.qtbot.waitUntil(lambda: not self.window.isVisible(), timeout=60_000)
        self.end_program()
        self.start_program()
        search = self.window.page("start").register.search
        self.qtbot.keyClicks(search, "41/26\r")
        self.settle()
        assert self.session.case.path == self.path and not self.session.case.recovered

    def settle(self):
        while True:
            self.qtbot.waitUntil(lambda: self.session.jobs.idle, timeout=240_000)
            self.qtbot.wait(2)
            if self.session.jobs.idle:
                assert not self.crashes
                return

    def click(self, button, *replies, refused=""):
        self.answers.give(*replies)
        assert button.isVisible() and button.isEnabled()
        button.click()
        self.settle()
        assert not self.answers.waiting
        assert refused in self.window.message.text() if refused else not self.window.message.text()
        self.window.message.say("")

    def page(self, page_id):
        self.window.show_page(page_id)
        self.settle()
        return self.window.page(page_id)

    def step(self, title):
        step = self.page("case").turn_to(title)
        self.settle()
        return step

    def fill_in(self, step, *replies, **texts):
        self.answers.give(*replies)
        for name, text in texts.items():
            editor = step.fields[name].editor
            editor.setPlainText(text) if hasattr(editor, "setPlainText") else editor.setText(text)
            step.fields[name].hand_over()
        self.settle()
        assert not self.answers.waiting

    def picture(self, name, widget=None):
        if KEPT:
            self.qtbot.wait(400)
            (widget or self.window).grab().save(str(KEPT / f"{name}.png"))

    def turn_to_person(self, line):
        self.step("People").table.cellClicked.emit(line, 1)
        self.settle()

    def enter_person(self, name, part, **more):
        step = self.step("Examinee")
        self.fill_in(step, name=name, **more)
        choose(step.part, part)
        self.settle()
        return step

    def interview(self, title, points):
        step = self.step(title)
        for name, point in points.items():
            self.click(step.answers[name].buttons[point.usual])
        return step

    def connect(self, knows):
        panel = self.page("record")
        assert panel.cover.isVisible() or panel.steps.currentIndex(), "The roles are in view"
        panel.steps.setCurrentIndex(1)
        self.settle()
        choose(panel.setup.source.simulated.knowing, "Knows" if knows else "Does not")
        self.click(panel.setup.source.connect_button)
        self.bench.recorder = panel.setup.recorder
        self.bench.skip(5)
        return panel

    def begin(self, panel, *replies):
        self.click(panel.setup.start_button, *replies)
        self.bench.sitting = panel.test.sitting

    def finish(self, panel, marks=0):
        self.bench.run()
        self.qtbot.waitUntil(lambda: blind_dialog(self.window) is not None, timeout=60_000)
        assert not self.session.place.examination.analyses
        self.review(marks)
        self.interview("Debrief", DEBRIEF)
        return self.session.analysis.result

    def review(self, marks):
        dialog = blind_dialog(self.window)
        for row in range(marks):
            place = dialog.grid.visualRect(dialog.trials.index(row)).center()
            QTest.mouseClick(dialog.grid.viewport(), Qt.MouseButton.LeftButton, pos=place)
        shown = " ".join(one.text() for one in dialog.findChildren(QLabel))
        assert f"{marks} of " in shown and not any(word in shown for word in (*WORDS, "recognised", "robe"))
        if marks == 2:
            self.picture("blind-review", dialog)
        self.click(dialog.ok)

    def export(self, name, paper, language="English", withhold=False):
        step = self.step("Report and sharing")
        choose(step.choice.paper, paper)
        choose(step.choice.language, language)
        step.choice.withhold.setChecked(withhold)
        self.click(step.export, self.folder / f"{name}.pdf")
        return pages_in(self.folder / f"{name}.pdf")


@pytest.fixture
def story(qtbot, answers, bench, tmp_path, monkeypatch):
    monkeypatch.setattr(sealing, "_COST", 10)
    if not KEPT:
        leave_figures_blank(monkeypatch)
    # As in the program: the collector must not free Qt objects from a worker thread.
    gc.disable()
    story = Story(qtbot, answers, bench, tmp_path.resolve())
    story.start_program()
    yield story
    story.end_program()
    gc.collect()
    gc.enable()
    for path in (*story.folder.glob("*.pdf"), story.path) if KEPT else ():
        shutil.copy(path, KEPT)


def drawn(folder, shape):
    picture = Image.new("RGB", (200, 200), "#303030")
    corners = {"circle": 60, "triangle": 3, "heptagon": 7, "pentagon": 5, "hexagon": 6, "octagon": 8}[shape]
    ImageDraw.Draw(picture).regular_polygon((100, 100, 70), corners, fill="#c0c0c0")
    picture.save(folder / f"{shape}.png")
    return folder / f"{shape}.png"


def design(story):
    story.click(story.window.page("start").tiles["new_case"])
    story.fill_in(
        story.step("Case"),
        reference="41/26",
        title="Simulated theft of a bracelet",
        requested_by="Requesting office",
        incident="A made-up theft: a bracelet was taken from an office, and a pentagon was chalked on its door.",
        purpose="To find out who recognises three details that were never made public.",
        examiner="Examiner E",
        qualifications="Trained in EEG",
    )
    story.fill_in(story.step("Case"), None, reviewer="e, EXAMINER")
    assert "their own reviewer" in story.answers.asked[-1][1] and not story.session.case.case.details.reviewer
    story.fill_in(story.step("Case"), reviewer="Reviewer R")
    story.click(story.step("Test and secrecy").design)
    builder, pictures = story.window.page("record").builder, story.folder / "my secret pictures"
    items = builder.items
    pictures.mkdir()
    for name, text, contents in (
        ("Object", "One of these was taken.", WORDS),
        ("Sign", "One of these was drawn on the door.", SHAPES),
        ("Place", "شیء از کجا برداشته شد؟", PLACES),
    ):
        if name != "Object":
            story.click(items.add_question)
        for line, typed in ((items.name, name), (items.text, text)):
            line.setText(typed)
            line.editingFinished.emit()
        for row, content in enumerate(contents):
            items.table.setCurrentCell(row, TEXT)
            story.click(items.picture, drawn(pictures, content)) if contents is SHAPES else items.table.item(
                row, TEXT
            ).setText(content)
    for name, value in (("blocks", 1), ("repetitions", 16), ("practice_repetitions", 0)):
        builder.settings.timing.editors[name].widget.selectAll()
        story.qtbot.keyClicks(builder.settings.timing.editors[name].widget, f"{value}\r")
    story.click(builder.settings.further_block)
    choose(items.questions, "Sign")
    story.click(builder.save_button, story.path)
    story.picture("design")
    shutil.rmtree(pictures)


def lock(story):
    step = story.step("Test and secrecy")
    story.click(step.approve, "Supervisor S", refused="secrecy of the probe is not noted")
    story.fill_in(
        step, source="The scene report", kept="Known to two officers; the bracelet was never named in public."
    )
    story.click(step.leaked.buttons["no"])
    story.click(step.to_all)
    story.click(step.approve, "Supervisor S")
    story.picture("secrecy")
    story.click(step.design)
    builder = story.window.page("record").builder
    builder.items.table.item(0, TEXT).setText("another")
    assert "is locked" in story.window.message.text() and builder.items.table.item(0, TEXT).text() == WORDS[0]
    story.picture("locked")


def first_suspect_until_a_break(story):
    step = story.enter_person("Suspect A", "Suspect", place="Room 2")
    story.fill_in(step, None, born="31/02/1990")
    assert "no possible date" in story.answers.asked[-1][1] and step.fields["born"].text() == ""
    story.fill_in(step, born="1990-02-28")
    panel = story.connect(knows=True)
    story.click(panel.setup.start_button, None)
    assert story.answers.asked[-1][0] == NOT_READY and "No consent" in story.answers.asked[-1][1] and not panel.test
    step = story.interview("Before the test", CHECKLIST)
    story.fill_in(step, counsel="Counsel C")
    story.click(step.form, story.folder / "consent.pdf")
    story.click(step.scan, story.folder / "consent.pdf")
    story.picture("consent")
    story.page("record")
    story.begin(panel)
    story.bench.run_trials(30)
    panel.watching.note.setText("A door slammed")
    QTest.keyClick(panel.watching.note, Qt.Key.Key_Return)
    story.bench.run_trials(120)
    story.picture("sitting")
    story.click(panel.watching.stop, SET_ASIDE)


def first_suspect_to_the_end(story):
    panel = story.page("record")
    story.click(panel.take_up_button)
    story.begin(story.connect(knows=True))
    assert story.finish(panel, marks=2).verdict == "recognised"
    assert any(
        screen.content.picture
        for order in story.bench.display.orders
        for screen in getattr(order, "screens", ())
        if screen.content
    )


def second_suspect_ended_early(story):
    story.click(story.step("People").add)
    choose(story.enter_person(PERSIAN_NAME, "Suspect", born="۱۳۶۸/۰۶/۳۱").language, "Persian")
    step = story.interview("Before the test", CHECKLIST)
    story.fill_in(step, interpreter="Interpreter I")
    story.click(step.form, story.folder / "consent-fa.pdf")
    story.click(step.preview)
    dialog, offered = step.dialog, []
    assert "معنای خاصی" in dialog.prompt.text()
    while dialog.offered:
        offered += [item.name.removesuffix(".png") for item in dialog.offered]
        story.picture("preview", dialog)
        story.click(dialog.next)
    story.click(dialog.next)
    assert sorted(offered) == sorted((*WORDS, *SHAPES, *PLACES)) and step.isVisible()
    panel = story.connect(knows=False)
    assert PERSIAN_NAME in story.window.person.person.text() and story.window.person.isVisible()
    story.begin(panel)
    story.bench.run_trials(130)
    story.click(panel.watching.stop, END)
    assert [one.name for one in story.finish(panel).questions] == ["Object"]


def witness_with_a_look(story):
    story.click(story.step("People").add)
    story.enter_person("Witness W", "Witness")
    story.interview("Before the test", CHECKLIST)
    panel = story.connect(knows=True)
    story.begin(panel)
    story.bench.run_trials(110)
    story.click(panel.watching.unblind, "Show it")
    assert story.bench.sitting.phase is Phase.PAUSED
    story.bench.sitting.go_on()
    assert story.finish(panel).verdict == "recognised"
    story.fill_in(story.step("Examinee"), "A slip in typing", name="Witness V")
    assert story.answers.asked[-1][0] == REASON


def retest_and_refusal(story):
    story.turn_to_person(1)
    story.click(story.step("People").retest, "The first test was ended early")
    assert "not the only test" in story.step("Examinee").warning.text()
    story.picture("examinee")
    story.interview("Before the test", CHECKLIST)
    panel = story.connect(knows=False)
    story.begin(panel)
    assert story.finish(panel).verdict == "not_recognised"
    story.step("Test and result")
    story.picture("result")
    story.click(story.step("People").add)
    story.enter_person("Control K", "Control")
    story.click(story.step("Before the test").decline, "I would rather not")
    people = story.step("People")
    story.click(people.finalise, "Finalise")
    rows = [[people.table.item(row, place).text() for place in (0, 2, 3)] for row in range(5)]
    assert rows[0] == ["1", "suspect", "Recognised (simulated)"] and rows[4] == ["5", "control", "Refused"]
    assert [row[0] for row in rows] == ["1", "2", "4", "3", "5"] and people.table.item(0, 5).text().startswith("1 of 5")
    story.picture("people")


def review_and_sign(story):
    step = story.step("Review")
    story.click(step.new_key, "Reviewer R", story.folder / "r.gktkey", PASSPHRASE, PASSPHRASE)
    assert step.table.item(0, 4).text() == "hidden"
    while step.review.isEnabled():
        story.click(step.review)
        story.review(marks=1)
    story.click(step.agree)
    story.picture("review")
    story.click(step.certificate, story.folder / "certificate.pdf")
    return step.owner.text().partition("Fingerprint: ")[2]


def test_a_case_from_its_design_to_the_court(story, gkt):
    design(story)
    for act in (
        lock,
        first_suspect_until_a_break,
        first_suspect_to_the_end,
        second_suspect_ended_early,
        witness_with_a_look,
        retest_and_refusal,
    ):
        story.restart()
        act(story)
    story.restart()
    fingerprint = review_and_sign(story)
    story.restart()
    case = story.session.case.case
    given = [one.lock.basis.plan for one in case.examinations.values() if one.lock]
    assert given == [case.tests["gkt"].basis.plan] * 4

    story.turn_to_person(0)
    short, full = story.export("1-short", "Short"), story.export("1-full", "Full")
    story.picture("reports")
    assert len(short) <= 2 and "void" not in " ".join(short)
    assert not lacking(
        " ".join(short),
        "Suspect A (suspect)",
        "Counsel C",
        "Result: recognised",
        "Supervisor S",
        "set aside 2",
        fingerprint,
    )
    assert not lacking(full[0], "bracelet", "pentagon.png") and "Deviations " not in full[0].replace("“Deviations ", "")
    assert not lacking(
        " ".join(full), "A door slammed", "paused the test", "interrupted by a pause", "Signed consent: consent.pdf"
    )
    assert "{target_key}" not in " ".join(full)
    withheld = [story.export(f"1-{one}-withheld", one, withhold=True) for one in ("Short", "Full", "Summary")]
    text = " ".join(page for pages in withheld for page in pages).lower()
    assert [word for word in (*WORDS, *SHAPES, "door", *PLACES, *(one[::-1] for one in PLACES)) if word in text] == []

    story.turn_to_person(1)
    assert not lacking(
        story.export("2-full", "Full")[0],
        "ended early, after 130 of 288",
        "2 of the 3 questions",
        "Examination 4 of this case",
    )
    story.turn_to_person(2)
    assert not lacking(
        story.export("4-short", "Short")[0], "not the only test", "This is a retest", "The first test was ended early"
    )
    assert len(story.export("4-short-fa", "Short", "Persian")) <= 2
    story.turn_to_person(3)
    for paper in ("Short", "Full"):
        first = story.export(f"3-{paper.lower()}", paper)[0]
        assert not lacking(first, "error rates are void", "from “Witness W” to “Witness V”", "A slip in typing")
    story.turn_to_person(4)
    assert not lacking(story.export("5-refusal", "Refusal")[0], "Report of a refusal", "I would rather not")
    assert not lacking(
        " ".join(story.export("summary", "Summary")), "Suspect A", "Witness V", "Control K", "Refused", "finalised"
    )
    story.export("summary-fa", "Summary", "Persian")

    story.window.commands.run("close")
    story.settle()
    story.picture("register")
    verified = gkt("verify", story.path, "--signer", fingerprint, "--json").json
    assert (verified["status"], verified["sign_offs"][0]["changes_since"]) == ("holds", 0)
    with zipfile.ZipFile(story.path) as archive:
        held = b"".join(map(archive.read, archive.namelist()))
    assert [path for path in (story.folder, os.environ["GKT_HOME"]) if str(path).encode() in held] == []
    assert b"my secret pictures" not in held
