"""When opened files give no result at all."""

from collections.abc import Sequence

from omniplanner.domain.problems import Problem, Severity, UserError
from omniplanner.domain.sources import NO_CHANNEL, Choices, TableKind
from omniplanner.spreadsheets.reading.guesses import NoRows, Unsettled
from omniplanner.spreadsheets.reading.open_file import Opened
from omniplanner.spreadsheets.reading.parsing.text import fold
from omniplanner.spreadsheets.reading.remarks import listed
from omniplanner.spreadsheets.reading.table.typed_table import Table


def insist_on_answers(files: Sequence[Opened]) -> None:
    anything = any(opened.tables for opened in files)
    for opened in files:
        # A table that lacks a column is only left out, unless the plan would look complete and be wrong.
        vital = {
            (grid.file, grid.sheet)
            for grid, found in opened.selected
            if opened.given_as or not anything or found.kind is TableKind.ORDERS
        }
        doubts = [doubt for doubt in opened.doubts if (doubt.file, doubt.sheet) in vital]
        for doubt in doubts + [doubt for table in opened.tables for doubt in table.doubts]:
            if doubt.severity is Severity.ERROR:
                raise Unsettled(doubt, opened.path)


def insist_choices_apply(choices: Choices, tables: Sequence[Table]) -> None:
    """A mistyped option must not pass for one that was followed."""
    for key, header in choices.columns.items():
        if header and tables and not any(key in table.match.chosen for table in tables):
            headers = listed([text for text in tables[0].match.headers.texts if text], 20)
            message = f"There is no column “{header}” to read. The headers are {headers}."
            raise UserError(message, tables[0].file)
    sales = [table for table in tables if table.kind is TableKind.SALES]
    channels = {
        fold(name or NO_CHANNEL): name or NO_CHANNEL for each in sales for name in each.text("channel").values
    }
    for name in choices.online_channels or ():
        if channels and fold(name) and fold(name) not in channels:
            known = listed(list(channels.values()), 20)
            raise UserError(f"There is no channel “{name}”. The channels are {known}.")


def insist_on_rows(tables: Sequence[Table], failures: Sequence[Problem]) -> None:
    if any(map(len, tables)):
        return
    found = [*failures, *(problem for table in tables for problem in table.problems)]
    if error := next((each for each in found if each.severity is Severity.ERROR), None):
        raise UserError(error.message, error.file, error.sheet, error.cell)
    if not tables:
        raise UserError("No file was given. Name a spreadsheet or an export.")
    left_out = [each.message for each in found if each.message.startswith("Left out")]
    cure = left_out[0] if left_out else "Fill it in first."
    raise NoRows(
        f"This file has headers, but no rows to read below them. {cure}", tables[0].file, tables[0].sheet
    )
