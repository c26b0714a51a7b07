"""A shop's export with every cell as it stands, so that it can be filled in and given back."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell, column_of, letter
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.open_file import open_tables
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed
from omniplanner.spreadsheets.reading.table.locations import locations_of
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.writing.files import atomic_write

_NUMBER = re.compile(r"'?([-+]?\d+(?:[.,]\d+)?)")
_CUT_CODE = re.compile(r"\d([.,]\d+)?E\+[1-9]\d")

_UNKNOWN_LOCATION = ProblemKind(
    "upload_unknown_location",
    "The export lacks that location",
    "The web shop's export has no location “{name}”. Choose from {names}.",
)
_SITE_NOT_IN_EXPORT = ProblemKind(
    "upload_site_not_in_export",
    "The export lacks the site that ships online",
    "Online orders ship from {site}, but the web shop's locations are {names}. Say which of them to fill in; "
    "the command takes --web-location NAME.",
)
NO_PRICES = ProblemKind(
    "prices_wrong_export",
    "Not an export that takes prices",
    "This file cannot be filled in with prices. Choose the export of the products, with all columns, from "
    "Shopify (Products > Export), Square or WooCommerce.",
)
_NO_STOCK = ProblemKind(
    "upload_export_without_stock",
    "An export without stock",
    "This file has no column with the stock. Choose the web shop's export of its stock, with all columns. "
    "In Odoo, leave “I want to update data” unticked, and add External ID.",
)

_NOT_FILLED_IN = ProblemKind(
    "upload_workbook_unreadable",
    "The workbook cannot be filled in",
    "This workbook cannot be filled in as it is. Export it afresh, or choose a name that ends in .csv.",
)


@dataclass(frozen=True, slots=True)
class ExportRow:
    number: int  # as a spreadsheet counts
    cells: Sequence[str]
    sku: str
    name: str  # with its options, as the reader names a variant
    group: str  # the handle that an article's variants share
    counted: bool  # the shop keeps a count of it at this location


@dataclass(frozen=True)
class ShopExport:
    path: Path
    layout: str
    shop: str
    headers: Sequence[str]
    separator: str | None  # None for a workbook
    locations: Sequence[str]
    location: str | None
    stock_column: int  # that of `location`
    rows: Sequence[ExportRow]  # the products at `location`
    row_per_lot: bool
    sheet: str | None
    header_row: int  # as a spreadsheet counts
    cells: Sequence[Sequence[str]]  # of every row below the header
    columns: Mapping[str, int]  # by what the reader takes them for

    @property
    def is_resaved(self) -> bool:
        """Whether a spreadsheet program has changed its separators, or cut a long code to `2.1E+11`."""
        cells = (cell for row in self.rows for cell in row.cells)
        return self.separator not in (",", None) or any(map(_CUT_CODE.fullmatch, cells))

    @cached_property
    def has_fractions(self) -> bool:
        """Whether any stock figure has decimals."""
        return any((number_in_cell(row.cells[self.stock_column]) or 0) % 1 for row in self.rows)

    def column(self, listing: str) -> int | None:
        """The first column that has one of these headers."""
        return next(Headers(self.headers).find(listing), None)

    def located(self, listing: str) -> dict[str, int]:
        return Headers(self.headers).find_located(listing)


def number_in_cell(cell: str) -> float | None:
    found = _NUMBER.fullmatch(cell.strip())
    return float(found[1].replace(",", ".")) if found else None


def read_export(
    path: Path,
    location: str | None = None,
    usual: Sequence[str] = (),
    progress: Progress | None = None,
    site: str = "",
    needs_stock: bool = True,
) -> ShopExport:
    """At `location`, or else at the first of `usual` that it has, or else at its first. Raises `UserError`.

    `site` is the one of a chain that ships online. Among several locations, only its own is then taken unasked.
    Where it has no stock and `needs_stock` is false, no row is counted.
    """
    progress = progress or Progress()
    opened = open_tables(path, None, Choices(), progress)
    grid, found = opened.selected[0]
    table = opened.tables[0] if opened.tables and not found.lacking else None
    if (
        table is None
        or table.kind is not TableKind.PRODUCTS
        or (needs_stock and not table.match.has("on_hand"))
    ):
        raise UserError((_NO_STOCK if needs_stock else NO_PRICES)(), path.name)
    locations = locations_of(table)
    spelt = {fold(name): name for name in locations}
    if location and locations and fold(location) not in spelt:
        raise UserError(_UNKNOWN_LOCATION(name=location, names=listed(locations, 20)), path.name)
    if site and not location and len(locations) > 1:
        if fold(site) not in spelt:
            raise UserError(_SITE_NOT_IN_EXPORT(site=site, names=listed(locations, 20)), path.name)
        location = site
    here = next(
        (spelt[fold(name)] for name in (location or "", *usual, *locations) if fold(name) in spelt), None
    )
    located = table.match.located.get("on_hand")
    columns = {role: column_of(each) for role, each in table.letters.items() if each}
    stock = located[here or ""] if located else columns.get("on_hand", 0)
    headers = table.match.headers.texts
    body = grid.body(found.row + 1, dict.fromkeys(range(len(headers))), limits.ROWS, progress)
    cells = list(zip(*(body.columns[at].map(_text).tolist() for at in range(len(headers))), strict=True))
    layout = table.layout
    export = ShopExport(
        *(path, layout.name, layout.shop, headers, grid.separator, locations, here, stock, ()),
        *(layout.row_per_lot, grid.sheet, table.header_row, cells, columns),
    )
    return replace(export, rows=_rows(table, cells, export))


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else clean(cell)


def _rows(table: Table, cells: Sequence[Sequence[str]], export: ShopExport) -> list[ExportRow]:
    skus, names, groups, sites = (
        table.parsed("sku"),
        table.parsed("name"),
        table.text("group"),
        table.text("site"),
    )
    # The reader has blanked the figures that mean nothing, such as those of untracked products.
    stocks = (
        table.located["on_hand"][export.location or ""]
        if "on_hand" in table.located
        else table.fields.get("on_hand")
    )
    rows = []
    for index, number in enumerate(table.rows.tolist()):
        sku, name = skus[index] or "", names[index] or ""
        elsewhere = "site" in table.fields and fold(sites[index]) != fold(export.location or "")
        if isinstance(sku, str) and isinstance(name, str) and number not in table.broken and not elsewhere:
            own = cells[number - table.header_row - 1]
            counted = (
                stocks is not None
                and bool(clean(stocks[index]))
                and number_in_cell(own[export.stock_column]) is not None
            )
            rows.append(ExportRow(number, own, sku, name, groups[index], counted))
    return rows


def fill_in_column(path: str | Path, export: ShopExport, column: int, units: Mapping[int, float]) -> None:
    """Save a copy of `export` with `units`, by row number, in `column`. Raises `UserError`."""
    import openpyxl  # it would slow every start

    try:
        with warnings.catch_warnings(action="ignore"):
            # A shop's import reads values, and openpyxl would save a formula without its value.
            book = openpyxl.load_workbook(export.path, data_only=True, rich_text=True)
        sheet = book[export.sheet or ""]
    except Exception as error:  # openpyxl has no error class of its own for a malformed file
        raise UserError(_NOT_FILLED_IN(), export.path.name) from error
    last_row, last_column, gone = sheet.max_row, letter(sheet.max_column - 1), 0
    for row in range(export.header_row + 1, last_row + 1):
        cell = sheet.cell(row, column + 1)
        if row in units:
            cell.value = round(units[row], 3)
        elif cell.value not in (None, ""):  # the import would set the stock back to this old figure
            gone += 1
            continue
        if gone:
            sheet.move_range(f"A{row}:{last_column}{row}", rows=-gone)
    if gone:
        sheet.delete_rows(last_row - gone + 1, gone)
    with atomic_write(path) as file:
        book.save(file)
