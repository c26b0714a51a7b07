"""The best orders within a budget: branch and bound over which suppliers to order from.

Where the budget covers little more than their minimums, orders are fitted to those almost to the cent.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.planning.purchasing.baskets import Allocation, Basket, best_together
from omniplanner.planning.purchasing.knapsack import TOLERANCE, Menu, Relaxation, solve, undominated

# Counts, not times, so that results repeat.
_MAX_BRANCHES = 3000
_MAX_PRODUCTS = 8000  # over all the cases that are searched in full; the first always is
_GAP_TOLERANCE = 1e-4  # a gap above this share of the loss is worth another kind of search

_UNDECIDED, _SKIPS, _ORDERS = range(3)  # `_ORDERS + 1` is to order in the second tier
_Case = tuple[int, ...]  # one of those for each basket

_CELLS = 100_000_000  # over all products; a count, not a time, so results repeat
_STEPS = 4  # how many typical packs a table reaches to either side


def allocate(baskets: Sequence[Basket], budget: int, progress: Progress) -> Allocation:
    """The least loss at a cost of at most `budget`, which is not negative."""
    baskets = [basket.in_whole_packs() for basket in baskets]
    best = _search(baskets, budget, progress)
    fitting = _minimums_that_fit(baskets, budget)
    # Whole packs may pass the minimums by more than the budget leaves, so one supplier fewer is tried too.
    for count in (fitting, fitting - 1):
        if (
            best.gap <= _GAP_TOLERANCE * best.loss
            or (multiplier := _supplier_multiplier(count, baskets, budget)) <= 0
        ):
            continue
        penalised = [
            replace(each, penalty=each.penalty - multiplier) if each.need > 0 else each for each in baskets
        ]
        found = _search(penalised, budget, progress)
        # Every plan skips at least this many, and so loses that many multipliers more than the search found.
        skipped = sum(each.need > 0 for each in baskets) - fitting
        lower_bound = max(best.loss - best.gap, found.loss - found.gap + multiplier * skipped)
        picks = min(best.picks, found.picks, key=partial(_loss, baskets))
        best = _allocation(picks, _loss(baskets, picks), lower_bound)
        if _suppliers(baskets, picks) == fitting:
            break
    return best


def _allocation(picks: list[list[int]], loss: float, lower_bound: float) -> Allocation:
    return Allocation(picks, loss, loss - lower_bound if loss - lower_bound > 100 * TOLERANCE else 0.0)


def _suppliers(baskets: Sequence[Basket], picks: list[list[int]]) -> int:
    """How many baskets with a minimum are ordered from."""
    return sum(basket.need > 0 and any(each) for basket, each in zip(baskets, picks, strict=True))


def _minimums_that_fit(baskets: Sequence[Basket], budget: int) -> int:
    """An upper bound on the number of suppliers whose minimums the budget can meet."""
    tied = (basket.outline_if_ordering.costs for basket in baskets if basket.need > 0)
    needs = sorted(int(costs.min()) for costs in tied if len(costs))
    return int(np.searchsorted(np.cumsum(needs), budget, "right"))


def _supplier_multiplier(count: int, baskets: Sequence[Basket], budget: int) -> float:
    """The Lagrange multiplier, as a loss per supplier ordered from, at which the relaxation picks `count`.

    Not positive if it wants no more than that anyway.
    """
    tied = [basket for basket in baskets if basket.need > 0 and len(basket.outline.costs) > 1]
    if not 0 < count < len(tied):
        return 0.0
    free = Menu(*Relaxation([menu for basket in baskets if basket.need <= 0 for menu in basket.menus]).curve())
    menus = [free, *(basket.outline_if_ordering for basket in tied)]
    skip_losses = np.array([basket.skip_loss for basket in tied])
    # Find the price of money at which the `count` suppliers that gain most spend the budget.
    low, high = 0.0, 1.0 + max(Relaxation([menu]).price(0) for menu in menus)
    for _ in range(60):
        price = (low + high) / 2
        best = [int((menu.losses + price * menu.costs).argmin()) for menu in menus]
        costs, losses = np.array([(m.costs[at], m.losses[at]) for m, at in zip(menus, best, strict=True)]).T
        gains = skip_losses - losses[1:] - price * costs[1:]
        ranked = np.argsort(-gains, kind="stable")
        low, high = (price, high) if costs[0] + costs[1:][ranked[:count]].sum() > budget else (low, price)
    return float(gains[ranked[count - 1 : count + 1]].mean())


def _search(baskets: Sequence[Basket], budget: int, progress: Progress) -> Allocation:
    """Best-first branch and bound, until no case can improve on the best plan or the work limit is reached."""
    bounds = _Bounds(baskets, budget)
    picks = [[0] * len(basket.menus) for basket in baskets]
    loss, lower_bound = _loss(baskets, picks), math.inf
    waiting = [bounds.of((_UNDECIDED,) * len(baskets))]
    branches, products = _MAX_BRANCHES, _MAX_PRODUCTS
    while waiting and waiting[0][0] < loss - TOLERANCE and products > 0:
        progress.check()
        bound, case, fractional = heapq.heappop(waiting)
        if fractional >= 0 and branches > 0:
            branches -= 1
            for way in bounds.branch(case, fractional):
                heapq.heappush(waiting, way)
            continue
        while fractional >= 0:  # out of branches: follow the better way down to a plan
            (bound, case, fractional), *others = bounds.branch(case, fractional)
            for way in others:
                heapq.heappush(waiting, way)
        narrowed = _narrowed(baskets, case)
        found = best_together(narrowed, budget, loss, progress)
        lower_bound = min(lower_bound, max(bound, found.loss - found.gap))
        if (real := _loss(baskets, found.picks)) < loss:
            picks, loss = found.picks, real
        if loss - max(bound, found.loss - found.gap) > _GAP_TOLERANCE * abs(loss):
            fitted = tight_fit(narrowed, bounds.ordering(case), budget, progress)
            if fitted and (real := _loss(baskets, fitted)) < loss:
                picks, loss = fitted, real
        products -= sum(map(len, picks))
    return _allocation(picks, loss, min(lower_bound, waiting[0][0] if waiting else loss))


def _loss(baskets: Sequence[Basket], picks: list[list[int]]) -> float:
    return math.fsum(basket.loss(each) for basket, each in zip(baskets, picks, strict=True))


def _narrowed(baskets: Sequence[Basket], case: _Case) -> list[Basket]:
    # Worse than ordering nothing at all. A multiplier makes a penalty negative.
    ruled_out = 1 + math.fsum(basket.skip_loss - min(0.0, basket.penalty) for basket in baskets)
    narrowed = list(baskets)
    for at, (basket, way) in enumerate(zip(baskets, case, strict=True)):
        if way >= _ORDERS:
            narrowed[at] = replace(basket.at(basket.tiers[way - _ORDERS]), penalty=basket.penalty + ruled_out)
        elif way == _SKIPS:
            narrowed[at] = replace(basket, menus=[menu.only(np.zeros(1, np.int64)) for menu in basket.menus])
    return narrowed


class _Bounds:
    """Lower bounds for any case, from the linear relaxation with all branches' steps sorted once."""

    def __init__(self, baskets: Sequence[Basket], budget: int) -> None:
        self._budget = budget
        self._counts = [_ORDERS + len(basket.tiers) for basket in baskets]  # of ways
        self._starts = np.zeros(
            (len(baskets), max(self._counts, default=1), 2)
        )  # cost and loss before any step
        steps = [np.zeros((0, 5))]
        for owner, basket in enumerate(baskets):
            for way, menu in enumerate(_ways(basket)):
                costs, losses = (
                    Relaxation([menu]).curve() if len(menu.costs) else (np.array([budget + 1]), np.zeros(1))
                )
                self._starts[owner, way] = costs[0], losses[0]
                count = len(costs) - 1
                # The first step leads up to the minimum, and any may lead from one tier to the next.
                jumps = (np.arange(count) == 0) | (len(basket.tiers) > 1)
                jumps &= way == _UNDECIDED and basket.need > 0
                steps.append(
                    np.column_stack((np.diff(costs), np.diff(losses), [owner] * count, [way] * count, jumps))
                )
        table = np.concatenate(steps)
        table = table[np.argsort(table[:, 1] / table[:, 0], kind="stable")]
        self._costs, self._losses = table[:, 0].copy(), table[:, 1].copy()
        self._owners, self._ways, self._jumps = table[:, 2:].T.astype(np.int64)

    def branch(self, case: _Case, basket: int) -> list[tuple[float, _Case, int]]:
        ways = range(_SKIPS, self._counts[basket])
        return sorted(self.of((*case[:basket], way, *case[basket + 1 :])) for way in ways)

    def ordering(self, case: _Case) -> list[int]:
        """The baskets with a minimum that the case's relaxation orders from."""
        ways = np.array(case, np.int64)
        steps = np.flatnonzero(self._ways == ways[self._owners])
        spent = self._starts[np.arange(len(case)), ways, 0].sum() + np.cumsum(self._costs[steps])
        taken = steps[spent <= self._budget]
        return sorted(
            {*np.flatnonzero(ways >= _ORDERS).tolist(), *self._owners[taken[self._jumps[taken] > 0]].tolist()}
        )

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
    return [basket.outline, basket.outline.only(np.zeros(1, np.int64)), *basket.tier_outlines]


def tight_fit(
    baskets: Sequence[Basket], ordering: Sequence[int], budget: int, progress: Progress
) -> list[list[int]] | None:
    """Picks that order from the baskets at the places `ordering` and skip the others with a minimum.

    None if it finds none within the budget. They are good, but not proven best.
    """
    free = [menu for basket in baskets if basket.need <= 0 for menu in basket.menus]
    price = Relaxation(free + [baskets[at].outline_if_ordering for at in ordering]).price(budget)
    cells = _CELLS // max(1, sum(len(baskets[at].menus) for at in ordering))
    tables = [_Sums(baskets[at], price, cells, progress) for at in ordering]
    found = solve([table.menu for table in tables] + free, budget, progress)
    if found is None:
        return None
    tied = {at: table.picks(entry) for at, table, entry in zip(ordering, tables, found.picks, strict=False)}
    frees = iter(found.picks[len(tables) :])
    return [
        tied.get(at) or [next(frees) if basket.need <= 0 else 0 for _ in basket.menus]
        for at, basket in enumerate(baskets)
    ]


class _Sums:
    """A supplier's best order for each sum near that of a good first order, as one menu."""

    def __init__(self, basket: Basket, price: float, cells: int, progress: Progress) -> None:
        menus = basket.menus
        priced = [(each.losses + price * each.costs).min(initial=np.inf) for each in basket.tier_outlines]
        tier = basket.tiers[int(np.argmin(priced))]
        first = Relaxation(basket.covering(price)).greedy(-tier.need)
        first_cost = sum(int(menu.costs[at]) for menu, at in zip(menus, first, strict=True))
        # How far each entry moves the sum, in cells. With round prices a cell is more than a cent.
        cell = int(np.gcd.reduce(np.concatenate([menu.costs for menu in menus]))) or 1
        self._moves = [(menu.costs - menu.costs[at]) // cell for menu, at in zip(menus, first, strict=True)]
        pack = np.median(np.concatenate([np.diff(moves) for moves in self._moves]))
        reach = int(min(cells // 2, _STEPS * pack + (first_cost - tier.need) // cell))

        losses = np.full(2 * reach + 1, np.inf)
        losses[reach] = 0.0
        self._entries = []  # for each menu and sum, the entry that reaches it with the least loss
        for menu, moves in zip(menus, self._moves, strict=True):
            progress.check()
            before, losses = losses, np.full(len(losses), np.inf)
            entries = np.zeros(len(losses), np.min_scalar_type(len(moves)))
            for entry in np.flatnonzero(abs(moves) <= reach):
                up, down = max(0, moves[entry]), max(0, -moves[entry])
                moved, to = before[down : len(losses) - up] + menu.losses[entry], slice(up, len(losses) - down)
                entries[to][moved < losses[to]] = entry
                np.minimum(losses[to], moved, out=losses[to])
            self._entries.append(entries)

        costs = first_cost + cell * np.arange(-reach, reach + 1)
        enough = np.flatnonzero(costs >= tier.need)
        self._sums = enough[undominated(costs[enough], losses[enough])]
        self.menu = Menu(costs[self._sums] + tier.charge, losses[self._sums] + tier.loss)

    def picks(self, entry: int) -> list[int]:
        picks, place = [], int(self._sums[entry])
        for moves, entries in zip(reversed(self._moves), reversed(self._entries), strict=True):
            picks.append(int(entries[place]))
            place -= int(moves[picks[-1]])
        return picks[::-1]
