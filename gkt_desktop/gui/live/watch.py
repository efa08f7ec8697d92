"""The examiner's view of a running test. It shows no role, and no result unless that is asked for."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from gkt_desktop.acquisition.conductor import Conductor
from gkt_desktop.acquisition.schedule import in_blind_order
from gkt_desktop.acquisition.sitting import Phase, Sitting
from gkt_desktop.gui.builder.review import in_minutes
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.live.channels import SignalCard
from gkt_desktop.gui.widgets.cards import Banner, Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import ElidedLabel, label, paragraph, set_style
from gkt_desktop.inference.wording import SIMULATED_NOTICE
from gkt_desktop.model.labels import counted

_EVERY_MS = 200
_SIDE_WIDTH = 380
_FEWEST_ANSWERS = 5
_HIDDEN = "Hidden until the end, so that it cannot sway you or the examinee."


class Watch(QWidget):
    ended = Signal()
    """The sitting's file is closed."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.sitting: Sitting | None = None
        self.headline, self.detail = label("", "title"), label("", "muted")
        self.progress = QProgressBar()
        self.progress.setAccessibleName("Progress of the test")
        self.trouble, self.simulated = Banner(tone="danger"), Banner()
        self.purpose = ""
        """Stands in for the block's name, in a test of one block that is not the real one."""
        self.go_on, self.pause = button("Go on", self._go_on, "play", "primary"), button("Pause", self._pause, "pause")
        self.stop = button("Stop…", icon="stop")
        self.trials = TextTable("Trials of each item", ["Item", "Shown", "Kept"], figures=[1, 2])
        self.attention, self.frames, self.result = paragraph(), paragraph("", "caption"), paragraph(_HIDDEN, "muted")
        self.unblind = button("Show…", kind="link")
        self.note = QLineEdit(placeholderText="A note for the timeline, then Enter")
        self.note.setAccessibleName("Note")
        self.note.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.last_note = ElidedLabel("", "caption")
        self.signal = SignalCard(jobs, editable=False)
        self._rows: list[tuple[str, str, str]] = []

        controls = row(column(self.headline, self.detail, gap=2), None, self.go_on, self.pause, self.stop)
        self.result_card = Card("Result", self.result)
        self.result_card.header.addWidget(self.unblind)
        attention = Card("Attention", self.attention, self.frames)
        side = holding(column((Card("Trials", self.trials), 1), attention, self.result_card))
        side.setFixedWidth(_SIDE_WIDTH)
        self.setLayout(
            column(
                self.simulated,
                self.trouble,
                Card("", controls, self.progress, row((self.note, 1), (self.last_note, 1))),
                (row(side, (self.signal, 1)), 1),
            )
        )
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self._show)

    def follow(self, sitting: Sitting | None) -> None:
        self.sitting = sitting
        self.signal.follow(sitting.recorder if sitting else None)
        self.result.setText(_HIDDEN)
        self.last_note.clear()
        self.simulated.say(SIMULATED_NOTICE if sitting and sitting.recorder.stream.simulated else "")
        self._timer.start() if sitting else self._timer.stop()
        self._show()

    def _go_on(self) -> None:
        if isinstance(self.sitting, Conductor):
            self.sitting.go_on()

    def _pause(self) -> None:
        if isinstance(self.sitting, Conductor):
            self.sitting.pause()

    def _show(self) -> None:
        if (sitting := self.sitting) is None:
            return
        if sitting.is_over:
            self._timer.stop()
            self.ended.emit()
            return
        phase, presented = sitting.phase, isinstance(sitting, Conductor)
        self.go_on.setVisible(presented)
        self.pause.setVisible(presented)
        self.go_on.setEnabled(phase in (Phase.WAITING, Phase.RESTING, Phase.PAUSED) and not sitting.trouble)
        self.pause.setEnabled(phase in (Phase.WAITING, Phase.RUNNING, Phase.RESTING))
        self.progress.setVisible(presented)
        self.unblind.setEnabled(phase is not Phase.FINISHING)
        if self.trouble.text() != (sitting.trouble or ""):
            self.trouble.say(sitting.trouble or "")
        if isinstance(sitting, Conductor):
            self._show_progress(sitting)
        else:
            self.headline.setText("Finishing" if phase is Phase.FINISHING else "Recording")
            minutes, seconds = divmod(int(sitting.recorded_s), 60)
            self.detail.setText(f"{minutes}:{seconds:02} recorded, {counted(sitting.tally.shown.total(), 'trial')}.")
            self.frames.setText("")
        self._show_trials(sitting)
        self._show_attention(sitting)

    def _show_progress(self, test: Conductor) -> None:
        schedule, block = test.schedule, test.block
        blocks = schedule.blocks_as_of(test.block_index - test.is_looking)
        scored = [one for one in blocks if one.number]
        place = test.block_index + 1 - (len(blocks) - len(scored))
        name = f"Block {min(place, len(scored))} of {len(scored)}" if block.number else "Practice"
        name = self.purpose or name
        left_s = schedule.duration_s(test.block_index, test.next_trial)
        resting = "Taking the planned look" if test.is_looking else f"Rest: {test.rest_left_s:.0f} s"
        headline, detail = {
            Phase.OPENING: ("Opening the examinee's screen", ""),
            Phase.WAITING: (f"{name}: ready", "It starts when the examinee presses the space bar, or with Go on."),
            Phase.RUNNING: (name, f"Trial {test.next_trial} of {len(block.trials)}; {in_minutes(left_s)} to go."),
            Phase.RESTING: (resting, "" if test.is_looking else f"Next: {name.lower()}."),
            Phase.PAUSED: ("Paused", f"{test.pause_reason} Choose Go on when all is well."),
        }.get(test.phase, ("Finishing", test.outcome))
        self.headline.setText(headline)
        self.detail.setText(detail)
        done = sum(len(one.trials) for one in schedule.blocks[: test.block_index]) + test.next_trial
        self.progress.setRange(0, sum(len(one.trials) for one in blocks))
        self.progress.setValue(done)
        if report := test.display_report:
            sync = "in step with the display" if report.synchronised else "with no vertical sync"
            late = counted(test.late_showings, "showing")
            self.frames.setText(f"{report.refresh_hz:.0f} frames a second, {sync}. {late} began late.")

    def _show_trials(self, sitting: Sitting) -> None:
        tally, questions = sitting.tally, sitting.protocol.questions
        items = {item.label: item for question in questions for item in in_blind_order(question.items)}
        rows = [
            (item.name, _with_earlier(tally.shown[label], tally.shown_before[label]), str(tally.kept[label]))
            for label, item in items.items()
        ]
        if rows != self._rows:
            self._rows, position = rows, self.trials.verticalScrollBar().value()
            self.trials.fill(rows)
            self.trials.verticalScrollBar().setValue(position)

    def _show_attention(self, sitting: Sitting) -> None:
        attention = sitting.tally.attention
        wrong = attention.recently_asked - attention.recently_right
        is_poor = attention.recently_asked >= _FEWEST_ANSWERS and (
            wrong > sitting.protocol.gates.wrong_keys_caution * attention.recently_asked
        )
        text = "No key presses have been asked for."
        if attention.asked:
            text = (
                f"{attention.recently_right} of the last {attention.recently_asked} keys were right, and "
                f"{attention.right / attention.asked:.0%} of all.{' Pause, and remind the examinee.' * is_poor}"
            )
        if text != self.attention.text():
            self.attention.setText(text)
            set_style(self.attention, "kind", "error" if is_poor else "body")


def _with_earlier(shown: int, earlier: int) -> str:
    return f"{shown} (+{earlier} earlier)" if earlier else str(shown)
