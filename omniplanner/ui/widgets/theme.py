"""The light and dark colours, and the switch between them."""

import sys
from dataclasses import asdict, dataclass

from PySide6.QtCore import QObject, Qt, QTemporaryDir, Signal
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from omniplanner.ui.state import preferences
from omniplanner.ui.widgets import icons
from omniplanner.ui.widgets.stylesheet import STYLESHEET


@dataclass(frozen=True, slots=True)
class Colours:
    """Each field is a role that `colour` takes, and a `$name` in the style sheet."""

    window: str
    surface: str
    hover: str
    line: str
    border: str
    text: str
    muted: str
    faint: str
    accent: str
    accent_hover: str
    accent_soft: str
    on_accent: str
    contrast: str  # a plot's second series: told from the accent also by the colour-blind
    warning: str
    warning_soft: str
    error: str
    error_soft: str


# fmt: off
LIGHT = Colours(
    window="#f4f5f6", surface="#ffffff", hover="#eceef0", line="#e8eaed", border="#d3d7dc",
    text="#1a2027", muted="#5b6570", faint="#98a1ab",
    accent="#0c7a6c", accent_hover="#09665a", accent_soft="#e0f2ef", on_accent="#ffffff", contrast="#d9822b",
    warning="#94590a", warning_soft="#fdf3df", error="#bb2d26", error_soft="#fdeceb",
)
DARK = Colours(
    window="#14171a", surface="#1d2125", hover="#292e34", line="#2a2f35", border="#3b424a",
    text="#e7eaed", muted="#a0a9b3", faint="#69727c",
    accent="#43c6b1", accent_hover="#66d6c4", accent_soft="#1b3a38", on_accent="#06231f", contrast="#eda15a",
    warning="#e9b45c", warning_soft="#382e1b", error="#f58a83", error_soft="#3f2423",
)
# fmt: on

CHOICES = {"system": "Like the system", "light": "Light", "dark": "Dark"}
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window,),
    "surface": (_Role.Base, _Role.Button, _Role.ToolTipBase, _Role.Light),
    "hover": (_Role.AlternateBase, _Role.Midlight),
    "border": (_Role.Mid, _Role.Dark),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "faint": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.LinkVisited, _Role.Accent),
    "on_accent": (_Role.HighlightedText,),
}


class _Theme(QObject):
    """The colours in use. Its one instance, `theme`, styles the application and signals each switch."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.choice = "system"
        self._pictures: QTemporaryDir | None = None

    def install(self) -> None:
        """Dress the application, as the user last chose."""
        if self._pictures is None:
            self._pictures = QTemporaryDir()
            QApplication.setStyle("Fusion")
            QApplication.setFont(_base_font())
            QApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._use(preferences.recall("theme", "system"))

    def choose(self, choice: str) -> None:
        preferences.remember("theme", choice)
        self._use(choice)

    def remove_pictures(self) -> None:
        if self._pictures is not None:
            self._pictures.remove()

    def _use(self, choice: str) -> None:
        self.choice = choice if choice in CHOICES else "system"
        # Title bars and native dialogs follow this.
        QApplication.styleHints().setColorScheme(_SCHEMES.get(choice, Qt.ColorScheme.Unknown))
        self._apply()

    def _apply(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        scheme = _SCHEMES.get(self.choice, app.styleHints().colorScheme())
        colours = DARK if scheme == Qt.ColorScheme.Dark else LIGHT
        if colours is self.colours and app.styleSheet():
            return
        self.colours = colours
        app.setPalette(_palette())
        pictures = {"chevron": self._picture("chevron", "muted"), "tick": self._picture("tick", "on_accent")}
        app.setStyleSheet(STYLESHEET.substitute(asdict(colours) | pictures))
        self.changed.emit()

    def _picture(self, name: str, role: str) -> str:
        """A style sheet takes pictures only from files."""
        assert self._pictures is not None
        path = self._pictures.filePath(f"{name}-{colour(role).name()[1:]}.png")
        icons.pixmap(name, colour(role), 16).save(path)
        return path


def colour(role: str, alpha: int = 255) -> QColor:
    """The current colour of a field of `Colours`."""
    result = QColor(getattr(theme.colours, role))
    result.setAlpha(alpha)
    return result


def _palette() -> QPalette:
    palette = QPalette(colour("surface"), colour("window"))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(role, colour(name))
    for role in _PALETTE["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, colour("faint"))
    return palette


def _base_font() -> QFont:
    font = QApplication.font()
    if sys.platform == "linux":
        # The usual fallback, DejaVu Sans, is too wide for the table on a small screen.
        font.setFamilies(["Inter", "Noto Sans", "Cantarell", "Ubuntu", "Liberation Sans", font.family()])
    font.setPointSizeF(max(font.pointSizeF(), 9.75))
    return font


theme = _Theme()
