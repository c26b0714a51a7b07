"""A workbook's colours, number formats and column widths, and what its input cells say and accept."""

from datetime import date
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from omniplanner.domain.calendar import WEEKDAY_NAMES
from omniplanner.domain.columns import Column, Kind
from omniplanner.spreadsheets.writing.explanation import accepted, if_blank
from omniplanner.spreadsheets.writing.table import Plain, Style

_INK, _PALE, _RULE = "#1F4E5F", "#DDE9ED", "#D0D7DA"
WIDEST = {Style.TEXT: 44, Style.PROSE: 70, Style.HEADING: 70}  # characters; longer text wraps
_WORDS = (*WIDEST, Style.CODE)
_CAPITALS = 1.2  # how much wider a code is than ordinary text
_NUMBER_FORMATS = {
    Style.TEXT: "@",  # also what is typed here later stays text: 0017, =1+1
    Style.CODE: "@",
    Style.PROSE: "@",
    Style.HEADING: "@",
    Style.COUNT: "#,##0",
    Style.NUMBER: "General",
    Style.MONEY: "#,##0.00",
    Style.UNIT_MONEY: "#,##0.00##",
    Style.RATE: "0.00%",
    Style.DATE: "ddd d mmm yyyy",
}


class Looks:
    """One workbook's cell formats."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self.blank = self._each_style({})
        self.cell = self._each_style({"bottom": 1, "bottom_color": _RULE})
        self.cell[Style.HEADING].set_bold()
        self.cell[Style.HEADING].set_bg_color(_PALE)
        self.total = self._each_style({"bold": True, "top": 1, "top_color": _INK})
        self.fact = self._each_style({"bold": True, "align": "left", "indent": 1})
        header = {"bold": True, "text_wrap": True, "num_format": "@", "left": 1, "left_color": "white"}
        self.header = self._each_style(header | {"bg_color": _INK, "font_color": "white"})
        self.optional_header = self._each_style(header | {"bg_color": _PALE, "font_color": _INK})
        title = {"bold": True, "font_size": 16, "font_color": _INK, "text_wrap": False}
        self.title = self._each_style(title)[Style.TEXT]
        self.note = self.blank[Style.PROSE]

    def _each_style(self, extra: dict[str, Any]) -> dict[Style, Any]:
        return {
            style: self._book.add_format(
                {
                    "num_format": number_format,
                    "align": "left" if style in _WORDS else "right",
                    "indent": int(style in _WORDS),  # keeps text apart from a number on its left
                    "valign": "top",
                    "text_wrap": style in WIDEST,
                }
                | extra
            )
            for style, number_format in _NUMBER_FORMATS.items()
        }


def width_of(value: Plain, style: Style) -> int:
    """About how many characters wide a column must be to show `value`."""
    if isinstance(value, str) and style is Style.CODE:
        return min(round(_CAPITALS * len(value)), WIDEST[Style.PROSE])
    if isinstance(value, str):
        return min(len(value), WIDEST.get(style, WIDEST[Style.TEXT]))
    if isinstance(value, date):
        return len("Wed 30 Sep 2026")
    if value is None:
        return 0
    return len(f"{value:,.0f}") + (0 if style is Style.COUNT else 5)


def is_required(column: Column) -> bool:
    """Whether a manager who starts from nothing has to fill this column in."""
    return column.blank.startswith("required") or column.key in {"sku", "store_demand", "online_demand"}


def validation(column: Column, row: int, position: int) -> dict[str, Any]:
    """XlsxWriter's rule for a range of `column` whose first cell is at `row` and `position`."""
    return {
        "input_title": column.title,
        "input_message": f"{column.help} If blank: {if_blank(column)}."[:255],
        "error_title": column.title,
        "error_message": f"Enter {accepted(column)}.",
    } | _test(column, xl_rowcol_to_cell(row, position))


def _test(column: Column, cell: str) -> dict[str, Any]:
    between = {"criteria": "between", "minimum": column.lowest, "maximum": column.highest}
    if column.key == "lead_time":  # which may also be text
        in_range = f"AND(ISNUMBER({cell}),{cell}>={column.lowest},{cell}<={column.highest})"
        return _advice(f'=OR({in_range},ISNUMBER(SEARCH(" day",{cell})))')
    match column.kind:
        case Kind.COUNT:  # goods by weight have decimals
            return {"validate": "decimal"} | between | {"minimum": column.for_measured_goods().lowest}
        case Kind.DAYS:
            return {"validate": "integer"} | between
        case Kind.MONEY | Kind.NUMBER | Kind.RATE:
            return {"validate": "decimal"} | between
        case Kind.DATE:
            return {"validate": "date", "criteria": ">=", "value": date(2000, 1, 1)}
        case Kind.FLAG:
            return {"validate": "list", "source": ["yes", "no"]}
        case Kind.PATTERN:
            return _advice(f'=LEN(TRIM({cell}))-LEN(SUBSTITUTE({cell}," ",""))={column.weights - 1}')
        case Kind.WEEKDAYS:
            searches = ",".join(f'SEARCH("{name}",{cell})' for name in WEEKDAY_NAMES)
            return _advice(f"=COUNT({searches})>0")
    if column.key == "channel":
        return {"validate": "list", "source": ["store", "online"]}
    return {"validate": "any"}


def _advice(formula: str) -> dict[str, Any]:
    """Only a warning, because import understands more spellings than a formula can."""
    return {"validate": "custom", "value": formula, "error_type": "warning"}
