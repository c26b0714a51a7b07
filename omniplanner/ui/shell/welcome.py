"""The first screen."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omniplanner.ui.files.export import Exporter
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.state import preferences
from omniplanner.ui.widgets import formats, icons
from omniplanner.ui.widgets.basic import ShortLabel, Tint, button, column, frame, holder, label, restyle, row

_WIDTH = 640
_RECENT = 3


class Welcome(QWidget):
    """What shows while no store is open: ways to open a file, the sample store, a template, recent stores."""

    def __init__(self, opener: Opener, exporter: Exporter) -> None:
        super().__init__()
        self._opener = opener
        logo = label(centred=True)
        logo.setPixmap(icons.logo(56))
        self.open_button = button("Open a file…", opener.choose, "primary", "open")
        self.sample_button = button("Try the sample store", opener.open_sample)
        self.template_button = button("Get a template…", exporter.save_template)
        self._drop = frame("drop", self._invitation())
        self._recent = column(gap=0)
        offers = row(
            _offer("Just looking?", "See a finished plan for an invented shop.", self.sample_button),
            _offer("No spreadsheet yet?", "Fill in a workbook that explains itself.", self.template_button),
            gap=12,
        )
        heading = label("Plan today’s orders and shelves", "hero", centred=True)
        lead = label("One stock, for your walk-in and online customers.", "lead", centred=True)
        middle = holder(column(logo, heading, lead, 12, self._drop, offers, self._recent, gap=10))
        middle.setFixedWidth(_WIDTH)
        self.setLayout(column(None, row(None, middle, None), None, margins=(16, 8, 16, 24)))

    def highlight(self, active: bool) -> None:
        """While a file is dragged over the window."""
        restyle(self._drop, "active", active)

    def showEvent(self, event: QShowEvent) -> None:
        while (item := self._recent.takeAt(0)) is not None:
            if old := item.widget():
                old.deleteLater()
        for index, files in enumerate(preferences.recent_files()[:_RECENT]):
            name = self.fontMetrics().elidedText(
                formats.title_of(files), Qt.TextElideMode.ElideMiddle, _WIDTH // 2
            )
            link = button(formats.caption(name), partial(self._opener.open_files, files), "link")
            lead = label("" if index else "Recent", "small")
            lead.setFixedWidth(48)
            place = ShortLabel(str(files[0].parent), "small")
            self._recent.addWidget(holder(row(lead, link, place, None, margins=(18, 0 if index else 6, 0, 0))))

    def _invitation(self) -> QVBoxLayout:
        picture = label(centred=True)
        Tint(picture, "sheet", "accent", 32)
        return column(
            picture,
            label("Drop your spreadsheet or exports here", "heading", centred=True),
            label("Products, stock and sales, all at once: Excel, CSV or zip", "muted", centred=True),
            6,
            row(None, self.open_button, None),
            gap=6,
            margins=(24, 24, 24, 26),
        )


def _offer(heading: str, text: str, action: QWidget) -> QWidget:
    words = column(label(heading, "strong"), label(text, "muted", wrap=True), gap=3)
    return frame("card", column(words, row(action, None), gap=12, margins=(18, 14, 18, 16)))
