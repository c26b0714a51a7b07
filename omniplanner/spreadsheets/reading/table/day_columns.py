"""Columns of days: in which unit their header counts, and what a column called Delivery days holds.

Some files give the supplier's weekdays under that header, and others the number of days that a delivery takes.
"""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean
from omniplanner.spreadsheets.reading.parsing.values import Notation
from omniplanner.spreadsheets.reading.table.demand_periods import settle_demand_periods
from omniplanner.spreadsheets.reading.table.typed_table import Table

_AMBIGUOUS = "Delivery days"


def settle_day_columns(table: Table) -> None:
    made = table.match
    if "delivery_days" in table.fields and "delivery_days" not in made.chosen:
        cells = table.fields["delivery_days"]
        if 2 * cells.where(_is_number).sum() > cells.where(clean).sum():
            index, _ = table.take_role("delivery_days")
            if not made.has("lead_time") and "lead_time" not in made.chosen:
                table.give_role("lead_time", index, cells)
    for role, index in made.columns.items():
        if index in made.headers.in_weeks:
            table.notations[role] = Notation(days_per_unit=7)
        elif index in made.headers.in_working_days:
            table.notations[role] = Notation(working_days=True)
    settle_demand_periods(table)
    if table.kind is TableKind.SETTINGS:
        pairs = table.text("setting").combine(table.fields["value"], plain_setting)
        table.fields["setting"], table.fields["value"] = pairs.map(_name), pairs.map(_value)


def plain_setting(name: str, value: Cell) -> tuple[str, Cell]:
    """A setting under a name that says the same whatever its value, and with working days in the value."""
    headers = Headers([name])
    if headers.in_working_days and (written := take_apart(clean(value))) and not written.unit:
        return "Lead time", f"{clean(value)} working days"
    if headers.has(_AMBIGUOUS) and _is_number(value):
        return "Lead time (weeks)" if headers.in_weeks else "Lead time", value
    return name, value


def _is_number(cell: Cell) -> bool:
    return take_apart(clean(cell)) is not None


def _name(setting: tuple[str, Cell]) -> Cell:
    return setting[0]


def _value(setting: tuple[str, Cell]) -> Cell:
    return setting[1]
