"""A pinned trial, to compare the current one with."""

from collections.abc import Iterator

from gkt_desktop.gui.trials.bench import Shown, shown_trial
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.trials.views.trio import trio_in_steps
from gkt_desktop.gui.trials.wording import trial_title
from gkt_desktop.model.trials import Trials


class Pinned(View):
    room_for_trio = 0.5

    icon = "pin-outline"

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.trio = yield from trio_in_steps(self.selection)
        self._shown: Derived[Shown] = self.derived("pinned trial")
        self.set_content(self.trio)
        self.watch(bench.display_changed, bench.settings_changed)

    def draw(self, trials: Trials) -> None:
        bench = self.bench
        if bench.pinned is None:
            pin = ("Pin this trial", lambda: bench.pin(bench.index))
            self.show_empty("No trial is pinned", "A pinned trial stays here while you step through the others.", pin)
            return
        key = (trials, bench.pinned, bench.channel, bench.settings, bench.denoised)
        self._shown.want(key, lambda progress: shown_trial(*key, progress))
        if shown := self.ready(self._shown, "The pinned trial cannot be shown"):
            self.trio.draw(shown)
            self.trio.waveform.set_title(trial_title(shown.trials, shown.index), shown.trials.rows[shown.index].role)
