"""Lays one table out on one sheet, for the screen and for paper."""

import math
import textwrap
from collections.abc import Sequence
from datetime import date
from typing import Any

from omniplanner.spreadsheets.paper import uses_letter
from omniplanner.spreadsheets.writing.looks import WIDEST, Looks, is_required, validation, width_of
from omniplanner.spreadsheets.writing.table import (
    CHART_COLOURS,
    SHEET_ROWS,
    Cell,
    Field,
    OutputTable,
    Plain,
    Row,
    Style,
    Styled,
)
from omniplanner.spreadsheets.writing.text import fit_cell

_LINE = 15  # points
_MOST_LINES = 12
_NEVER_WRAPS = min(WIDEST.values())
_PADDING = 3  # characters
_PORTRAIT, _LANDSCAPE = 115, 190  # the most characters across a page that still print legibly
_FIRST_DATE = date(1900, 3, 1)  # spreadsheets disagree about earlier days
_DAY_ZERO = date(1899, 12, 30).toordinal()
_ROOM_TO_TYPE = {Style.TEXT: 16, Style.DATE: 15}


class SheetWriter:
    """Takes rows from top to bottom."""

    def __init__(self, sheet: Any, looks: Looks, table: OutputTable) -> None:
        self._sheet = sheet
        self._looks = looks
        self._table = table
        self._row = 0
        self._lines = 1  # of text in the current row
        self._formats = [looks.cell[field.style] for field in table.fields]
        self._widths = [_least_width(field) for field in table.fields]
        # Each column's longest text and largest number: cheaper to keep than every cell's width.
        self._longest = [""] * len(table.fields)
        self._largest = [0.0] * len(table.fields)
        self._introduce()
        self._header = self._row
        for column, field in enumerate(table.fields):
            optional = field.rule is not None and not is_required(field.rule)
            look = (looks.optional_header if optional else looks.header)[field.style]
            sheet.write_string(self._row, column, fit_cell(field.title), look)
        lines = max(map(_lines, (field.title for field in table.fields), self._widths))
        sheet.set_row(
            self._row, _LINE * lines + (3 if table.title else 12)
        )  # filter buttons sit below the words
        self._row += 1

    @property
    def room(self) -> int:
        """How many more rows fit."""
        table = self._table
        return SHEET_ROWS - self._row - bool(table.total) - (len(table.notes) + 1 if table.notes else 0)

    def add(self, row: Row) -> None:
        for column, (cell, look) in enumerate(zip(row, self._formats, strict=True)):
            if (
                isinstance(cell, float)
                and not cell.is_integer()
                and self._table.fields[column].style is Style.COUNT
            ):
                cell = Styled(cell, Style.NUMBER)  # goods by weight
            if isinstance(cell, Styled):
                self._write(column, cell.value, self._looks.cell[cell.style])
                if cell.rule is not None:
                    rule = validation(cell.rule, self._row, column)
                    self._sheet.data_validation(self._row, column, self._row, column, rule)
            elif cell is not None or self._table.fields[column].rule is None:
                self._write(column, cell, look)
        self._next_row()

    def add_chart(self, chart: Any) -> None:
        """Draw the rows so far beside the table: a series for each column after the first."""
        name, first, last = self._sheet.name, self._header + 1, self._row - 1
        for column, colour in zip(range(1, len(self._table.fields)), CHART_COLOURS, strict=False):
            series = {"name": [name, self._header, column], "values": [name, first, column, last, column]}
            chart.add_series({**series, "categories": [name, first, 0, last, 0], "fill": {"color": colour}})
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom"})
        chart.set_y_axis({"num_format": "#,##0"})
        chart.set_size({"width": 640, "height": 340})
        self._sheet.insert_chart(first, len(self._table.fields) + 1, chart)

    def finish(self, caption: str, last: bool) -> None:
        """Set up the sheet around its rows. The `last` sheet of a table gets its total and notes."""
        sheet, fields = self._sheet, self._table.fields
        if not self._table.title:
            sheet.autofilter(self._header, 0, self._row - 1, len(fields) - 1)
        if last and self._table.total:
            for column, (cell, field) in enumerate(zip(self._table.total, fields, strict=True)):
                value, style = _unwrap(cell, field.style)
                self._write(column, value, self._looks.total[style])
            self._next_row()
        widths = self._fitted()
        for column, field in enumerate(fields):
            self._set_column(column, field, widths[column])
        if last:
            self._row += 1
            self._say(self._table.notes)
        wide = sum(widths) > _LANDSCAPE
        if self._header < 12:  # more frozen rows would fill a small screen
            sheet.freeze_panes(self._header + 1, int(wide))
        if self._table.title:
            sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{SHEET_ROWS}"})
        self._set_up_printing(caption, sum(widths))

    def _write(self, column: int, value: Plain, look: Any) -> None:
        if isinstance(value, date):
            self._widths[column] = max(self._widths[column], width_of(value, Style.DATE))
            if value >= _FIRST_DATE:
                self._sheet.write_number(self._row, column, value.toordinal() - _DAY_ZERO, look)
                return
            value = value.isoformat()
        if isinstance(value, str):
            if value:
                self._sheet.write_string(self._row, column, fit_cell(value), look)
                if len(value) > len(self._longest[column]):
                    self._longest[column] = value
                style = self._table.fields[column].style
                if (len(value) > _NEVER_WRAPS or "\n" in value) and style is not Style.CODE:
                    widest = WIDEST.get(style, _NEVER_WRAPS)
                    self._lines = max(self._lines, _lines(value, widest))
                return
        elif value is not None and math.isfinite(value):
            self._sheet.write_number(self._row, column, value, look)
            if abs(value) > self._largest[column]:
                self._largest[column] = abs(value)
            return
        self._sheet.write_blank(self._row, column, None, look)

    def _next_row(self) -> None:
        """Make room for wrapped text, which LibreOffice would print over the next row."""
        if self._lines > 1:
            self._sheet.set_row(self._row, _LINE * self._lines)
            self._lines = 1
        self._row += 1

    def _introduce(self) -> None:
        if self._table.title:
            self._sheet.set_row(0, 2 * _LINE)
            self._sheet.write_string(0, 0, fit_cell(self._table.title), self._looks.title)
            self._row = 1
        self._say(self._table.lead)
        for label, cell in self._table.facts:
            value, style = _unwrap(cell, Style.TEXT)
            self._write(0, label, self._looks.blank[Style.TEXT])
            self._write(1, value, self._looks.fact[style])
            self._next_row()
        self._row += bool(self._table.facts or self._table.lead)

    def _say(self, sentences: Sequence[str]) -> None:
        last_column = len(self._table.fields) - 1
        for sentence in sentences:
            self._sheet.set_row(self._row, _LINE * _lines(sentence, sum(self._fitted()) - _PADDING) + 4)
            if last_column:
                self._sheet.merge_range(self._row, 0, self._row, last_column, "", self._looks.note)
            self._sheet.write_string(self._row, 0, fit_cell(sentence), self._looks.note)
            self._row += 1

    def _fitted(self) -> list[int]:
        """The widths that the cells so far need."""
        columns = zip(self._table.fields, self._widths, self._longest, self._largest, strict=True)
        return [
            max(least, width_of(text, field.style), width_of(number, field.style)) + _PADDING
            for field, least, text, number in columns
        ]

    def _set_column(self, column: int, field: Field, width: int) -> None:
        look = None if field.rule is None else self._formats[column]
        self._sheet.set_column(column, column, width, look)
        if field.rule is not None:
            first = self._header + 1
            rule = validation(field.rule, first, column)
            self._sheet.data_validation(first, column, SHEET_ROWS - 1, column, rule)

    def _set_up_printing(self, caption: str, width: int) -> None:
        sheet = self._sheet
        sheet.set_paper(1 if uses_letter() else 9)  # Excel's numbers for Letter and A4
        if width > _PORTRAIT:
            sheet.set_landscape()
        printed, columns = self._table.printed, self._table.printed_columns or len(self._table.fields)
        if printed == 0:  # a sheet cannot be left out, but its print area can be an empty cell
            sheet.print_area(0, columns + 1, 0, columns + 1)
            return
        if printed is not None:
            sheet.print_area(0, 0, min(self._header + printed, self._row - 1), columns - 1)
        pages = 1 if self._table.printed_columns or self._table.title else math.ceil(width / _LANDSCAPE)
        sheet.fit_to_pages(pages, 0)
        if pages > 1:
            sheet.repeat_columns(0)
        sheet.repeat_rows(self._header)
        sheet.set_margins(left=0.5, right=0.5, top=0.8, bottom=0.7)
        # `&` starts a code in a page header, which holds at most 255 characters.
        words = "".join(filter(str.isprintable, caption))[:100].replace("&", "&&")
        sheet.set_header("" if self._table.title else f"&L&B&A&R{words}")
        sheet.set_footer("&CPage &P of &N")


def _unwrap(cell: Cell, style: Style) -> tuple[Plain, Style]:
    if isinstance(cell, Styled):
        return cell.value, cell.style
    if isinstance(cell, date):
        return cell, Style.DATE
    return cell, Style.NUMBER if style is Style.TEXT and isinstance(cell, int | float) else style


def _lines(text: str, width: int) -> int:
    """About how many lines `text` takes in a column of `width` characters."""
    if len(text) > 2 * width * _MOST_LINES:  # wrapping is slow, and could only say the same
        return _MOST_LINES
    paragraphs = text[: width * _MOST_LINES].splitlines()
    return min(_MOST_LINES, sum(len(textwrap.wrap(paragraph, width)) or 1 for paragraph in paragraphs)) or 1


def _least_width(field: Field) -> int:
    """Room for the title on two lines, and for what will be typed."""
    words = field.title.split() if len(field.title) > 10 else [field.title]
    title = min(max(len(" ".join(words[:cut])), len(" ".join(words[cut:]))) for cut in range(len(words) + 1))
    return max(title + 1, field.width, _ROOM_TO_TYPE.get(field.style, 0) if field.rule else 0)
