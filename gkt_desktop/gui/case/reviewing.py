"""The step for a second person: their key, their blind review of each examination, and their sign-off."""

from functools import partial
from typing import Literal

from PySide6.QtWidgets import QLineEdit

from gkt_desktop.engine.cases.blind import Deck, deck_of, with_marks
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.overview import verdict_word
from gkt_desktop.engine.cases.signatures import signatures
from gkt_desktop.engine.cases.signing import require_second_person, second_review_by, sign_off, unreviewed
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.examining import examine_as_reviewer
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.reviewer_key import KEY_SUFFIX, ReviewerKey, create_key, fingerprint, read_key
from gkt_desktop.gui.case.blind import BlindDialog
from gkt_desktop.gui.case.commands import CaseCommands
from gkt_desktop.gui.case.exports import export_paper
from gkt_desktop.gui.case.step import State, Step
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import paragraph
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.case import GKT, Case, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.review import BlindReview
from gkt_desktop.report.papers import Order, Paper

_KEYS = f"Reviewers' keys (*{KEY_SUFFIX})"


class ReviewStep(Step):
    is_only_for_writing = False

    def __init__(self, cases: CaseCommands) -> None:
        super().__init__(cases)
        self._cases = cases
        self._key: ReviewerKey | None = None
        self.owner, self.signed = paragraph(), paragraph()
        self.open_key, self.new_key = (
            button("Open my key…", self._open_key, "key-outline"),
            button("Make a key…", self._new_key),
        )
        self.table = TextTable(
            "Examinations to review", ("", "Person", "Set aside", "Your result", "The examiner's"), stretch=1
        )
        self.review = button("Review the next blind…", self._review, "eye-off-outline")
        self.remarks = QLineEdit(placeholderText="Remarks")
        self.remarks.setAccessibleName("The reviewer's remarks")
        self.agree = button("Agree and sign", partial(self._sign, "agrees"), "draw-pen")
        self.disagree = button("Disagree and sign", partial(self._sign, "disagrees"))
        self.certificate = button("Save the certificate…", self._certify, "certificate-outline")
        blind = Card(
            "2  Blind review",
            self.table,
            hint="Each analysis is run again with your marks in place of the examiner's. No verdict changes.",
        )
        blind.header.addWidget(self.review)
        signing = row((self.remarks, 1), self.agree, self.disagree)
        hint = "Signing verifies the case and runs every analysis again. It covers the case as it now stands."
        self.setLayout(
            column(
                Card("1  The reviewer's key", row((self.owner, 1), self.open_key, self.new_key)),
                blind,
                Card("3  Sign-off", signing, row((self.signed, 1), self.certificate), hint=hint),
                None,
            )
        )
        cases.case_closed.connect(self._drop_key)

    def refresh(self, case: Case, examination: Examination) -> None:
        file, key = self.session.case, self._key
        if file is None:
            return
        self.owner.setText(
            f"{key.name}. Fingerprint: {fingerprint(key.public)}"
            if key
            else "A second person reviews the case, with a key that only they hold."
        )
        analysed = {number: one for number, one in case.examinations.items() if one.analyses}
        self.table.fill([self._row(case, number, one) for number, one in analysed.items()], fit_rows=6)
        can_sign = key is not None and bool(analysed) and not file.read_only
        self.review.setEnabled(can_sign and key is not None and bool(unreviewed(case, key.name)))
        for control in (self.remarks, self.agree, self.disagree):
            control.setEnabled(can_sign)
        lines = [
            f"{one.statement.reviewer} {one.statement.conclusion}, {shown_time(one.statement.time)}. {one.fault}"
            + (f"{counted(one.changes_since, 'change')} came after it." if one.changes_since else "")
            for one in signatures(case, file.trail)
        ]
        self.signed.setText("\n".join(lines) or "Nobody has signed yet.")
        self.certificate.setEnabled(bool(lines))

    @staticmethod
    def state(session: Session, case: Case, examination: Examination) -> State:
        if not (signed := signatures(case, session.case.trail) if session.case else []):
            return "todo"
        last = signed[-1]
        return "warning" if last.fault or last.changes_since or last.statement.conclusion != "agrees" else "done"

    def _row(self, case: Case, number: str, examination: Examination) -> tuple[str, ...]:
        """The examiner's result stays hidden until the reviewer has their own."""
        name, theirs = case.examinee_name(examination.examinee), verdict_word(examination.analyses[-1].stated.verdict)
        if examination.kind != GKT:
            return number, name, "–", "no trials to review", theirs
        if own := self._key and second_review_by(examination, self._key.name):
            return (
                number,
                name,
                f"{len(own.blind.marked_onsets_s)} of {own.blind.trials}",
                verdict_word(own.verdict),
                theirs,
            )
        return number, name, "–", "to do", "hidden"

    def _drop_key(self) -> None:
        self._key = None
        self.remarks.clear()

    def _take_key(self, key: ReviewerKey) -> None:
        if file := self.session.case:
            require_second_person(file, key.name)
            self._key = key

    def _open_key(self) -> None:
        if (path := ask.open_file(self, "Open your key", f"{_KEYS};;{ask.ANY_FILE}")) and (
            passphrase := ask.line(self, "Passphrase", f"The passphrase of {path.name}:", secret=True)
        ):
            self.session.queue.add(lambda progress: read_key(path, passphrase), self._take_key)

    def _new_key(self) -> None:
        file = self.session.case
        if not (name := ask.line(self, "Make a key", "Your name:", file.case.details.reviewer if file else "")):
            return
        with self.session.refusing():
            if (
                path := ask.save_file(self, "Keep your key where only you can reach it", f"reviewer{KEY_SUFFIX}", _KEYS)
            ) and (
                passphrase := ask.new_passphrase(
                    self, "Make a key", "Choose a passphrase of several words for the key."
                )
            ):
                self.session.queue.add(lambda progress: create_key(path, name, passphrase), self._take_key)

    def _review(self) -> None:
        session, file, key = self.session, self.session.case, self._key
        if file is None or key is None:
            return
        place = Place(file, unreviewed(file.case, key.name)[0])

        def read(progress: Progress) -> tuple[Inputs, Deck]:
            inputs = load_inputs(place, progress.part(0, 0.4), place.examination.analyses[-1].basis)
            return inputs, deck_of(with_marks(inputs, ()), progress.part(0.4, 1))

        def analyse(inputs: Inputs, blind: BlindReview) -> None:
            session.in_case(partial(examine_as_reviewer, place, inputs, key.name, blind), label="Analysing")

        def show(found: tuple[Inputs, Deck]) -> None:
            BlindDialog(
                self.window(), file.case.examination_title(place.key), found[1], partial(analyse, found[0])
            ).open()

        session.in_case(read, show, label="Preparing the trials")

    def _sign(self, conclusion: Literal["agrees", "disagrees"]) -> None:
        session, file, key, remarks = self.session, self.session.case, self._key, self.remarks.text()
        if file is None or key is None:
            return
        with session.refusing():
            session.require_no_test()
            if file.path is None:
                raise InputError("What is signed is the case's file. Save the case first.")
            left = unreviewed(file.case, key.name)
            text = f"You have not reviewed examination {listed(left)} blind. Your sign-off will say so."
            if not left or ask.confirm(self, "Sign off", text, "Sign anyway"):
                session.typing_ends.emit()
                session.in_case(partial(sign_off, file, key, conclusion, remarks), label="Verifying and signing")

    def _certify(self) -> None:
        with self.session.refusing():
            export_paper(self, self.session, Order(Paper.CERTIFICATE))
