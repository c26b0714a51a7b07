"""What needs doing today: the few things to decide, with the most money at stake first."""

import math
from collections.abc import Collection, Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line, Plan

_MOST_FRESH = 300  # lines. Each is simulated, and more would hold up the optimiser for seconds

Stake = tuple[str, float]  # a SKU, and an amount of money
Rank = tuple[float, bool, float]  # today's order value, whether it has an error, and a day's expected takings


class Task(Enum):
    CORRECT = auto()  # products that cannot be planned
    CHECK = auto()  # today's orders that have a warning
    ORDER = auto()  # all of today's orders
    SHORTAGE = auto()  # products that sell out before an order can arrive
    TRANSFER = auto()  # between sites
    MARK_DOWN = auto()  # from today


class Item(NamedTuple):
    task: Task
    products: int
    amount: float | None  # the orders' value, or the profit to lose or gain; None if it cannot be known


def agenda(refused: Collection[str], stakes: Mapping[Task, Collection[Stake]]) -> list[Item]:
    """Only the tasks that have any products.

    Errors lead, since their stake is unknown. A product at several sites counts once.
    """
    items = [
        Item(task, len(dict(pairs)), math.fsum(amount for _, amount in pairs))
        for task, pairs in stakes.items()
        if pairs
    ]
    items.sort(key=lambda item: -(item.amount or 0))
    return [Item(Task.CORRECT, len(refused), None), *items] if refused else items


def markdowns_due(store: Store, plans: Mapping[str, Plan], progress: Progress) -> dict[str, list[Stake]]:
    """By site, with a style's gain shared among its sizes. A large range of fresh goods is left out."""
    from omniplanner.planning.markdowns import markdown_list

    if sum(bool(line.product.batches) for plan in plans.values() for line in plan.lines.values()) > _MOST_FRESH:
        plans = {
            name: Plan(plan.date, {sku: line for sku, line in plan.lines.items() if not line.product.batches})
            for name, plan in plans.items()
        }
    found, due = markdown_list(store, plans, progress), {name: list[Stake]() for name in plans}
    for proposal in found.proposals:
        if proposal.start == found.day:
            share = proposal.gain / len(proposal.products)
            due[proposal.site or next(iter(plans))] += [(each.sku, share) for each in proposal.products]
    return due


def ranks(lines: Iterable[Line], refused: Iterable[str]) -> dict[str, Rank]:
    """By SKU, over all sites. The highest come first: today's orders, then errors, then the best sellers."""
    found: dict[str, Rank] = dict.fromkeys(refused, (0.0, True, 0.0))
    for line in lines:
        product = line.product
        value, has_error, takings = found.get(product.sku, (0.0, False, 0.0))
        if product.on_hand or not product.discontinued:
            takings += product.daily_demand * product.price
        found[product.sku] = value + line.order_value if line.order else value, has_error, takings
    return found
