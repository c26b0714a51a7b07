"""What the rest of the program asks of the solvers.

Only the heuristic's decisions are plain Python. All else loads the kernels, and compiles them the first time.
"""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import exact, heuristic, lookahead
from omniplanner.solvers.mdp import cache
from omniplanner.solvers.results import Comparison, Decision, Method, Policy, TooLarge, Values


def warm_up(progress: Progress | None = None, whole_policies: bool = True) -> None:
    """Have the kernels ready. Cancelling ends the wait, while the compiler carries on."""
    for part in cache.PARTS if whole_policies else cache.PARTS[:1]:
        cache.load(part, progress or Progress())


def decide(
    products: Sequence[Product], method: Method, coverage: float | None, progress: Progress
) -> list[Decision]:
    """This morning's decisions. A product past the limits of a method falls back on the next simpler one."""
    if method is Method.HEURISTIC:
        return [heuristic.decide(product, coverage) for product in products]
    found = exact.decide_all(products, coverage, progress) if method is Method.EXACT else [None] * len(products)
    return [
        decision or _approximately(product, coverage, progress)
        for product, decision in zip(products, found, strict=True)
    ]


def _approximately(product: Product, coverage: float | None, progress: Progress) -> Decision:
    try:
        return lookahead.decide(product, coverage, progress)
    except TooLarge:
        return heuristic.decide(product, coverage)


def order_values(
    product: Product,
    method: Method,
    at_least: int = 0,
    coverage: float | None = None,
    progress: Progress | None = None,
) -> Values:
    """What each allowed order costs, from 0 to well past the best and past `at_least`.

    The heuristic has no values of its own, so it is judged by lookahead's.
    """
    if not product.orders_today:
        return Values.of(np.zeros(1, np.int64), np.zeros(1))
    progress = progress or Progress()
    largest = max(at_least, heuristic.order(product) * 3 // 2, product.smallest_order) + 3 * product.case_pack
    values = exact.order_values(product, largest, coverage, progress) if method is Method.EXACT else None
    return values or lookahead.order_values(product, largest, coverage, progress)


def shelf_values(
    product: Product,
    method: Method,
    order: int,
    coverage: float | None = None,
    progress: Progress | None = None,
) -> Values:
    """What each allowed shelf costs, once `order` is placed."""
    progress = progress or Progress()
    values = exact.shelf_values(product, order, coverage, progress) if method is Method.EXACT else None
    return values or lookahead.shelf_values(product, order, coverage, progress)


def policy(
    product: Product, method: Method, coverage: float | None = None, progress: Progress | None = None
) -> Policy:
    from omniplanner.solvers import analysis, cycle

    return analysis.policy(cycle.Cycle(product, coverage, progress or Progress()), method)


def compare(product: Product, coverage: float | None = None, progress: Progress | None = None) -> Comparison:
    from omniplanner.solvers import analysis, cycle

    return analysis.compare(cycle.Cycle(product, coverage, progress or Progress()))
