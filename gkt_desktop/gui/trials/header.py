"""The bar that names the trial on show and steps to others."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.trials.wording import item_names, trial_title
from gkt_desktop.gui.widgets.controls import Chooser, icon_button
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import ElidedLabel


def add_key(owner: QWidget, keys: str, action: Callable[[], object]) -> None:
    """It works wherever the focus is while `owner` is on show, except in a field that uses the key itself."""
    QShortcut(QKeySequence(keys), owner, action, context=Qt.ShortcutContext.WindowShortcut)


class TrialHeader(QWidget):
    """`order` gives the trials to step through. While several are selected, stepping stays among those."""

    def __init__(self, bench: Bench, order: Callable[[], Sequence[int]], *controls: QWidget) -> None:
        super().__init__()
        self._bench, self._selection, self._order = bench, bench.session.selection, order
        self.previous = icon_button("chevron-left", "Previous trial (←)", lambda: self.step(-1))
        self.next = icon_button("chevron-right", "Next trial (→)", lambda: self.step(1))
        self.title, self.details = ElidedLabel("", "heading"), ElidedLabel("", "caption")
        self.title.setMinimumWidth(self.fontMetrics().horizontalAdvance("Trial 000 · Probe"))
        self.channel = Chooser("Channel")
        self.channel.setToolTip(
            "The channel that is shown and measured. A component mixes all EEG channels to show a P300 best. It is "
            "fitted to the targets, which flatters them, and never to the probe."
        )
        self._channels: tuple[str, ...] = ()
        steps, names = row(self.previous, self.next, gap=0), column(self.title, self.details, gap=0)
        self.setLayout(row(steps, (names, 1), self.channel, *controls))
        self.channel.activated.connect(lambda: self._selection.set_channel(self.channel.value()))
        add_key(self, "Left", lambda: self.step(-1))
        add_key(self, "Right", lambda: self.step(1))

    def step(self, by: int) -> None:
        order, chosen, current = list(self._order()), self._selection.trials, self._selection.trial
        among = set(chosen)
        stays_among = len(chosen) > 1 and not among.isdisjoint(order)
        if stays_among:
            order = [index for index in order if index in among]
        if not order:
            return
        if current in order:
            arrival = _neighbour(order, current, by)
        else:
            beyond = (index for index in order[::by] if (index - (current or 0)) * by > 0)
            arrival = next(beyond, order[-1 if by > 0 else 0])
        self._bench.likely_next = _neighbour(order, arrival, by)
        self._selection.select(chosen if stays_among else [arrival], arrival)

    def refresh(self) -> None:
        trials, index = self._bench.trials, self._bench.index
        if trials is None or index is None:
            return
        if (channels := self._bench.channels) != self._channels:
            self._channels = channels
            self.channel.offer((name, name) for name in channels)
        self.channel.set_value(self._bench.channel)
        trial, questions = trials.rows[index], self._bench.session.protocol.questions
        facts = [f"Rejected: {trial.rejection}" if trial.rejection else "Kept"]
        if 1 < len(questions) > trial.question:
            facts.append(questions[trial.question].name)
        if (name := item_names(self._bench.session.protocol).get(trial.label, trial.label)) != trial.label:
            facts.append(f"“{name}”")
        if not trials.are_averages:
            facts.append(f"shown at {trial.onset_s:.1f} s")
        elif trial.trials_averaged > 1:
            facts.append(f"of {trial.trials_averaged} trials")
        if trial.response_time_s is not None:
            facts.append(
                f"{'wrong key' if trial.correct is False else 'key'} after {1000 * trial.response_time_s:.0f} ms"
            )
        if len(self._selection.trials) > 1:
            facts.append(f"one of {len(self._selection.trials):,} selected")
        self.title.setText(trial_title(trials, index))
        self.details.setText(" · ".join(facts))


def _neighbour(order: Sequence[int], trial: int, by: int) -> int:
    """At either end of the order, the trial itself."""
    return order[min(max(order.index(trial) + by, 0), len(order) - 1)]
