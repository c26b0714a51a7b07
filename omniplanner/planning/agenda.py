"""What needs doing today: the few things to decide, with the most money at stake first."""

import math
from collections.abc import Collection, Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from omniplanner.planning.cautions import to_check
from omniplanner.planning.plan import Line


class Task(Enum):
    CORRECT = auto()  # products that cannot be planned
    CHECK = auto()  # today's orders that have a warning
    ORDER = auto()  # all of today's orders
    SHORTAGE = auto()  # products that sell out before an order can arrive


class Item(NamedTuple):
    task: Task
    products: int
    amount: float | None  # the orders' value, or the profit at risk; None if it cannot be known


def agenda(lines: Iterable[Line], refused: Collection[str], shortages: Mapping[str, float]) -> list[Item]:
    """Only the tasks that have any products. `shortages` has the profit at risk, by SKU.

    Errors lead, since their stake is unknown. A product at several sites counts once.
    """
    ordered = [line for line in lines if line.order]
    stakes = {
        Task.CHECK: [(line.sku, line.order_value) for line in ordered if to_check(line.warnings)],
        Task.ORDER: [(line.sku, line.order_value) for line in ordered],
        Task.SHORTAGE: [(sku, amount) for sku, amount in shortages.items() if amount > 0],
    }
    items = [
        Item(task, len(dict(pairs)), math.fsum(amount for _, amount in pairs))
        for task, pairs in stakes.items()
        if pairs
    ]
    items.sort(key=lambda item: -(item.amount or 0))
    return [Item(Task.CORRECT, len(refused), None), *items] if refused else items
