"""Line icons, drawn on a grid of 24 in any colour."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from omniplanner._bundled import bundled

_RING = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0 -18 0"
_PATHS = {
    "chevron": "M6 9l6 6l6 -6",
    "earlier": "M15 6l-6 6l6 6",
    "later": "M9 6l6 6l-6 6",
    "tick": "M5 12.5l5 5l9 -10",
    "close": "M6 6l12 12M18 6l-12 12",
    "search": "M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0 -13 0M15.5 15.5l5 5",
    "open": "M3 6h6l2 2.5h10v10.5h-18z",
    "export": "M12 4v11M7.5 11l4.5 4.5l4.5 -4.5M4 16v4h16v-4",
    "refresh": "M20 12a8 8 0 1 1 -2.6 -5.9l2.6 2.4M20 3.5v5h-5",
    "optimise": "M13 3l-8 11h6l-1 7l9 -11h-6z",
    "calendar": "M4 6h16v14h-16zM4 10.5h16M8.5 3.5v4M15.5 3.5v4",
    "columns": "M4 5h16v14h-16zM9.3 5v14M14.7 5v14",
    "group": "M4 5h16M9 9.5h11M4 14.5h16M9 19h11",
    "panel": "M4 5h16v14h-16zM14 5v14",
    "sheet": "M6 3h8l5 5v13h-13zM14 3v5h5M9 13h7M9 17h7",
    "plan": "M4 5h16v14h-16zM4 10h16M4 14.5h16M10 10v9",
    "orders": "M2.5 6h11v10h-11zM13.5 9h4.5l3.5 3.5v3.5h-8M5 18.5h3M16 18.5h3",
    "floor": "M4 3v18M20 3v18M4 10h16M4 18h16M8 10v-4h4v4M12 18v-4h4v4",
    "store": "M3 9l2 -5h14l2 5zM5 9v11h14v-11M10 20v-6h4v6",
    "chart": "M4 4v16h16M7.5 15l4 -5l3 3l5 -6",
    "help": _RING + "M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2q-1.2 .7 -1.2 1.8M12 16.7v.1",
    "done": _RING + "M8 12.5l3 3l5 -6",
    "note": _RING + "M12 11v5M12 8v.1",
    "warning": "M12 4l9.5 16h-19zM12 10v4.5M12 17.2v.1",
    "error": _RING + "M12 7.5v5.5M12 16.3v.1",
}
_SHARPNESS = 4  # device pixels to the pixel, enough for any screen


def pixmap(name: str, colour: QColor, size: int = 18) -> QPixmap:
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" '
        f'stroke="{colour.name()}" stroke-width="{3 if name == "tick" else 1.8}" stroke-linecap="round" '
        'stroke-linejoin="round"/></svg>'
    )
    return _render(QSvgRenderer(svg.encode()), size)


def logo(size: int) -> QPixmap:
    return _render(QSvgRenderer(str(bundled("resources/icon.svg"))), size)


def _render(renderer: QSvgRenderer, size: int) -> QPixmap:
    picture = QPixmap(size * _SHARPNESS, size * _SHARPNESS)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        renderer.render(painter)
    picture.setDevicePixelRatio(_SHARPNESS)
    return picture
