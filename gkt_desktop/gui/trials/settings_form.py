"""The live recurrence settings."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QDoubleSpinBox, QFormLayout, QLineEdit, QSizePolicy, QWidget

from gkt_desktop.engine.exploring.exploration import APPLIES_TO, applied, exploration_of
from gkt_desktop.engine.exploring.features import parse_offsets
from gkt_desktop.gui.trials.bench import Bench
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.fields import Editor
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.text import as_html, label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.recurrence.settings import REAL_RANGES, WHOLE_RANGES

_FIRST_RADIUS = {"sd": 0.5, "signal": 5.0}
_LARGEST_RADIUS = 1e5


class _Number(QDoubleSpinBox):
    """Scrolling past does not change it, and typed digits count only once they are entered."""

    def __init__(self, limits: tuple[float, float], decimals: int, step: float, suffix: str) -> None:
        super().__init__(decimals=decimals, minimum=limits[0], maximum=limits[1], singleStep=step, suffix=suffix)
        self.setKeyboardTracking(False)
        self.setCorrectionMode(QAbstractSpinBox.CorrectionMode.CorrectToNearestValue)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def _editor(box: _Number, get: Callable[[float], Any], put: Callable[[Any], float]) -> Editor:
    return Editor(box, lambda: get(box.value()), lambda value: box.setValue(put(value)), box.valueChanged)


def _whole(name: str, suffix: str = "") -> Editor:
    return _editor(_Number(WHOLE_RANGES[name], 0, 1, suffix), int, float)


def _whole_or_automatic(name: str, suffix: str = "") -> Editor:
    box = _Number((0, WHOLE_RANGES[name][1]), 0, 1, suffix)
    box.setSpecialValueText("Automatic")
    return _editor(box, lambda value: int(value) or None, lambda value: value or 0)


def _percent() -> Editor:
    box = _Number((100 * REAL_RANGES["neighbour_share"][0], 100), 1, 1, " %")
    return _editor(box, lambda percent: round(percent / 100, 6), lambda share: 100 * share)


def _choice(*options: tuple[str, Any]) -> Editor:
    chooser = Chooser("", options)
    return Editor(chooser, chooser.value, chooser.set_value, chooser.activated)


def _offsets() -> Editor:
    line = QLineEdit()

    def put(offsets: tuple[tuple[int, int], ...]) -> None:
        line.setText("; ".join(f"{step_i},{step_j}" for step_i, step_j in offsets))

    return Editor(line, lambda: parse_offsets(line.text()), put, line.editingFinished)


def _tick() -> Editor:
    box = QCheckBox()
    return Editor(box, box.isChecked, box.setChecked, box.clicked)


def _sections() -> dict[str, list[tuple[str, str, Editor, str]]]:
    """Each setting's name, title, editor and help. `threshold` stands for having a radius, and for its unit."""
    thresholds = ("Neighbour share", None), ("Radius in SD", "sd"), ("Radius in µV", "signal")
    norms = ("Euclidean", "euclidean"), ("Manhattan", "manhattan"), ("Maximum", "maximum")
    return {
        "Embedding": [
            ("delay", "Delay", _whole_or_automatic("delay", " samples"),
             "Between a state's coordinates. Automatic takes the first minimum of the mutual information."),
            ("dim", "Dimension", _whole_or_automatic("dim"),
             "Coordinates of a state. Automatic chooses by false nearest neighbours."),
            ("embedding_per", "Chosen", _choice(("Per trial", "trial"), ("Per examinee", "examinee")),
             "Per examinee, all trials share the median of their own choices."),
        ],
        "Recurrence plot": [
            ("threshold", "Threshold", _choice(*thresholds), "What makes two states count as alike."),
            ("neighbour_share", "Neighbours", _percent(),
             "The share of all states that are each state's neighbours."),
            ("radius", "Radius", _editor(_Number((0.01, _LARGEST_RADIUS), 2, 0.1, ""), float, lambda value: value or 0),
             "States closer than this recur."),
            ("norm", "Norm", _choice(*norms), "How the distance between two states is measured."),
            ("min_diagonal", "Diagonal line", _whole("min_diagonal", " or more"),
             "The points from which a diagonal line counts, for DET, L and ENTR."),
            ("min_vertical", "Vertical line", _whole("min_vertical", " or more"),
             "The points from which a vertical line counts, for LAM and TT."),
            ("theiler", "Theiler window", _whole("theiler"),
             "Diagonals nearer than this to the main one are left out of DET, L, Lmax and ENTR."),
        ],
        "Fuzzy recurrence plot": [
            ("clusters", "Clusters", _whole("clusters"), "Of fuzzy c-means."),
            ("fuzzifier", "Fuzzifier", _editor(_Number(REAL_RANGES["fuzzifier"], 2, 0.1, ""), float, float),
             "The higher, the more evenly a state is shared among the clusters."),
            ("stop_on", "Stop on", _choice(("Objective", "objective"), ("Memberships", "memberships")),
             "Clustering stops once this has settled."),
            ("grey_levels", "Grey levels", _whole("grey_levels"), "Of the image whose texture is measured."),
            ("offsets", "Offsets", _offsets(),
             "The steps between the two pixels of a pair, such as 0,1; 2,2. Each gives its own texture features."),
            ("extra_texture", "More texture", _tick(), "Adds homogeneity and dissimilarity."),
        ],
    }  # fmt: skip


class SettingsForm(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._session = bench, bench.session
        self._filling = False
        self.editors: dict[str, Editor] = {}
        self._form = QFormLayout(verticalSpacing=4)
        self._form.setContentsMargins(0, 0, 2, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for heading, settings in _sections().items():
            self._form.addRow(title := label(heading, "strong"))
            title.setContentsMargins(0, 6 if self.editors else 0, 0, 0)
            for setting in settings:
                self._add(*setting)
        self.status = label("", "caption", wrap=True)
        self.reset = button("Reset", bench.follow_protocol, tip="Go back to the protocol's settings")
        self.apply = button("Apply to protocol…", self._apply)
        self.setLayout(column((scrolling(self._form), 1), self.status, row(self.reset, (self.apply, 1))))
        bench.settings_changed.connect(self._fill)
        self._session.plan_changed.connect(self._fill)
        self._fill()

    def _add(self, name: str, title: str, editor: Editor, hint: str) -> None:
        self.editors[name] = editor
        editor.widget.setAccessibleName(title)
        editor.widget.setToolTip(as_html(hint))
        editor.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        editor.widget.setMinimumWidth(90)
        editor.edited.connect(lambda *_: self._take(name))
        caption = label(title)
        caption.setMinimumHeight(editor.widget.sizeHint().height())
        self._form.addRow(caption, editor.widget)

    def _take(self, name: str) -> None:
        """Only the edited setting is read, so that no other is rounded to its field's decimals."""
        if self._filling:
            return
        try:
            value = self.editors[name].get()
            if name == "threshold":
                self._bench.change(radius=_FIRST_RADIUS.get(value), radius_unit=value or "signal")
            else:
                self._bench.change(**{name: value})
        except InputError as error:
            self._fill()
            self._session.refuse(str(error))

    def _fill(self) -> None:
        settings = self._bench.settings
        has_radius = settings.radius is not None
        values = {**vars(settings), "threshold": settings.radius_unit if has_radius else None}
        self._filling = True
        for name, editor in self.editors.items():
            editor.put(values[name])
        self._filling = False
        self._form.setRowVisible(self.editors["radius"].widget, has_radius)
        self._form.setRowVisible(self.editors["neighbour_share"].widget, not has_radius)
        differs = self._bench.differs_from(exploration_of(self._session.protocol))
        self.status.setText(
            "Exploring: the verdict is not affected." if differs else "These are the protocol's settings."
        )
        self.reset.setEnabled(differs)
        self.apply.setEnabled(differs)

    def _apply(self) -> None:
        protocol, exploration = self._session.protocol, self._bench.exploration
        effect = (
            f"This changes the verdict, since {protocol.method} decides it."
            if protocol.method in APPLIES_TO
            else f"This changes only second opinions, since {protocol.method} decides the verdict."
        )
        question = (
            f"{listed(APPLIES_TO)} will measure the features that you see: at {exploration.channel}, from "
            f"{exploration.band_ms[0]:g} to {exploration.band_ms[1]:g} ms, with these settings and this filter. "
            f"{effect}\n\nA p-value does not hold for settings that were chosen by looking at this examinee's "
            "results. The change is recorded in the report's settings and in the case's audit trail."
        )
        with self._session.refusing():
            changed = applied(exploration, protocol)
            if ask.confirm(self, "Apply to the protocol", question, "Apply"):
                self._session.set_plan(changed, "Apply explored recurrence settings")
