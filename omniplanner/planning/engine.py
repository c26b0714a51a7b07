"""From products to their lines of the plan."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import tee
from operator import length_hint

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import Resolver
from omniplanner.domain.store import Store
from omniplanner.planning import owing, price_breaks
from omniplanner.planning.cautions import cautions
from omniplanner.planning.plan import Line, Options, Plan
from omniplanner.planning.promoted import as_promoted
from omniplanner.planning.workers import in_batches
from omniplanner.solvers import api
from omniplanner.solvers.results import Comparison, Decision, Method, SolverError, Values
from omniplanner.solvers.season_end import NoLongRun

Deliver = Callable[[list[Line], list[Problem]], None]

_DEFAULTS = Options()

_PLANNED_BY_LOOKAHEAD = ProblemKind(
    "planned_by_lookahead",
    "Near-optimal plans",
    "This product has too many possible situations to optimise exactly, so its plan is near-optimal.",
)
_PLANNED_BY_HEURISTIC = ProblemKind(
    "planned_by_heuristic",
    "Quick plans",
    "This product's figures are too large to optimise, so it keeps the quick plan.",
)
_FELL_BACK = {
    Method.LOOKAHEAD: _PLANNED_BY_LOOKAHEAD(),
    Method.HEURISTIC: _PLANNED_BY_HEURISTIC(),
}


def plan_store(
    store: Store,
    today: date,
    options: Options = _DEFAULTS,
    skus: Collection[str] | None = None,
    progress: Progress | None = None,
    deliver: Deliver | None = None,
) -> Plan:
    """Each product's own best line, before overrides, supplier minimums and a budget."""
    skus = store.products if skus is None else skus
    resolver = Resolver(store, today)
    lines, problems = plan_products(resolver.each(skus), options, progress, deliver, len(skus))
    return Plan(today, {line.product.sku: line for line in lines}, resolver.problems() + problems)


def plan_products(
    products: Iterable[Product],
    options: Options = _DEFAULTS,
    progress: Progress | None = None,
    deliver: Deliver | None = None,
    total: int = 0,
    stage: str = "Optimising",
) -> tuple[list[Line], list[Problem]]:
    """Lines in the order of `products`, and an error for each product that failed.

    `deliver` gets them batch by batch as they are found, in the calling thread. `total` is as in `in_batches`.
    """
    progress = progress or Progress()
    heuristic = options.method is Method.HEURISTIC
    total = total or length_hint(products)

    def solve(batch: list[Product], progress: Progress) -> list[Line]:
        seen = list(map(as_promoted, batch))
        decisions = api.decide(list(map(owing.settled, seen)), options.method, options.coverage, progress)
        decisions = price_breaks.reconsidered(seen, decisions, options.coverage, progress)
        return [_line(*each, options.method) for each in zip(batch, seen, decisions, strict=True)]

    found: dict[int, Line | Problem] = {}
    # The heuristic is plain Python, which threads would only slow down.
    workers, stage = (1, "Planning") if heuristic else (options.workers, stage)
    products, in_order, probe = tee(products, 3)
    if not heuristic and next(probe, None):
        api.warm_up(progress, whole_policies=False)
    for batch in in_batches(products, solve, workers, progress, stage, total, quick=heuristic):
        results = {
            id(product): result if isinstance(result, Line) else failure(product, result)
            for product, result in batch
        }
        found.update(results)
        if deliver is not None:
            deliver(*_apart(list(results.values())))
    return _apart([found[id(product)] for product in in_order])


def value_orders(
    products: Sequence[Product],
    options: Options = _DEFAULTS,
    progress: Progress | None = None,
    at_least: Mapping[str, int] | None = None,
) -> dict[str, Values]:
    """By SKU, what each allowed order would cost today. A product that fails is left out."""
    progress = progress or Progress()
    least = at_least or {}

    def solve(batch: list[Product], progress: Progress) -> list[Values]:
        return [
            price_breaks.order_values(
                product, options.method, least.get(product.sku, 0), options.coverage, progress
            )
            for product in batch
        ]

    if products:
        api.warm_up(progress, whole_policies=False)
    found: dict[str, Values] = {}
    for batch in in_batches(products, solve, options.workers, progress, "Weighing orders"):
        found |= {product.sku: values for product, values in batch if not isinstance(values, SolverError)}
    return {product.sku: found[product.sku] for product in products if product.sku in found}


def compare_products(
    products: Sequence[Product], options: Options = _DEFAULTS, progress: Progress | None = None
) -> Iterator[tuple[Product, Comparison | Problem]]:
    """The heuristic beside the exact policy, in the order in which they are found."""
    progress = progress or Progress()

    def solve(batch: list[Product], progress: Progress) -> list[Comparison]:
        return [api.compare(product, options.coverage, progress) for product in batch]

    if products:
        api.warm_up(progress)
    for batch in in_batches(products, solve, options.workers, progress, "Comparing"):
        for product, result in batch:
            yield product, failure(product, result) if isinstance(result, SolverError) else result


def failure(product: Product, error: SolverError) -> Problem:
    return Problem(
        Severity.NOTE if isinstance(error, NoLongRun) else Severity.ERROR, error.finding, sku=product.sku
    )


def _line(product: Product, solved: Product, decision: Decision, asked: Method) -> Line:
    profit = decision.weekly_profit
    if profit is not None:  # the long run is at the regular price
        profit += 7 * product.daily_demand * (product.price - solved.price)
    order = owing.order_with_owed(product, decision.order)
    warnings = cautions(product, order)
    # Lookahead is usual for fresh goods, where a warning on every line would drown the others.
    if decision.method is not asked and not (product.shelf_life and decision.method is Method.LOOKAHEAD):
        warnings += (_FELL_BACK[decision.method],)
    return Line(product, decision.method, order, decision.shelf, profit, warnings)


def _apart(results: list[Line | Problem]) -> tuple[list[Line], list[Problem]]:
    return (
        [result for result in results if isinstance(result, Line)],
        [result for result in results if isinstance(result, Problem)],
    )
