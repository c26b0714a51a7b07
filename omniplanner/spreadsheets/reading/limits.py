"""How large a file may be. Within these limits, reading needs less than 3 GiB of memory."""

from omniplanner.domain.problems import ProblemKind, UserError

MIB = 1 << 20
TEXT_BYTES = 2048 * MIB  # of a delimited file, also once unpacked
WORKBOOK_BYTES = 512 * MIB  # packed or unpacked
LINES = 15_000_000  # of a delimited file
LINE_BYTES = 4 * MIB
SHEET_CELLS = 12_000_000  # in the rectangle from A1 to the last value
COLUMNS = 2_000
CELL_LENGTH = 32_767  # as in Excel
READ_CELLS = 150_000_000  # in the columns of one table that are read
DISTINCT_CELLS = 6_000_000  # among those
ROWS = 1_500_000  # of any table but sales
PRODUCTS = 500_000
ZIP_MEMBERS = 200

_FILE_TOO_LARGE = ProblemKind.of(
    "file_too_large",
    "This file is too large: it has more than {limit:,} {what}. Remove what is not needed, or split it into "
    "several files.",
)
_SHEET_TOO_LARGE = ProblemKind.of(
    "sheet_too_large",
    "A sheet is too large: its values reach row {rows:,} and column {columns:,}, and the limits are "
    "{sheet_cells:,} cells and {other_columns:,} columns. Delete any stray cells far below or beside the "
    "table, or save it as CSV.",
)


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise UserError(_FILE_TOO_LARGE(limit=limit, what=what))


def check_size(size: int, limit: int) -> None:
    check(-(-size // MIB), limit // MIB, "MB of data")


def check_extent(rows: int, columns: int) -> None:
    if rows * columns > SHEET_CELLS or columns > COLUMNS:
        raise UserError(
            _SHEET_TOO_LARGE(rows=rows, columns=columns, sheet_cells=SHEET_CELLS, other_columns=COLUMNS)
        )
