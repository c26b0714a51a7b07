"""This morning's optimal decision. Each function gives None for a product past the limits."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.mdp.records import Request, Status
from omniplanner.solvers.results import Decision, Method, Values, allowed_orders
from omniplanner.solvers.solving import solve, solve_small

_FIELDS = ["status", "order", "shelf", "weekly_profit"]


def decide_all(
    products: Sequence[Product], coverage: float | None, progress: Progress
) -> list[Decision | None]:
    results = solve_small(products, coverage, progress)[_FIELDS].tolist()
    return [
        _decision(*figures) if status == Status.SOLVED
        else None if status == Status.TOO_LARGE
        else decide(product, coverage, progress)
        for product, (status, *figures) in zip(products, results, strict=True)
    ]  # fmt: skip


def decide(
    product: Product, coverage: float | None, progress: Progress, widening: float = 1.0
) -> Decision | None:
    solution = solve(product, coverage, Request(widening=widening), progress)
    return solution and _decision(*solution.result[_FIELDS].item()[1:])


def _decision(order: int, shelf: int, weekly_profit: float) -> Decision:
    return Decision(Method.EXACT, order, shelf, round(weekly_profit, 12) + 0.0)  # never −0.0 or −1e-17


def order_values(product: Product, largest: int, coverage: float | None, progress: Progress) -> Values | None:
    request = Request(least_order=largest, least_position=product.position + largest)
    if (solution := solve(product, coverage, request, progress)) is None:
        return None
    values = solution.arrays[0]
    return Values.of(allowed_orders(product, len(values)), values)


def shelf_values(product: Product, order: int, coverage: float | None, progress: Progress) -> Values | None:
    """`order` need not be an allowed one: it is taken as an open order, and as today's only one."""
    product = product.with_order_placed(order)
    if (solution := solve(product, coverage, Request(), progress)) is None:
        return None
    fewest, most = product.shelf_range(product.stock)
    return Values.of(np.arange(fewest, most + 1), solution.arrays[1])
