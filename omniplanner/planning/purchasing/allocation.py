"""The best orders within a budget: branch and bound over which suppliers to order from.

A relaxation may place half of a supplier's minimum, which makes its bound weak. So such a supplier is tried
both ways, and `best_together` is left the cases in which only single packs are in doubt.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.planning.purchasing.baskets import Allocation, Basket, best_together
from omniplanner.planning.purchasing.knapsack import TOLERANCE, Menu, Relaxation

# Counts, not times, so that results repeat.
_BRANCHES = 3000
_PRODUCTS = 8000  # over all the cases that are searched in full; the first always is

_UNDECIDED, _ORDERS, _SKIPS = range(3)
_Case = tuple[int, ...]  # one of those for each basket


def allocate(baskets: Sequence[Basket], budget: int, progress: Progress) -> Allocation:
    """The least loss at a cost of at most `budget`, which is not negative."""
    bounds = _Bounds(baskets, budget)
    picks = [[0] * len(basket.menus) for basket in baskets]
    loss, floor = _loss(baskets, picks), math.inf
    waiting = [bounds.of((_UNDECIDED,) * len(baskets))]
    branches, products = _BRANCHES, _PRODUCTS
    while waiting and waiting[0][0] < loss - TOLERANCE and products > 0:
        progress.check()
        bound, case, halfway = heapq.heappop(waiting)
        if halfway >= 0 and branches > 0:
            branches -= 1
            for way in bounds.both_ways(case, halfway):
                heapq.heappush(waiting, way)
            continue
        while halfway >= 0:  # out of branches: follow the better way down to a plan
            (bound, case, halfway), other = bounds.both_ways(case, halfway)
            heapq.heappush(waiting, other)
        found = best_together(_narrowed(baskets, case), budget, loss, progress)
        floor = min(floor, max(bound, found.loss - found.gap))
        if (real := _loss(baskets, found.picks)) < loss:
            picks, loss = found.picks, real
        products -= sum(map(len, picks))
    gap = loss - min(floor, waiting[0][0] if waiting else loss)
    return Allocation(picks, loss, gap if gap > 100 * TOLERANCE else 0.0)


def _loss(baskets: Sequence[Basket], picks: list[list[int]]) -> float:
    return math.fsum(
        math.fsum(menu.losses[at] for menu, at in zip(basket.menus, each, strict=True))
        if any(each)
        else basket.skip_loss
        for basket, each in zip(baskets, picks, strict=True)
    )


def _narrowed(baskets: Sequence[Basket], case: _Case) -> list[Basket]:
    ruled_out = 1 + math.fsum(basket.skip_loss for basket in baskets)  # worse than ordering nothing at all
    narrowed = list(baskets)
    for at, (basket, way) in enumerate(zip(baskets, case, strict=True)):
        if way == _ORDERS:
            narrowed[at] = replace(basket, penalty=basket.penalty + ruled_out)
        elif way == _SKIPS:
            narrowed[at] = replace(basket, menus=[menu.only(np.zeros(1, np.int64)) for menu in basket.menus])
    return narrowed


class _Bounds:
    """The relaxation of any case, from one sorted list of every way's steps."""

    def __init__(self, baskets: Sequence[Basket], budget: int) -> None:
        self._budget = budget
        self._starts = np.zeros((len(baskets), 3, 2))  # cost and loss before any step
        steps = [np.zeros((0, 5))]
        for owner, basket in enumerate(baskets):
            for way, menu in enumerate(_ways(basket)):
                costs, losses = (
                    Relaxation([menu]).curve() if len(menu.costs) else (np.array([budget + 1]), np.zeros(1))
                )
                self._starts[owner, way] = costs[0], losses[0]
                count = len(costs) - 1
                jumps = (np.arange(count) == 0) & (way == _UNDECIDED and basket.need > 0)
                steps.append(
                    np.column_stack((np.diff(costs), np.diff(losses), [owner] * count, [way] * count, jumps))
                )
        table = np.concatenate(steps)
        table = table[np.argsort(table[:, 1] / table[:, 0], kind="stable")]
        self._costs, self._losses = table[:, 0].copy(), table[:, 1].copy()
        self._owners, self._ways, self._jumps = table[:, 2:].T.astype(np.int64)

    def both_ways(self, case: _Case, basket: int) -> list[tuple[float, _Case, int]]:
        return sorted(self.of((*case[:basket], way, *case[basket + 1 :])) for way in (_ORDERS, _SKIPS))

    def of(self, case: _Case) -> tuple[float, _Case, int]:
        """The bound, the case, and the basket that gets only part of its minimum, or -1."""
        ways = np.array(case, np.int64)
        cost, loss = self._starts[np.arange(len(case)), ways].sum(axis=0)
        if cost > self._budget:
            return math.inf, case, -1
        steps = np.flatnonzero(self._ways == ways[self._owners])
        spent = cost + np.cumsum(self._costs[steps])
        whole = int(np.searchsorted(spent, self._budget, "right"))
        loss += self._losses[steps[:whole]].sum()
        if whole == len(steps):
            return float(loss), case, -1
        last = steps[whole]
        loss += self._losses[last] * (1 - (spent[whole] - self._budget) / self._costs[last])
        return float(loss), case, int(self._owners[last]) if self._jumps[last] else -1


def _ways(basket: Basket) -> list[Menu]:
    if basket.need <= 0:
        return [Menu(*Relaxation(basket.menus).curve())]
    entries = np.arange(len(basket.outline.costs))
    return [basket.outline, basket.outline.only(entries[1:]), basket.outline.only(entries[:1])]
