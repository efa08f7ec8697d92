"""Choosing the two roles to compare."""

from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.widgets.controls import Chooser


class ContrastChooser(Chooser):
    def __init__(self, bench: Bench) -> None:
        super().__init__("Roles to compare")
        self._bench = bench
        self.activated.connect(lambda: bench.compare(self.value()))
        bench.trials_changed.connect(self._follow)
        bench.contrast_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        pairs = self._bench.contrasts
        self.offer((f"{first.capitalize()} against {second}", (first, second)) for first, second in pairs)
        self.set_value(self._bench.contrast)
        self.setEnabled(bool(pairs))
