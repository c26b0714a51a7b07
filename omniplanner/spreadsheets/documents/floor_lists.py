"""The lists to carry around the store: what to move, what to throw away and what to count.

A count sheet that is filled in reads back as a count.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from omniplanner.domain.calendar import short_day
from omniplanner.domain.problems import counted
from omniplanner.domain.progress import Progress
from omniplanner.domain.units import quantity_text
from omniplanner.planning.count_sheet import CountLine
from omniplanner.planning.expiring import WasteList
from omniplanner.planning.moves import Move, MoveList
from omniplanner.planning.wording import money, small_money
from omniplanner.spreadsheets.documents.page import Html, Markup, page, text
from omniplanner.spreadsheets.documents.pick_list import walking_order
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style
from omniplanner.spreadsheets.writing.waste import ASSUMED, tasks, waste_list_table

_MOVE_FIELDS = (
    Field("Location"),
    Field("SKU", Style.CODE),
    Field("Name"),
    Field("On shelf", Style.COUNT),
    Field("Bring out", Style.COUNT),
    Field("Take back", Style.COUNT),
    Field("Shelf target", Style.COUNT),
    Field("Gain", Style.MONEY),
    Field("Dates on the shelf"),
)
_NAME, _GAIN = 2, 7

_HOW_TO_COUNT = (
    "Count the shelf and the back room together. Record any waste first. "
    "Write 0 if there are none, and leave blank what you did not count."
)


def write_move_list(path: str | Path, moves: MoveList, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, _move_table(moves).without_blank("Dates on the shelf"), progress)


def move_list_html(moves: MoveList) -> Html:
    """Paper is narrow: Gain and empty columns are left off, and the dates stand under the name."""
    rows = [
        [*(row := _move_row(move))[:_NAME], _with_dates(row[_NAME], move.dates), *row[_NAME + 1 :]]
        for move in moves.moves
    ]
    used = [at for at in range(_GAIN) if not rows or any(row[at] not in (None, "") for row in rows)]
    return page(
        replace(_move_table(moves), fields=[_MOVE_FIELDS[at] for at in used]),
        [[row[at] for at in used] for row in rows],
    )


def _with_dates(name: Cell, dates: str) -> Cell | Markup:
    if not dates:
        return name
    lines = [text(str(name))] * bool(name) + [f"<b>Dated {text(dates)}</b>"]
    return Markup("<br>".join(lines), max(len(str(name)), len(dates) + 10))


def _move_row(move: Move) -> Row:
    change = move.units or 0
    bring, take = (change if change > 0 else None), (-change if change < 0 else None)
    gain = None if move.units is None else move.gain
    name = f"{move.name} ({move.unit})".strip() if move.unit else move.name
    return move.location, move.sku, name, move.on_shelf, bring, take, move.target, gain, move.dates


def _move_table(moves: MoveList) -> OutputTable:
    rows, facts = list(map(_move_row, moves.moves)), [("Date", moves.day)]
    return OutputTable("Moves", _MOVE_FIELDS, rows, "Move list", facts, notes=move_list_notes(moves))


def move_list_notes(moves: MoveList) -> list[str]:
    notes = [] if moves.moves else ["There is nothing to move today."]
    if any(move.on_shelf is None for move in moves.moves):
        notes.append("Where no move is given, On shelf is not known: fill or empty the shelf to its target.")
    if moves.left_out:
        notes.append(
            f"Left out: {counted(moves.left_out, 'move')} worth less than {money(moves.threshold)} each in "
            f"today's expected profit ({small_money(moves.left_out_gain)} in all)."
        )
    return notes


def write_waste_list(path: str | Path, found: WasteList, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, waste_list_table(found), progress)


def waste_list_html(found: WasteList) -> Html:
    """Dates are as on a label, and the money is left off."""
    table = waste_list_table(found)
    fields = [field for field in table.fields if field.title not in ("Value", "Unit")]
    fields = [replace(field, style=Style.CODE) if field.style is Style.DATE else field for field in fields]
    notes = [f"* {note}" if note == ASSUMED else note for note in table.notes]
    return page(replace(table, fields=fields, notes=notes), list(_waste_rows(found)))


def _waste_rows(found: WasteList) -> Iterator[Row]:
    for task, each in tasks(found):
        last_day = short_day(each.last_day) + " *" * each.assumed
        quantities = (quantity_text(units, each.unit) for units in (each.quantity, each.wasted))
        yield task, each.location, each.sku, each.name, last_day, *quantities


@dataclass(frozen=True, slots=True)
class CountSheet:
    day: date
    site: str  # empty for a single shop
    lines: tuple[CountLine, ...]

    @classmethod
    def of(cls, lines: Iterable[CountLine], day: date, site: str = "") -> "CountSheet":
        """In the order of Location."""
        return cls(day, site, tuple(sorted(lines, key=lambda each: walking_order(each.location, each.sku))))


def write_count_sheet(path: str | Path, sheet: CountSheet, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, _count_table(sheet, sheet.site), progress)


def count_sheet_html(sheet: CountSheet) -> Html:
    title = f"Count sheet: {sheet.site}" if sheet.site else "Count sheet"
    facts: list[tuple[str, Cell]] = [("Date", sheet.day), ("Counted by", "")]
    return page(replace(_count_table(sheet), title=title, facts=facts, notes=[_HOW_TO_COUNT]))


def _count_table(sheet: CountSheet, site: str = "") -> OutputTable:
    fields = [Field("Site"), Field("Aisle"), Field("SKU", Style.CODE), Field("Name")]
    fields += [Field("Why count", Style.CODE), Field("Expected", Style.COUNT), Field("Unit", Style.CODE)]
    rows = [(site, e.location, e.sku, e.name, e.doubt.value, e.expected, e.unit, None) for e in sheet.lines]
    table = OutputTable("Count", [*fields, Field("Counted", Style.COUNT)], rows)
    return table.without_blank("Site", "Aisle", "Name", "Unit")
