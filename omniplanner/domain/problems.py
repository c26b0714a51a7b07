"""What the program has to tell the manager about their input.

Each kind of problem is declared once, in the module that finds it:

    _OVERDUE = ProblemKind("order_overdue", "Overdue orders", "An order of {units:# unit} was due on {day}.")

Calling it with its figures, as in `_OVERDUE(units=6, day=day)`, gives a `Finding`. A `Problem` adds how serious
that is and where, and a `UserError` raises it. Logic tests the kind or the figures. The sentence is made only
when something is shown, and a store file keeps the code and the figures, so any wording can be changed safely.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Integral, Real
from typing import Self

from omniplanner.domain.units import quantity_text

Figure = str | int | float

KINDS: dict[str, "ProblemKind"] = {}  # by code: those of the modules that are loaded

_FIELD = re.compile(r"\{(\w+)(?::([^{}]*))?\}")


class Severity(StrEnum):
    ERROR = "error"  # a row or a file was not used
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True, slots=True)
class ProblemKind:
    """One thing that can be wrong, and how to say it. Call it with the figures that its wording names."""

    code: str  # scripts rely on it, so it never changes once it is released
    heading: str  # a few words to stand above all problems of this kind
    # What is wrong and how to cure it. `{name}` and `{name:,.2f}` show a figure as in `str.format`, and
    # `{name:# product}` counts: `1 product`, `5,000 products`.
    wording: str

    def __post_init__(self) -> None:
        KINDS.setdefault(self.code, self)

    @classmethod
    def of(cls, code: str, wording: str) -> Self:
        """A kind whose code, such as `empty_file`, is its heading too."""
        return cls(code, code.replace("_", " ").capitalize(), wording)

    def __call__(self, **figures: object) -> "Finding":
        return Finding(self, tuple((name, _figure(value)) for name, value in figures.items()))


@dataclass(frozen=True, slots=True)
class Finding:
    """A kind of problem with the figures of one case. `str` words it."""

    kind: ProblemKind
    figures: tuple[tuple[str, Figure], ...] = ()
    remark: str = ""  # said after the kind's own wording

    def adding(self, remark: str) -> "Finding":
        """The same finding, with a further sentence."""
        return replace(self, remark=f"{self.remark} {remark}".strip())

    def __str__(self) -> str:
        figures = dict(self.figures)
        text = _FIELD.sub(lambda field: _show(figures[field[1]], field[2] or ""), self.kind.wording)
        return f"{text} {self.remark}" if self.remark else text


def _figure(value: object) -> Figure:
    """A number or text, which a store file can keep. Dates and the like become text."""
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


def _show(figure: Figure, style: str) -> str:
    return counted(float(figure), style[2:]) if style.startswith("# ") else format(figure, style)


@dataclass(frozen=True, slots=True)
class Problem:
    """A finding, with how serious it is and where to look."""

    severity: Severity
    finding: Finding
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None
    sku: str | None = None
    omitted: bool = False  # a row was not used, and the products that it may concern are still planned
    on_line: bool = False  # it bears on the order of `sku`, so that product's line of the plan repeats it

    @property
    def kind(self) -> ProblemKind:
        return self.finding.kind

    @property
    def code(self) -> str:
        return self.kind.code

    @property
    def message(self) -> str:
        """What is wrong and how to cure it, in a manager's words."""
        return f"{self.finding}{' The plan is made without it, and may be wrong.' * self.omitted}"

    @property
    def place(self) -> str:
        """Where to look, such as `stock.xlsx, Products, C7`."""
        return ", ".join(part for part in (self.file, self.sheet, self.cell) if part)


class UserError(Exception):
    """A request has no result, for a reason that the user can cure. Shown without a traceback."""

    def __init__(
        self, finding: Finding, file: str | None = None, sheet: str | None = None, cell: str | None = None
    ) -> None:
        super().__init__(finding)
        self.problem = Problem(Severity.ERROR, finding, file, sheet, cell)


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """`1 product`, `5,000 products`."""
    return f"{quantity_text(count)} {noun if count == 1 else plural or noun + 's'}"


def as_omission(error: Problem, sku: str | None) -> Problem:
    """Mark a row's error as unused input, to warn of on the line of `sku`, or with None on every line."""
    return replace(error, omitted=True, sku=sku)


def refuses_table(problem: Problem) -> bool:
    """Whether a whole file or sheet was not used."""
    return problem.severity is Severity.ERROR and bool(problem.file) and not (problem.cell or problem.sku)


def is_omission(problem: Problem) -> bool:
    """Whether input was not used, although the products that it may concern are still planned."""
    return refuses_table(problem) or problem.omitted


_INPUT_NOT_USED = ProblemKind(
    "input_not_used",
    "Lines that unused input may concern",
    "This line may be wrong, because input that may concern it was not used ({place}{more}). "
    "Correct that, and read the files again.",
)


class Omissions:
    """The reading's warnings for each line of a plan: of unused input, and of problems marked `on_line`."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        places: defaultdict[str | None, list[str]] = defaultdict(list)
        self._repeated: dict[str | None, tuple[Finding, ...]] = {}
        for problem in dict.fromkeys(problems):
            if is_omission(problem):
                places[problem.sku].append(problem.place)
            elif problem.on_line:
                self._repeated[problem.sku] = (*self._repeated.get(problem.sku, ()), problem.finding)
        common = places.pop(None, [])
        self._everyone = _warning(common)
        self._own = {sku: _warning(own + common) for sku, own in places.items()}

    def of(self, sku: str) -> tuple[Finding, ...]:
        return self._own.get(sku, self._everyone) + self._repeated.get(sku, ())


def _warning(places: list[str]) -> tuple[Finding, ...]:
    if not places:
        return ()
    more = f", and {len(places) - 1:,} more" if len(places) > 1 else ""
    return (_INPUT_NOT_USED(place=places[0], more=more),)
