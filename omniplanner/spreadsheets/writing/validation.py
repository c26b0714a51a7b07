"""What a spreadsheet says about, and accepts in, the cells of an input column."""

from datetime import date
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from omniplanner.domain.calendar import WEEKDAY_NAMES
from omniplanner.domain.columns import Column, Kind
from omniplanner.spreadsheets.writing.explanation import accepted, if_blank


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
