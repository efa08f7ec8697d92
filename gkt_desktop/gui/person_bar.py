"""The strip above every panel that says whose examination is on show."""

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.controls import Icon
from gkt_desktop.gui.widgets.layout import row
from gkt_desktop.gui.widgets.text import ElidedLabel
from gkt_desktop.model.labels import inline


class PersonBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.person, self.case = ElidedLabel("", "strong"), ElidedLabel("", "muted")
        self.person.setAccessibleName("Who is being tested")
        layout = row(Icon("account-outline", "accent", 16), self.person, (self.case, 1))
        layout.setContentsMargins(PADDING, 2, PADDING, 2)
        self.setLayout(layout)

    def refresh(self) -> None:
        place = self._session.place
        self.setVisible(place is not None)
        if place:
            case = place.file.case
            self.person.setText(case.examination_title(place.key))
            about = (
                case.details.reference and f"Case {inline(case.details.reference)}",
                "finalised" * bool(case.finalised),
            )
            self.case.setText(" · ".join(filter(None, about)))
