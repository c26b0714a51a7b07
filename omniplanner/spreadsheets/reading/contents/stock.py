"""What the contents of a list of products show."""

from omniplanner.spreadsheets.reading.table.typed_table import Table


def judge_columns(table: Table) -> None: ...


def judge_rows(table: Table) -> None: ...
