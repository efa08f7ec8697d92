"""Shows what a verification found."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from gkt_desktop.engine.cases.verification import Status, Verification, check_seal
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import TONE_ICONS, Banner, Tone
from gkt_desktop.gui.widgets.controls import Icon, button
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.errors import InputError

_TONES: dict[Status, Tone] = {Status.HOLDS: "good", Status.NOT_REPEATABLE: "warning", Status.ALTERED: "danger"}
_LIMIT = (
    "This shows that the case agrees with itself. To show that its history is the one of an earlier day, enter "
    "the seal from a report of that day."
)


class VerificationDialog(QDialog):
    def __init__(self, parent: QWidget, verification: Verification) -> None:
        super().__init__(parent)
        self.setWindowTitle("Verification")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.verification = verification
        checks = []
        for check in verification.checks:
            tone = _TONES[check.status]
            text = column(label(check.title, "strong"), *map(paragraph, check.findings), gap=2)
            checks.append(row(column(Icon(TONE_ICONS[tone], tone), None), (text, 1)))
        self.seal, self.about_seal = QLineEdit(), paragraph()
        self.seal.setAccessibleName("Seal")
        self.seal.setPlaceholderText("A report's seal, or its first 16 digits")
        self.seal.textChanged.connect(self._check_seal)
        layout = column(
            (scrolling(column(*checks, None, gap=PADDING)), 1),
            column(paragraph(_LIMIT, "caption"), self.seal, self.about_seal, gap=4),
            row(None, button("Close", self.accept, kind="primary")),
            gap=PADDING,
            margin=PADDING,
        )
        self.setLayout(layout)
        banner = Banner(tone=_TONES[verification.status])
        layout.insertWidget(0, banner)
        banner.say(verification.headline)
        self.resize(620, 480)

    def _check_seal(self, seal: str) -> None:
        try:
            check = check_seal(self.verification.trail, seal)
            self.about_seal.setText(" ".join(check.findings))
        except InputError as error:
            self.about_seal.setText(str(error) if seal else "")
