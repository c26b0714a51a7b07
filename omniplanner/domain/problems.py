"""What the program has to tell the manager about their input."""

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    ERROR = "error"  # a row or a file was not used
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True, slots=True)
class Problem:
    """One finding. Its message says, in a manager's words, what is wrong and how to cure it."""

    severity: Severity
    message: str
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None
    sku: str | None = None

    @property
    def place(self) -> str:
        """Where to look, such as `stock.xlsx, Products, C7`."""
        return ", ".join(part for part in (self.file, self.sheet, self.cell) if part)


class UserError(Exception):
    """A request has no result, for a reason that the user can cure. Shown without a traceback."""

    def __init__(
        self, message: str, file: str | None = None, sheet: str | None = None, cell: str | None = None
    ) -> None:
        super().__init__(message)
        self.problem = Problem(Severity.ERROR, message, file, sheet, cell)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 product`, `5,000 products`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
