"""Which sheets of a workbook are read, and as what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from omniplanner.domain.calendar import FULL_MONTHS, MONTHS
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError
from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading.diagnostics import Doubt, Topic
from omniplanner.spreadsheets.reading.formats.files import explained
from omniplanner.spreadsheets.reading.formats.grid import CellGrid
from omniplanner.spreadsheets.reading.layouts.places import claim_places, is_place
from omniplanner.spreadsheets.reading.layouts.recognise import Recognised, recognise, without_header
from omniplanner.spreadsheets.reading.layouts.totals import with_totals
from omniplanner.spreadsheets.reading.layouts.unnamed_columns import claim_arrival, claim_kind_columns
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, words
from omniplanner.spreadsheets.reading.synonyms import SHEET_NAMES

_PERIOD = re.compile(
    rf"(?i)\b(?:19|20)\d\d\b|^(?:{'|'.join((*MONTHS, *FULL_MONTHS))}|week|wk|old)\b[\d\W]*$|\b(?:year|month|"
    "week)$"
)
_OWN_NAMES = {fold(kind.sheet): kind for kind in TableKind}
_RESULTS = "Summary|Orders|Split|Policies|Problems|Buying calendar|Peaks|Waste|Expiring|To send"

_SECOND_SHEET_NOT_READ = ProblemKind.of(
    "second_sheet_not_read",
    "The sheet “{read}” was read as {table}. The sheet “{unread}” looks like that too, and was not read.",
)
_SHEETS_NOT_READ = ProblemKind.of("sheets_not_read", "These sheets were not read: {sheets}.")
_UNKNOWN_SHEET = ProblemKind.of("unknown_sheet", "There is no sheet “{sheet}”. The sheets are {names}.")


@dataclass
class Selection:
    """The sheets of one workbook that will be read, and what to say about the others."""

    tables: list[tuple[CellGrid, Recognised]] = field(default_factory=list)  # the main one first
    doubts: list[Doubt] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Further lists of stock, each with the doubt that says it was not read. They may be other sites'.
    spare: list[tuple[CellGrid, Recognised, Doubt]] = field(default_factory=list)


def select(grids: Sequence[CellGrid], choices: Choices, only: TableKind | None) -> Selection:
    """One sheet for each kind of table. `only` is the kind that the file was given as."""
    chosen = next(
        (each for each in grids if choices.sheet and fold(each.sheet or "") == fold(choices.sheet)), None
    )
    inputs = _inputs(grids, chosen)
    main = chosen or (inputs[0] if len(inputs) == 1 else None)
    found = []
    for grid in inputs:
        named = _OWN_NAMES.get(fold(grid.sheet or ""))
        if only and grid is not main and named not in (None, only):
            continue
        # A header row or a kind that was chosen is about the main table, and the other sheets keep theirs.
        is_main = grid is main or (main is None and named in (None, only or TableKind.PRODUCTS))
        kind = (only or choices.kind) if grid is main else None
        with explained(grid.file, grid.sheet):
            made = _recognise(grid, choices if is_main else choices.without_places(), kind or named, only)
            made = made and with_totals(grid, made, choices, kind or named or only)
            if made and is_main:
                made = without_header(grid.head, made, choices, kind or named or only)
        if made and made.kind is TableKind.ORDERS:
            claim_arrival(made.match, grid.head[made.row + 1 :], grid.saved)
        if made:
            claim_kind_columns(made.match, grid.head[made.row + 1 :])
            claim_places(made.match, grid.head[made.row + 1 :])
            found.append((grid, made))
    selection = _best_of_each_kind(found, chosen)
    selection.tables += [(grid, made.beside) for grid, made in selection.tables if made.beside]
    return selection


def _inputs(grids: Sequence[CellGrid], chosen: CellGrid | None) -> list[CellGrid]:
    """Without an exported plan's results, the template's help, and sheets that are hidden."""
    names = {fold(grid.sheet or "") for grid in grids}
    exported = "products" in names and len(names.intersection(words(_RESULTS)) - {"orders"}) >= 2
    skipped = (*(words(_RESULTS) if exported else ()), *(("help",) if len(grids) > 1 else ()))
    return [
        grid
        for grid in grids
        if grid is chosen
        or (name := fold(grid.sheet or "")) in _OWN_NAMES
        or not (name in skipped or (grid.hidden and len(grids) > 1))
    ]


def _recognise(
    grid: CellGrid, choices: Choices, kind: TableKind | None, only: TableKind | None
) -> Recognised | None:
    if kind:
        found = recognise(grid.head, choices, kind)
        # A sheet called Kits may as well list the kits that the shop buys ready-made.
        if not (found and found.lacking and kind is TableKind.KITS and not only and not choices.kind):
            return found
    name = fold(grid.sheet or "")
    hint = only or next((kind for kind, names in SHEET_NAMES.items() if name in words(names)), None)
    hinted = recognise(grid.head, choices, hint) if hint else None
    if hinted and (only or not hinted.lacking):
        return hinted
    return recognise(grid.head, choices, None)


def _best_of_each_kind(found: list[tuple[CellGrid, Recognised]], chosen: CellGrid | None) -> Selection:
    def rank(each: tuple[CellGrid, Recognised]) -> tuple[bool, bool, bool, tuple[int, bool]]:
        grid, made = each
        named = (
            _OWN_NAMES.get(fold(grid.sheet or "")) not in (None, TableKind.KITS) or made.kind is TableKind.KITS
        )
        return grid is chosen, named, not made.lacking, made.merit

    ranked = sorted(found, key=rank, reverse=True)
    selection = Selection()
    taken: dict[TableKind, tuple[CellGrid, Recognised]] = {}
    unread = []
    for grid, made in ranked:
        is_table = any(rank((grid, made))[:2]) or (not made.lacking and made.merit[0] > 1) or not taken
        if is_table and made.kind not in taken:
            taken[made.kind] = grid, made
        elif is_table and made.kind is TableKind.SALES and not chosen and not rank(taken[made.kind])[1]:
            selection.tables.append((grid, made))  # such as a sheet for each year
        elif (
            is_table
            and not chosen
            and not rank(taken[made.kind])[1]
            and _continues(grid, made, taken, selection)
        ):
            taken[made.kind][1].match.is_part = made.match.is_part = True
            selection.tables.append((grid, made))
        elif is_table and chosen is not (first := taken[made.kind][0]):
            message = _SECOND_SHEET_NOT_READ(read=first.sheet, table=made.kind.sheet, unread=grid.sheet)
            selection.doubts.append(Doubt(Topic.SHEET, Severity.WARNING, message, "--sheet NAME", grid.file))
            if made.kind is TableKind.PRODUCTS and made.match.has("on_hand") and not chosen:
                selection.spare.append((grid, made, selection.doubts[-1]))
        else:
            unread.append(grid)
    first_products = sorted(
        taken.values(), key=lambda each: (each[0] is not chosen, list(TableKind).index(each[1].kind))
    )
    selection.tables = first_products + selection.tables
    if unread:
        message = _SHEETS_NOT_READ(sheets=listed([grid.sheet or "" for grid in unread]))
        selection.problems.append(Problem(Severity.NOTE, message, unread[0].file))
    return selection


def _continues(
    grid: CellGrid, made: Recognised, taken: dict[TableKind, tuple[CellGrid, Recognised]], selection: Selection
) -> bool:
    """Whether a sheet lists another supplier's products or another place's stock. Last month's does not."""
    first = taken[made.kind]
    if all(is_place(sheet.sheet or "") and each.match.has("on_hand") for sheet, each in (first, (grid, made))):
        return True
    vital = [{role for role in ("price", "on_hand") if each.match.has(role)} for each in (made, first[1])]
    if made.kind is not TableKind.PRODUCTS or not vital[0] or vital[0] != vital[1]:
        return False
    if any(_PERIOD.search(each.sheet or "") for each in (grid, first[0])):
        return False
    earlier = [first, *(each for each in selection.tables if each[1].kind is made.kind)]
    own = _first_products(grid, made)
    return bool(own) and all(2 * len(own & _first_products(*each)) < len(own) for each in earlier)


def _first_products(grid: CellGrid, made: Recognised) -> set[str]:
    column = made.match.columns.get("sku", made.match.columns.get("name", 0))
    return {fold(row[column]) for row in grid.head[made.row + 1 :] if column < len(row)} - {"", "total"}


def with_sheet(books: list[list[CellGrid]], sheet: str | None, strict: bool) -> list[list[CellGrid]]:
    """For a zip, only the file that `sheet` names. Refuses a sheet that a workbook does not have."""
    if not sheet:
        return books
    members = [book for book in books if book and book[0].file.endswith(f"/{sheet}")]
    names = [grid.sheet for book in books for grid in book if grid.sheet]
    if strict and names and not members and fold(sheet) not in map(fold, names):
        raise UserError(_UNKNOWN_SHEET(sheet=sheet, names=listed(names)), books[0][0].file)
    return members or books
