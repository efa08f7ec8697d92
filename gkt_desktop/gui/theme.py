"""Light and dark looks: colours, spacing, type and icons."""

from functools import cache
from pathlib import Path
from string import Template

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from gkt_desktop.bundled import resource
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import GateStatus
from gkt_desktop.report import palette

GAP = 8
"""Between neighbours."""
PADDING = 12
"""Around a panel's content, between cards, and inside them."""

# (light, dark)
_TONES: dict[str, tuple[str, ...]] = {
    "window": ("#f3f5f8", "#14181f"),
    "surface": ("#ffffff", "#1d232c"),
    "border": ("#dfe3ea", "#2f3743"),
    "edge": ("#c3cad6", "#46505f"),
    "hover": ("#eef1f6", "#272f3b"),
    "selected": ("#dfe8fb", "#2a3b5e"),
    "text": ("#1a2230", "#e7ebf1"),
    "muted": ("#566072", "#a3adbc"),
    "faint": ("#949dac", "#6b7585"),
    "accent": ("#2f55b8", "#8fb0ff"),
    "accent_hover": ("#264699", "#a9c3ff"),
    "on_accent": ("#ffffff", "#0d1526"),
    "rail": ("#18243d", "#0d1117"),
    "rail_hover": ("#223252", "#1a212c"),
    "rail_selected": ("#33487a", "#2a3b5e"),
    "on_rail": ("#c5d0e6", "#b4bfd1"),
    "info": ("#2f55b8", "#8fb0ff"),
    "danger": ("#b3261e", "#ff9d94"),
    "band": (palette.P300_BAND, palette.P300_BAND),
    "good": tuple(palette.gate_colour(GateStatus.PASSED, dark) for dark in (False, True)),
    "warning": tuple(palette.gate_colour(GateStatus.CAUTION, dark) for dark in (False, True)),
    "info_wash": ("#e3ebfb", "#1f2c47"),
    "good_wash": ("#dff3ea", "#17352c"),
    "warning_wash": ("#fcf0cf", "#3a3114"),
    "danger_wash": ("#fce4e1", "#43211f"),
    **{role.value: (palette.role_colour(role), palette.role_colour(role, True)) for role in Role},
    **{verdict.value: (palette.verdict_colour(verdict), palette.verdict_colour(verdict, True)) for verdict in Verdict},
    **{status.value: (palette.gate_colour(status), palette.gate_colour(status, True)) for status in GateStatus},
}
_DRESSED = "dressed"
_TYPE_SCALE = {"caption": 0.9, "heading": 1.1, "title": 1.45, "display": 2.3}
_PALETTE_TONES = {
    "window": ("Window",),
    "surface": ("Base", "Button", "ToolTipBase", "Light"),
    "hover": ("AlternateBase", "Midlight"),
    "edge": ("Mid", "Dark"),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "faint": ("PlaceholderText",),
    "accent": ("Highlight", "Link", "LinkVisited", "Accent"),
    "on_accent": ("HighlightedText",),
}


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = "system"
        self.dark = False
        self._applied = False
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow)

    def choose(self, choice: str) -> None:
        """Takes "system", "light" or "dark"."""
        self.choice = choice
        scheme = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(choice, Qt.ColorScheme.Unknown)
        # So that the title bar and the system's own dialogs follow.
        QGuiApplication.styleHints().setColorScheme(scheme)
        self._follow()

    def dress(self, window: QWidget) -> None:
        """Styles a window that has no parent, with all that it holds.

        The sheet is not the application's: a panel would then be styled anew at each step of its assembly, which
        takes several times as long.
        """
        window.setProperty(_DRESSED, True)
        window.setStyleSheet(self._style_sheet(QApplication.font().pointSizeF()))

    def colour(self, tone: str) -> str:
        """`tone` is a name in the table above, a `Role`, `Verdict` or `GateStatus`, or already a `#rrggbb`."""
        return tone if tone.startswith("#") else _TONES[tone][self.dark]

    def icon(self, name: str, tone: str = "text") -> QIcon:
        """`name` is a Material Design icon's, such as "folder-open-outline"."""
        icon: QIcon = _icon_font().icon(f"mdi6.{name}", color=self.colour(tone), color_disabled=self.colour("faint"))
        return icon

    def _follow(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() is Qt.ColorScheme.Dark
        dark = system_is_dark if self.choice == "system" else self.choice == "dark"
        app = QApplication.instance()
        if isinstance(app, QApplication) and not (self._applied and dark == self.dark):
            if not self._applied:
                app.setStyle("Fusion")
            self.dark, self._applied = dark, True
            windows = [window for window in app.topLevelWidgets() if window.property(_DRESSED)]
            for window in windows:
                # A style sheet holds on to the palette that it first met.
                window.setStyleSheet("")
            app.setPalette(self._palette())
            for window in windows:
                window.setPalette(app.palette())
                self.dress(window)
            self.changed.emit()

    def _palette(self) -> QPalette:
        made = QPalette(QColor(self.colour("surface")), QColor(self.colour("window")))
        for tone, roles in _PALETTE_TONES.items():
            for role in roles:
                made.setColor(QPalette.ColorRole[role], self.colour(tone))
        for role in _PALETTE_TONES["text"]:
            made.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], self.colour("faint"))
        return made

    def _style_sheet(self, body_pt: float) -> str:
        return Template(resource("window.qss").read_text(encoding="utf-8")).substitute(
            {tone: self.colour(tone) for tone in _TONES},
            icons=resource("icons").as_posix(),
            tick="tick-dark.svg" if self.dark else "tick-light.svg",
            **{f"{kind}_size": f"{body_pt * scale:.1f}pt" for kind, scale in _TYPE_SCALE.items()},
        )


@cache
def theme() -> Theme:
    return Theme()


class _Tint(QObject):
    def __init__(self, target: QAbstractButton | QAction) -> None:
        super().__init__(target)
        self.name = self.tone = ""
        theme().changed.connect(self.apply)

    def apply(self) -> None:
        if isinstance(target := self.parent(), QAbstractButton | QAction):
            target.setIcon(theme().icon(self.name, self.tone))


@cache
def _icon_font() -> qtawesome.IconicFont:
    """Left to itself, qtawesome loads all its twelve fonts, and on Windows installs them for the user."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6-*.{suffix}")).name for suffix in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font, names, str(folder)))


def set_icon(target: QAbstractButton | QAction, name: str, tone: str = "text") -> None:
    """Gives it an icon that follows the theme."""
    tint = target.findChild(_Tint) or _Tint(target)
    tint.name, tint.tone = name, tone
    tint.apply()
