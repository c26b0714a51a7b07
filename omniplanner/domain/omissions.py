"""Files and rows that were not used, although the products that they may concern are still planned."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from omniplanner.domain.problems import Problem, Severity

# Store files keep this sentence, and it is all that marks such a row there. Do not reword it.
_MARK = " The plan is made without it, and may be wrong."


def as_omission(error: Problem, sku: str | None) -> Problem:
    """A row's error, so that it shows on the line of `sku`, or with None on every line."""
    return replace(error, message=error.message + _MARK, sku=sku)


def refuses_table(problem: Problem) -> bool:
    """Whether a whole file or sheet was not used."""
    return problem.severity is Severity.ERROR and bool(problem.file) and not (problem.cell or problem.sku)


def is_omission(problem: Problem) -> bool:
    return refuses_table(problem) or problem.message.endswith(_MARK)


class Omissions:
    """The warning that each line of a plan gets."""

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
