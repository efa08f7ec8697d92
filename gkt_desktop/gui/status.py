"""The status bar: what is open, what is running, and Cancel."""

from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QStatusBar

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import holding, row
from gkt_desktop.gui.widgets.text import ElidedLabel, label
from gkt_desktop.model.labels import counted

_POLL_MS = 100
_NOTE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 6, 0)
        self._summary, self._step, self._bar = ElidedLabel("", "caption"), ElidedLabel("", "caption"), QProgressBar()
        self._bar.setFixedWidth(140)
        self._bar.setAccessibleName("Progress")
        self.cancel = button("Cancel", session.jobs.cancel_shown, kind="link")
        self._running = holding(row(self._step, self._bar, self.cancel))
        self.background = label("", "caption")
        """Work that nobody waits for."""
        self._saved_path = Path()
        self.saved = ElidedLabel()
        self._saved = holding(
            row(
                Icon("check-circle-outline", "good", 18),
                self.saved,
                button("Open", self._open_saved, kind="link"),
                gap=4,
            )
        )
        self._forget_saved = QTimer(self, singleShot=True, interval=3 * _NOTE_MS)
        self._forget_saved.timeout.connect(self._saved.hide)
        self.addWidget(self._summary, 1)
        self.addPermanentWidget(self._saved)
        self._saved.hide()
        self.addPermanentWidget(self.background)
        self.addPermanentWidget(self._running)
        self.setMinimumHeight(self._running.sizeHint().height() + 6)
        self._running.hide()
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._show_progress)
        session.jobs.changed.connect(self._jobs_changed)
        session.saved.connect(self._show_saved)
        session.noted.connect(self._note)
        session.analysis.trials_changed.connect(self._summarise)
        session.analysis.state_changed.connect(self._summarise)
        self._summarise()

    def _note(self, text: str) -> None:
        self.showMessage(text, _NOTE_MS)

    def _show_saved(self, path: Path) -> None:
        self._saved_path = path
        self.saved.setText(f"Saved {path.name}")
        self._saved.show()
        self._forget_saved.start()

    def _open_saved(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self._saved_path.absolute())):
            self._session.refuse(f"No program here opens {self._saved_path.name}. It is in {self._saved_path.parent}.")

    def _jobs_changed(self) -> None:
        # Shown only from the first poll on, so that quick work makes nothing flicker.
        if not self._session.jobs.shown:
            self._show_progress()
        elif not self._poll.isActive():
            self._poll.start()

    def _show_progress(self) -> None:
        jobs = self._session.jobs.shown
        self._running.setVisible(bool(jobs))
        if not jobs:
            self._poll.stop()
            return
        job = jobs[-1]
        step = f"{job.label} · {job.step}" if job.step and job.step != job.label else job.label
        self._step.setText(step + (f" (and {len(jobs) - 1} more)" if len(jobs) > 1 else ""))
        self._bar.setRange(0, 100 if job.share > 0 else 0)
        self._bar.setValue(round(100 * job.share))

    def _summarise(self) -> None:
        recording, analysis = self._session.recording, self._session.analysis
        # The whole cap may keep other trials than Fz, Cz and Pz alone.
        trials = analysis.result.trials if analysis.result and analysis.current else analysis.trials
        parts = []
        if recording is not None:
            minutes, seconds = divmod(round(recording.duration_s), 60)
            channels = counted(len(recording.channels), "channel")
            parts = [recording.name, channels, f"{recording.sfreq:g} Hz", f"{minutes} min {seconds} s"]
        if trials is not None and trials.are_averages:
            parts[-1] = counted(len(trials), "average")
        elif trials is not None:
            parts.append(f"{trials.kept.sum():,} of {counted(len(trials), 'trial')} kept")
        self._summary.setText("  ·  ".join(parts))
