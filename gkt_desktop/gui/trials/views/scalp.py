"""Maps of the scalp: the current trial and each role's average, over the P300 band or at the cursor."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gkt_desktop.engine.exploring.trial_images import PAPER_ORDER
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.plots.head import HeadPlot
from gkt_desktop.gui.trials.plots.raster import symmetric_limit
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.wording import trial_name
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.labels import signed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trials import Trials

if TYPE_CHECKING:
    from gkt_desktop.engine.exploring.scalp import Scalp


class ScalpView(View):
    icon = "head-outline"

    def build(self) -> Iterator[None]:
        self.trial = HeadPlot()
        self.roles: dict[Role, HeadPlot] = {}
        for role in PAPER_ORDER:
            yield
            self.roles[role] = HeadPlot()
        self.when = Chooser("When", [("Mean over the P300 band", False), ("At the cursor", True)])
        self.note = label("", "caption")
        self._scalp: Derived[Scalp] = self.derived("scalp", "Preparing all channels")
        self._heads: object = None
        self.set_content(column((row(self.trial, *self.roles.values(), gap=0), 1), row(self.when, (self.note, 1))))
        self.watch(self.selection.trials_changed, self.selection.band_changed, self.when.activated)
        self.selection.cursor_changed.connect(self._follow_cursor)

    def draw(self, trials: Trials) -> None:
        recording, protocol = self.session.recording, self.session.protocol
        if recording and self.bench.is_current:
            self._scalp.want(trials, lambda progress: _scalp_of(recording, protocol, trials, progress))
        if (scalp := self.ready(self._scalp, "There is no scalp map")) is None:
            return
        if self._heads != (heads := (scalp, theme().dark)):
            self._heads = heads
            for plot in (self.trial, *self.roles.values()):
                plot.draw_head(scalp.head)
        window, when = self._window(scalp.trials)
        self.note.setText(f"{when}, from {len(scalp.head.places)} electrodes. Seen from above, nose up.")
        # A scale that followed the cursor would make every moment look equally strong.
        span = slice(None) if self.when.value() else window
        scale = [
            average[:, span] if self.when.value() else average[:, span].mean(axis=1)
            for average in scalp.averages_uv.values()
        ]
        limit_uv = symmetric_limit(np.array(scale))
        for role, plot in self.roles.items():
            plot.setVisible(role in scalp.counts)
            if role in scalp.counts:
                plot.set_title(f"{role.capitalize()} average", role)
                plot.draw_map(
                    scalp.head, scalp.averages_uv[role][:, window].mean(axis=1), limit_uv, f"n = {scalp.counts[role]}"
                )
        if (index := self.bench.index) is not None and index < len(scalp.trials):
            trial_uv = scalp.trials.data_uv[index]
            values_uv = trial_uv[:, window].mean(axis=1)
            self.trial.set_title(trial_name(trials, index))
            self.trial.draw_map(
                scalp.head, values_uv, symmetric_limit(trial_uv if self.when.value() else values_uv), ""
            )

    def _window(self, trials: Trials) -> tuple[slice, str]:
        """At least one sample, and its time in words."""
        start_ms, stop_ms = self.selection.band_ms
        if self.when.value():
            start_ms = stop_ms = (*self.selection.cursor_ms, start_ms)[0]
        window = trials.window(start_ms, stop_ms)
        first = min(window.start, len(trials.times_s) - 1)
        when = f"At {signed(start_ms, 0)} ms" if self.when.value() else f"{start_ms:g}–{stop_ms:g} ms"
        return slice(first, max(window.stop, first + 1)), when

    def _follow_cursor(self) -> None:
        if self.when.value() and self.isVisible():
            self.refresh()


def _scalp_of(recording: Recording, protocol: Protocol, trials: Trials, progress: Progress) -> "Scalp":
    from gkt_desktop.engine.exploring.scalp import scalp_of

    return scalp_of(recording, protocol, trials, progress)
