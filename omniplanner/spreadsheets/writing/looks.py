"""The workbook's colours, number formats and column widths."""

from datetime import date
from typing import Any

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
