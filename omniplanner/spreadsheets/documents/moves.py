"""The move list, to carry around the store."""

from pathlib import Path

from omniplanner.domain.problems import counted
from omniplanner.domain.progress import Progress
from omniplanner.planning.moves import Move, MoveList
from omniplanner.planning.wording import money, small_money
from omniplanner.spreadsheets.documents.page import Html, Markup, page, text
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style

_FIELDS = (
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
_NAME, _GAIN, _DATES = 2, 7, 8


def write_move_list(path: str | Path, moves: MoveList, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    dated = any(move.dates for move in moves.moves)
    write_table(path, _table(moves, [at for at in range(len(_FIELDS)) if dated or at != _DATES]), progress)


def move_list_html(moves: MoveList) -> Html:
    """Paper is narrow: Gain and empty columns are left off, and the dates stand under the name."""
    rows = [
        [*(row := _row(move))[:_NAME], _with_dates(row[_NAME], move.dates), *row[_NAME + 1 :]]
        for move in moves.moves
    ]
    used = [at for at in range(_GAIN) if not rows or any(row[at] not in (None, "") for row in rows)]
    return page(_table(moves, used), [[row[at] for at in used] for row in rows])


def _with_dates(name: Cell, dates: str) -> Cell | Markup:
    if not dates:
        return name
    lines = [text(str(name))] * bool(name) + [f"<b>Dated {text(dates)}</b>"]
    return Markup("<br>".join(lines), max(len(str(name)), len(dates) + 10))


def _row(move: Move) -> Row:
    change = move.units or 0
    bring, take = (change if change > 0 else None), (-change if change < 0 else None)
    gain = None if move.units is None else move.gain
    name = f"{move.name} ({move.unit})".strip() if move.unit else move.name
    return move.location, move.sku, name, move.on_shelf, bring, take, move.target, gain, move.dates


def _table(moves: MoveList, columns: list[int]) -> OutputTable:
    rows = [[row[at] for at in columns] for row in map(_row, moves.moves)]
    fields = [_FIELDS[at] for at in columns]
    return OutputTable(
        "Moves", fields, rows, "Move list", [("Date", moves.day)], notes=move_list_notes(moves), size=len(rows)
    )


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
