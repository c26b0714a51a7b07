"""Joins the tables of all files into one store, or says why they give none."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError, is_omission
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import NO_CHANNEL, Choices, Sources, TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.orders_and_events import REPEATED_ORDERS_LEFT_OUT
from omniplanner.spreadsheets.reading.builders.products import read_products
from omniplanner.spreadsheets.reading.builders.shop import build_shop
from omniplanner.spreadsheets.reading.contents.kind import judge_beside_products
from omniplanner.spreadsheets.reading.contents.stock_values import look_for_stock
from omniplanner.spreadsheets.reading.diagnostics import NoRows, Topic, Unsettled
from omniplanner.spreadsheets.reading.open_file import Opened, open_site_sheets, open_tables
from omniplanner.spreadsheets.reading.parsing.text import fold, listed
from omniplanner.spreadsheets.reading.table.apply_layout import EXPORT_ROWS_LEFT_OUT
from omniplanner.spreadsheets.reading.table.drop_rows import TOTALS_LEFT_OUT
from omniplanner.spreadsheets.reading.table.locations import pick_locations
from omniplanner.spreadsheets.reading.table.notation import settle_notation
from omniplanner.spreadsheets.reading.table.periods import settle_periods
from omniplanner.spreadsheets.reading.table.shared_skus import keep_apart
from omniplanner.spreadsheets.reading.table.sites import name_sites, one_site, sites_named_in
from omniplanner.spreadsheets.reading.table.typed_table import ROWS_NOT_SALES, WRITE_OFFS_LEFT_OUT, Table
from omniplanner.spreadsheets.reading.table.written_units import allow_decimals

_SHEET_REPLACED = ProblemKind.of("sheet_replaced", "This sheet was not read, because {file} takes its place.")
_CHOSEN_COLUMN_MISSING = ProblemKind.of(
    "chosen_column_missing", "There is no column “{header}” to read. The headers are {headers}."
)
_UNKNOWN_CHANNEL = ProblemKind(
    "unknown_channel",
    "Sales in a channel that is not known",
    "There is no channel “{name}”. The channels are {known}.",
)
_NO_FILE_GIVEN = ProblemKind.of("no_file_given", "No file was given. Name a spreadsheet or an export.")
_LEFT_OUT = {
    EXPORT_ROWS_LEFT_OUT,
    TOTALS_LEFT_OUT,
    WRITE_OFFS_LEFT_OUT,
    REPEATED_ORDERS_LEFT_OUT,
    ROWS_NOT_SALES,
}
_NO_ROWS = ProblemKind.of("no_rows", "This file has headers, but no rows to read below them. {cure}")


@dataclass(frozen=True)
class Reading:
    """What `read_store` returns: the store that the files describe, and all that was found wrong in them."""

    store: Store
    problems: list[Problem]


def read_store(
    sources: Sources, progress: Progress | None = None, base: Store | None = None, edited: Store | None = None
) -> Reading:
    """Read all of `sources`, on top of `base` if there is one.

    `edited` is the store that is being refreshed: the units, packs and kits that were typed there count too.
    Raises `Unsettled` when a file can be read in two ways, and `UserError` when nothing can be read.
    """
    files, failures = _open_all(sources, progress or Progress())
    _drop_replaced(files)
    if named := [name for opened in files for table in opened.tables for name in sites_named_in(table)]:
        for opened in files:
            open_site_sheets(opened, named, progress or Progress())
    tables = [table for opened in files for table in opened.tables]
    if not (base and base.products) and all(table.kind is not TableKind.PRODUCTS for table in tables):
        for table in tables:  # without products, open orders would be of no use: these are sales
            table.doubts = [doubt for doubt in table.doubts if doubt.topic is not Topic.KIND]
    edited = edited or base or Store()
    name = ""  # of the one site of a chain that is read
    if sources.location and edited.is_chain:
        base, edited = base and one_site(base, sources.location), one_site(edited, sources.location)
        name = edited.site.name
    sites = name_sites(tables, sources, edited, keeps_sites=bool(base and base.is_chain))
    look_for_stock(tables, edited)
    given = [sources.defaults, *(each.values for each in edited.catalogue.all_inputs)]
    allow_decimals(tables, {values.get("unit") for values in given})
    if not sites:
        pick_locations(tables, sources.location, sources.added_location)
    prepare(tables)
    _insist_on_answers(files)
    _insist_choices_apply(sources.common, tables)
    if base is None:
        _insist_on_rows(tables, failures)
    base = base or Store()
    keep_apart(tables, {**base.products, **edited.products})
    if sites:
        from omniplanner.spreadsheets.reading.chain import ChainReader

        store = ChainReader(tables, sites, base, sources, edited).read()
    else:
        offers = dict(base.catalogue.offers)
        lists = [
            each for each in tables if each.kind is TableKind.PRODUCTS and (len(each) or not each.locations)
        ]
        catalogue = read_products(lists, base.products, offers)
        judge_beside_products(tables, catalogue.products)
        store = build_shop(tables, catalogue, base.with_catalogue(offers=offers), sources.defaults, edited)
        store = store.with_site(name=name) if name else store
    for table in (each for each in tables if each.kind is TableKind.SALES):
        from omniplanner.spreadsheets.reading.contents.buyers import withhold_quoted_cells  # slow to import

        withhold_quoted_cells(table, store.products)
    _insist_on_answers(files)  # some questions arise only beside the other files
    problems = failures + [problem for opened in files for problem in _problems_of(opened)]
    overruled = {store.catalogue.settings.unreadable.get(key) for key in sources.defaults} - {None}
    problems = [problem for problem in problems if problem not in overruled]
    for_lines = (problem for problem in problems if is_omission(problem) or problem.on_line)
    return Reading(replace(store, problems=(*store.problems, *for_lines)), problems)


def prepare(tables: Sequence[Table]) -> None:
    allow_decimals(tables)
    for _, of_one_file in groupby(tables, lambda table: table.file):
        settle_notation(list(of_one_file))
    for table in tables:
        settle_periods(table)


def _problems_of(opened: Opened) -> list[Problem]:
    found = [problem for table in opened.tables for problem in table.problems]
    return [doubt.problem for doubt in opened.all_doubts] + opened.problems + found


def _open_all(sources: Sources, progress: Progress) -> tuple[list[Opened], list[Problem]]:
    files, failures = [], []
    for path, given_as in sources.paths.items():
        choices = sources.choices_for(path)
        try:
            files.append(open_tables(path, given_as, choices, progress))
        except UserError as error:
            # A plan without the open orders, or without a file whose name was mistyped, would look complete.
            found = os.path.exists(path)  # noqa: PTH110  `Path.exists` raises in a folder that is not ours
            if given_as or choices.kind is TableKind.ORDERS or not found or len(sources.paths) == 1:
                raise
            failures.append(error.problem)
    return files, failures


def _drop_replaced(files: Sequence[Opened]) -> None:
    """A table from a file of its own takes the place of a workbook's sheet."""
    given = {opened.given_as: opened.path.name for opened in files if opened.given_as}
    given.pop(TableKind.SUPPLIERS, None)  # those are joined by name
    given.pop(TableKind.SUPPLIER_LIST, None)
    for opened in files:
        for table in list(opened.tables) if len(opened.tables) > 1 and not opened.given_as else ():
            if table.sheet and table.kind in given:
                opened.tables.remove(table)
                if len(table):
                    message = _SHEET_REPLACED(file=given[table.kind])
                    opened.problems.append(Problem(Severity.NOTE, message, table.file, table.sheet))


def _insist_on_answers(files: Sequence[Opened]) -> None:
    anything = any(opened.tables for opened in files)
    for opened in files:
        # A table that lacks a column is only left out, unless the plan would look complete and be wrong.
        vital = {
            (grid.file, grid.sheet)
            for grid, found in opened.selected
            if opened.given_as or not anything or found.kind is TableKind.ORDERS
        }
        doubts = [doubt for doubt in opened.doubts if (doubt.file, doubt.sheet) in vital]
        doubts += [doubt for table in opened.tables for doubt in table.doubts]
        # A question's figures rest on the columns and the notation, so those are settled first.
        for doubt in sorted(doubts, key=lambda doubt: doubt.topic is Topic.QUESTION):
            if doubt.severity is Severity.ERROR:
                raise Unsettled(doubt, opened.path)


def _insist_choices_apply(choices: Choices, tables: Sequence[Table]) -> None:
    """A mistyped option must not pass for one that was followed."""
    for key, header in choices.columns.items():
        if header and tables and not any(key in table.match.chosen for table in tables):
            headers = listed([text for text in tables[0].match.headers.texts if text], 20)
            raise UserError(_CHOSEN_COLUMN_MISSING(header=header, headers=headers), tables[0].file)
    sales = [table for table in tables if table.kind is TableKind.SALES]
    channels = {
        fold(name or NO_CHANNEL): name or NO_CHANNEL for each in sales for name in each.text("channel").values
    }
    for name in choices.online_channels or ():
        if channels and fold(name) and fold(name) not in channels:
            known = listed(list(channels.values()), 20)
            raise UserError(_UNKNOWN_CHANNEL(name=name, known=known))


def _insist_on_rows(tables: Sequence[Table], failures: Sequence[Problem]) -> None:
    if any(map(len, tables)):
        return
    found = [*failures, *(problem for table in tables for problem in table.problems)]
    if error := next((each for each in found if each.severity is Severity.ERROR), None):
        raise UserError(error.finding, error.file, error.sheet, error.cell)
    if not tables:
        raise UserError(_NO_FILE_GIVEN())
    left_out = [each.message for each in found if each.kind in _LEFT_OUT]
    cure = left_out[0] if left_out else "Fill it in first."
    raise NoRows(_NO_ROWS(cure=cure), tables[0].file, tables[0].sheet)
