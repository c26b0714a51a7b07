"""What the program has to tell the manager about their input."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

# Store files keep this sentence, and it is all that marks a row as an omission there. Do not reword it.
_MARK = " The plan is made without it, and may be wrong."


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


def as_omission(error: Problem, sku: str | None) -> Problem:
    """A row's error, so that it shows on the line of `sku`, or with None on every line."""
    return replace(error, message=error.message + _MARK, sku=sku)


def refuses_table(problem: Problem) -> bool:
    """Whether a whole file or sheet was not used."""
    return problem.severity is Severity.ERROR and bool(problem.file) and not (problem.cell or problem.sku)


def is_omission(problem: Problem) -> bool:
    """Whether input was not used, although the products that it may concern are still planned."""
    return refuses_table(problem) or problem.message.endswith(_MARK)


class Omissions:
    """The warning about unused input that each line of a plan gets."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        places: defaultdict[str | None, list[str]] = defaultdict(list)
        for problem in filter(is_omission, dict.fromkeys(problems)):
            places[problem.sku].append(problem.place)
        common = places.pop(None, [])
        self._everyone = _warning(common)
        self._own = {sku: _warning(own + common) for sku, own in places.items()}

    def of(self, sku: str) -> tuple[str, ...]:
        return self._own.get(sku, self._everyone)


def _warning(places: list[str]) -> tuple[str, ...]:
    if not places:
        return ()
    more = f", and {len(places) - 1:,} more" if len(places) > 1 else ""
    return (
        f"This line may be wrong, because input that may concern it was not used ({places[0]}{more}). "
        "Correct that, and read the files again.",
    )
