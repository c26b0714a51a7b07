"""The policies that go into an exported workbook."""

from collections.abc import Iterable, Iterator

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.plan import Plan
from omniplanner.solvers import api
from omniplanner.solvers.results import Policy, SolverError

MOST_POLICIES = 200  # each is a table of up to thousands of rows, and has to be solved again

_POLICIES_LEFT_OUT = ProblemKind.of(
    "policies_left_out",
    "The workbook holds {most:,} of {policies:,} policies, those with the largest orders. Select products "
    "to get others.",
)


def policies_of(
    plan: Plan, selected: Iterable[str], coverage: float | None, progress: Progress, left_out: list[Problem]
) -> Iterator[tuple[Product, Policy]]:
    """The policies of the selected and the optimised products, in the plan's order, each by its own method.

    Of too many, the selected are kept first, and then the largest orders. `left_out` gets a note on what is
    missing.
    """
    chosen = set(selected)
    lines = [
        line
        for sku, line in plan.lines.items()
        if sku in chosen or (line.optimised and line.product.season_end is None)
    ]
    if len(lines) > MOST_POLICIES:
        message = _POLICIES_LEFT_OUT(most=MOST_POLICIES, policies=len(lines))
        left_out.append(Problem(Severity.NOTE, message))
        ranked = sorted(lines, key=lambda line: (line.sku not in chosen, -line.order_value))
        kept = {line.sku for line in ranked[:MOST_POLICIES]}
        lines = [line for line in lines if line.sku in kept]
    for done, line in enumerate(lines):
        progress.report("Tabulating policies", done, len(lines))
        try:
            yield line.product, api.policy(line.product, line.method, coverage, progress)
        except SolverError as error:
            left_out.append(Problem(Severity.NOTE, error.finding, sku=line.sku))
