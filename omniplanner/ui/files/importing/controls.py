"""The lists in the import dialog that correct what was guessed about one file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QScrollArea, QWidget

from omniplanner.domain.problems import Severity
from omniplanner.domain.sources import NOT_SALES, STEPS
from omniplanner.spreadsheets.reading import NO_CHANNEL, Choices, TableKind, Topic
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.reading.preview import Inspection
from omniplanner.spreadsheets.reading.table.shared_skus import APART, TOGETHER
from omniplanner.spreadsheets.reading.table.typed_table import Coverage
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import label
from omniplanner.ui.widgets.forms import DateField

_DECIMALS = {".": "1,234.50", ",": "1.234,50"}
_DATE_ORDERS = {"dmy": "Day first: 31/12/2027", "mdy": "Month first: 12/31/2027", "ymd": "Year first: 27/12/31"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
}
_SHARED = {"": "Apart", APART: "Always apart", TOGETHER: "As one product"}
_USUAL = ("sku", "name", "supplier", "price", "cost", "on_hand")
_FEW_COLUMNS = 8
_MOST_CHANNELS = 60
OTHER_DATES = "other"
_STEPS = ("That one day", "The week from that day", "The week up to that day", "That month")
_LENGTHS = {
    "7 days": "The last 7 days",
    "30 days": "The last 30 days",
    "90 days": "The last 90 days",
    "365 days": "The last 365 days",
    "last month": "Last month",
    "last year": "Last year",
    "year to date": "This year so far",
}
_YEARS_OFFERED = 6


class Choice(QComboBox):
    """A list of values by their captions. With a value that is not among them, it asks for a choice."""

    def __init__(self, captions: Mapping[Any, str], value: Any, chosen: Callable[[Any], object]) -> None:
        super().__init__(placeholderText="Choose…")
        self.values = list(captions)
        self.addItems(list(captions.values()))
        self.setCurrentIndex(self.values.index(value) if value in captions else -1)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(lambda index: chosen(self.values[index]))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past must not change how a file is read


class Controls(QScrollArea):
    """The import dialog's lists for one file, with which the manager corrects how it is read."""

    chosen = Signal(object)  # `Choices`
    located = Signal(str)  # empty for all

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(350)
        self.lists: dict[str, Choice] = {}  # by a field of `Choices`, or "column" and a column's key
        self.channels: dict[str, QCheckBox] = {}
        self.dates: list[DateField] = []  # the first and last day of one total
        self._choices = Choices()

    def present(self, found: Inspection | None, choices: Choices, one_location: bool) -> None:
        scrolled = self.verticalScrollBar().value()
        focused = next((name for name, each in self.lists.items() if each.hasFocus()), "")
        self.lists, self.channels, self.dates, self._choices = {}, {}, [], choices
        page = QWidget()
        page.setObjectName("page")
        self._form = QGridLayout(page)
        self._form.setContentsMargins(0, 0, 10, 0)
        self._form.setVerticalSpacing(5)
        self._form.setColumnStretch(1, 1)
        if found:
            self._add_location(found, one_location)
            self._add_period(found)
            self._add_shared_skus(found)
            self._add_channels(found)
            self._add_file(found)
            self._add_columns(found)
        self._form.setRowStretch(self._form.rowCount(), 1)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(page)
        self.verticalScrollBar().setValue(scrolled)
        if focused in self.lists:
            self.lists[focused].setFocus()

    def _heading(self, text: str) -> None:
        heading = label(text, "strong")
        heading.setContentsMargins(0, 10 if self._form.count() else 0, 0, 0)
        self._form.addWidget(heading, self._form.rowCount(), 0, 1, 2)

    def _line(self, name: str, title: str, choice: Choice) -> None:
        self._row(title, choice)
        self.lists[name] = choice

    def _row(self, title: str, control: QWidget) -> None:
        at, caption = self._form.rowCount(), label(title, "muted", wrap=True)
        caption.setFixedWidth(108)
        control.setAccessibleName(title)
        self._form.addWidget(caption, at, 0)
        self._form.addWidget(control, at, 1)

    def _add_location(self, found: Inspection, one_location: bool) -> None:
        if len(found.locations) > 1:
            self._heading("Which location do you plan for?")
            names = {"": "All, each as a site"} | {name: name for name in found.locations}
            self._line(
                "location", "Plan for", Choice(names, found.location if one_location else "", self.located.emit)
            )

    def _add_period(self, found: Inspection) -> None:
        coverage = found.coverage
        if coverage is None:
            return
        title, captions, value = _period_choices(coverage, self._choices.period)
        if len(captions) < 2:
            return
        yesterday = date.today() - timedelta(1)
        first, last = coverage.period or (yesterday - timedelta(29), yesterday)

        def choose(answer: str) -> None:
            self._choose("period", f"{first}..{last}" if answer == OTHER_DATES else answer or None)

        self._heading("Which days do the sales cover?")
        self._line("period", title, Choice(captions, value, choose))
        if value == OTHER_DATES:
            self._add_dates(first, last)

    def _add_dates(self, first: date, last: date) -> None:
        def choose() -> None:
            start, end = sorted(field.day for field in fields)
            if (start, end) != (first, last):
                self._choose("period", f"{start}..{end}")

        fields = self.dates = [DateField(first), DateField(last)]
        for title, field in zip(("From", "To"), fields, strict=True):
            field.setKeyboardTracking(False)  # or the file would be read again after each digit
            field.dateChanged.connect(choose)
            self._row(title, field)

    def _add_shared_skus(self, found: Inspection) -> None:
        if found.shared_skus:
            self._heading("Some variants share a SKU")
            text = (
                f"Such as {listed(found.shared_skus, 2)}. Apart, each gets an order of its own. Those that "
                "your store or your sales have as one product stay so, unless you choose Always apart."
            )
            self._form.addWidget(label(text, "muted", wrap=True), self._form.rowCount(), 0, 1, 2)
            choice = Choice(
                _SHARED, self._choices.shared_skus or "", lambda key: self._choose("shared_skus", key or None)
            )
            self._line("shared_skus", "Plan them", choice)

    def _add_channels(self, found: Inspection) -> None:
        def tick(name: str, online: bool) -> None:
            channels = {**found.channels, name: online}
            self._choose("online_channels", tuple(each for each in channels if channels[each]))

        if found.channels:
            self._heading("Which sales are online?")
        for name in list(found.channels)[:_MOST_CHANNELS]:
            blank = "Rows without a channel" if len(found.channels) > 1 else "All sales in this file"
            box = self.channels[name] = QCheckBox(blank if name == NO_CHANNEL else formats.caption(name[:40]))
            box.setChecked(found.channels[name])
            box.toggled.connect(partial(tick, name))
            self._form.addWidget(box, self._form.rowCount(), 0, 1, 2)

    def _add_file(self, found: Inspection) -> None:
        unsettled = {doubt.topic for doubt in found.doubts if doubt.severity is Severity.ERROR}

        def add(topic: Topic, title: str, captions: Mapping[Any, str], value: Any) -> None:
            choice = Choice(captions, None if topic in unsettled else value, partial(self._choose, topic.value))
            self._line(topic.value, title, choice)

        self._heading("The file")
        add(Topic.KIND, "Holds", {kind: kind.sheet for kind in TableKind}, found.kind)
        if len(found.sheets) > 1:
            sheets = {name: name for name in found.sheets}
            if found.path.suffix.lower() == ".zip":
                add(Topic.SHEET, "Files", {None: "All in the zip", **sheets}, self._choices.sheet)
            else:
                add(Topic.SHEET, "Sheet", sheets, found.sheet)
        rows = {at: f"{at}:  {', '.join(filter(None, cells))[:60]}" for at, cells in enumerate(found.top, 1)}
        none = {} if found.header_row else {None: "The file has no headers"}
        add(Topic.HEADER_ROW, "Header row", {**none, **rows}, found.header_row or None)
        for topic, title, captions in (
            (Topic.DECIMAL, "Numbers", _DECIMALS),
            (Topic.DATE_ORDER, "Dates", _DATE_ORDERS),
        ):
            value = getattr(self._choices, topic) or getattr(found, topic)
            if value or topic in unsettled:
                add(topic, title, captions, value)
        if found.encoding and (self._choices.encoding or not found.encoding.startswith("utf")):
            add(Topic.ENCODING, "Alphabet", {found.encoding: found.encoding} | _ENCODINGS, found.encoding)

    def _add_columns(self, found: Inspection) -> None:
        texts = list(found.headers.values())
        headers = {"": "–"} | {
            text if text and texts.count(text) == 1 else letter: f"{letter}:  {text}"
            for letter, text in found.headers.items()
        }
        by_letter = dict(zip(found.headers, list(headers)[1:], strict=False))
        few = len(found.wanted) <= _FEW_COLUMNS
        first = [key for key in found.wanted if few or key in found.columns or key in _USUAL]
        rest = [key for key in found.wanted if key not in first]
        for heading, keys in (("Columns", first), ("Further columns", rest)):
            if keys:
                self._heading(heading)
            for key in keys:
                name = found.columns.get(key, "")
                value = name if name in headers else by_letter.get(name)
                choice = Choice(headers, value, partial(self._choose_column, found, key))
                choice.setToolTip(formats.tooltip(found.wanted[key].help))
                self._line(f"column {key}", found.wanted[key].title, choice)

    def _choose(self, name: str, value: Any) -> None:
        changes: dict[str, Any] = {name: value}
        if name in ("kind", "sheet", "header_row"):  # another table has other headers
            changes["columns"] = {}
        if name == "sheet":
            changes |= {"header_row": None, "kind": None}
        self._emit(replace(self._choices, **changes))

    def _choose_column(self, found: Inspection, key: str, header: str) -> None:
        """A column holds one thing, so whatever else it was read as lets go of it."""
        freed = {other: "" for other, name in found.columns.items() if header and name == header}
        self._emit(replace(self._choices, columns={**self._choices.columns, **freed, key: header}))

    def _emit(self, choices: Choices) -> None:
        self._choices = choices
        self.chosen.emit(choices)


def _period_choices(coverage: Coverage, chosen: str | None) -> tuple[str, dict[str, str], str | None]:
    """The list's title, its captions by the value of `Choices.period`, and the value that is in use."""
    optional = {NOT_SALES: "These are no sales"} if coverage.optional else {}
    if coverage.is_one_total:
        value = chosen if chosen in _LENGTHS else OTHER_DATES if coverage.period else None
        return "Sold in", {**_LENGTHS, OTHER_DATES: "These dates", **optional}, value
    if coverage.lacks_year and coverage.period:
        year, now = coverage.period.first.year, date.today().year
        years = sorted({year, *range(now - _YEARS_OFFERED + 1, now + 1)}, reverse=True)
        return "First year", {str(each): str(each) for each in years} | optional, str(year)
    steps = dict(zip(STEPS, _STEPS, strict=True)) if coverage.step else {"": "As its label says"}
    return "A figure is for", steps | optional, coverage.step or ""
