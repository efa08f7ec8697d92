"""Each role's mean recurrence plot and fuzzy recurrence plot, and the difference between two roles."""

from collections.abc import Iterator

import numpy as np

from gkt_desktop.engine.exploring.role_means import RoleMeans, role_means
from gkt_desktop.gui.trials.contrast import ContrastChooser
from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.plots.grid import PlotGrid
from gkt_desktop.gui.trials.plots.raster import ink, symmetric_limit, two_sided
from gkt_desktop.gui.trials.plots.recurrence import RecurrenceImage, images_in_steps
from gkt_desktop.gui.trials.views.base import View
from gkt_desktop.gui.widgets.layout import column, row
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.trials import Trials


class RoleMeansView(View):
    room_for_trio = 0.0

    def build(self) -> Iterator[None]:
        bench = self.bench
        self.plots = yield from images_in_steps(self.selection, len(Role) + 1)
        self._grid, self.contrast, self.note = (
            PlotGrid(self.plots),
            ContrastChooser(bench),
            label("", "caption", wrap=True),
        )
        self._means: Derived[RoleMeans] = self.derived("role means", "Averaging recurrence plots")
        self.set_content(column((self._grid, 1), row(self.contrast, (self.note, 1))))
        self.watch(bench.settings_changed, bench.contrast_changed)

    def draw(self, trials: Trials) -> None:
        key = (trials, self.bench.channel, self.bench.settings)
        self._means.want(key, lambda progress: role_means(*key, progress))
        if (means := self.ready(self._means, "There are no mean plots")) is None:
            return
        self._grid.show_columns(len(means.counts) + bool(self.bench.contrast))
        for plots, kind, images in zip(self.plots, ("RP", "FRP"), (means.plots, means.fuzzy_plots), strict=True):
            self._draw_row(trials, means, plots, kind, images)
        self.note.setText(
            f"All trials share dimension {means.embedding.dim} and delay {means.embedding.delay}, so that pixels "
            "match in time. The mean of fewer trials is the noisier one."
        )

    def _draw_row(
        self, trials: Trials, means: RoleMeans, plots: list[RecurrenceImage], kind: str, images: dict[Role, FloatArray]
    ) -> None:
        # The diagonal is always 1, and would leave all the rest pale.
        off_diagonal = np.array([image[::3, 1::3] for image in images.values()])
        low, high = np.percentile(off_diagonal, [1, 96]).round(2).tolist()
        high = max(high, low + 0.01)
        for plot, (role, image) in zip(plots, images.items(), strict=False):
            plot.draw_image(trials, means.times_ms, image, ink(), (low, high))
            plot.set_title(f"{role.capitalize()}: mean {kind}", role)
            plot.set_caption(f"n={means.counts[role]}", (ink(), f"{low:g}", f"{high:g}"))
        if (contrast := self.bench.contrast) and set(contrast) <= set(images):
            (first, second), plot = contrast, plots[len(images)]
            difference = images[first] - images[second]
            limit = symmetric_limit(difference[::3, 1::3], 99.5)
            plot.draw_image(trials, means.times_ms, difference, two_sided(), (-limit, limit))
            plot.set_title(f"{first.capitalize()} − {second}")
            plot.set_caption("", (two_sided(), f"−{limit:g}", f"+{limit:g}"))
