"""Any two features against each other."""

from gkt_desktop.engine.exploring.features import FeatureTable
from gkt_desktop.gui.features.distribution import ROLE_AXIS_WIDTH
from gkt_desktop.gui.features.points import TrialPoints, padded_range
from gkt_desktop.gui.selection import Selection
from gkt_desktop.gui.widgets.text import as_html
from gkt_desktop.model.protocol import Role

_SIGNS = {Role.TARGET: "■", Role.IRRELEVANT: "●", Role.PROBE: "◆"}


class PairPlot(TrialPoints):
    def __init__(self, selection: Selection) -> None:
        super().__init__(selection, "Two features", left=ROLE_AXIS_WIDTH)
        self.hint = "Click a point, or drag over several."

    def draw(self, table: FeatureTable, across: str, upwards: str) -> None:
        x, y = table.column(across), table.column(upwards)
        self.draw_points(table.trials, x, y)
        self.set_ranges(padded_range(x), padded_range(y))
        self.plotItem.setLabel("bottom", as_html(across))
        self.plotItem.setLabel("left", as_html(upwards))
        self.set_title(f"{across} against {upwards} at {table.channels[0]}")
        self.legend = [(f"{sign} {role}", role) for role, sign in _SIGNS.items() if table.trials.has_role(role).any()]
        self.redraw()
