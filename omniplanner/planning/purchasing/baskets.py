"""The best orders for one supplier's minimum, and for several suppliers that share a budget.

A price on the budget (a Lagrange multiplier) lets each supplier be solved alone, and gives a lower bound.
A plan within `slack` of that bound uses only supplier orders within `slack` of their best at that price.
So those are listed, a knapsack chooses among them, and the slack widens until it covers the gap.

A delivery fee gives a supplier two tiers: from its minimum up with the fee, and from free delivery up without.
Each is searched as a minimum of its own, and the better one counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.purchasing.knapsack import (
    EFFORT,
    TOLERANCE,
    Menu,
    Relaxation,
    Sweep,
    solve,
    undominated,
)

_MOST_BITS = 4_000_000  # the largest minimum for which every sum below it is tried


class Tier(NamedTuple):
    """The terms of an order whose products cost at least `need`."""

    need: int
    charge: int = 0  # what it takes from the budget on top of the products; more than `-need`
    loss: float = 0.0


@dataclass(frozen=True, eq=False)
class Basket:
    """One supplier's products. Together they must cost at least `need`, or else all take their first entry."""

    menus: Sequence[Menu]  # costs rise from 0
    need: int = 0
    penalty: float = 0.0  # an extra loss for ordering nothing
    fees: tuple[Tier, ...] = ()  # from `need`, which is then above 0, upwards; each is cheaper than the last

    @property
    def tiers(self) -> tuple[Tier, ...]:
        return self.fees or (Tier(self.need),)

    def at(self, tier: Tier) -> "Basket":
        """With only this tier to order in."""
        return self if len(self.tiers) == 1 else replace(self, need=tier.need, fees=(tier,))

    def loss(self, picks: Sequence[int]) -> float:
        """Of an order that meets the minimum, or of none."""
        if not any(picks):
            return self.skip_loss
        picked = list(zip(self.menus, picks, strict=True))
        cost = sum(int(menu.costs[at]) for menu, at in picked) if self.fees else 0
        fee = min((tier.loss for tier in self.fees if cost >= tier.need), default=0.0)
        return fee + math.fsum(menu.losses[at] for menu, at in picked)

    @property
    def skip_loss(self) -> float:
        return self.penalty + math.fsum(menu.losses[0] for menu in self.menus)

    def in_whole_packs(self) -> "Basket":
        """With each tier raised to the least that whole packs can cost and still reach it."""
        fees = tuple(tier._replace(need=Basket(self.menus, tier.need)._least_order()) for tier in self.fees)
        return replace(self, need=fees[0].need if fees else self._least_order(), fees=fees)

    def _least_order(self) -> int:
        """The least that whole packs can cost and still meet the minimum, or else `need`."""
        if not 0 < self.need <= _MOST_BITS:
            return self.need
        below, least = 1, math.inf  # bit n of `below`: some packs cost n, which is less than the minimum
        for menu in self.menus:
            sums = 0
            for cost in menu.costs.tolist():
                if cost < self.need:
                    sums |= below << cost
                else:
                    least = min(least, cost)
            if enough := sums >> self.need:
                least = min(least, self.need + (enough & -enough).bit_length() - 1)
            if least == self.need:
                break
            below = sums & ((1 << self.need) - 1)
        return self.need if least == math.inf else int(least)

    def covering(self, price: float) -> list[Menu]:
        """The menus with costs negated, so that spending at least `need` is a knapsack of size `-need`."""
        return [Menu(-menu.costs, menu.losses + price * menu.costs) for menu in self.menus]

    @cached_property
    def outline(self) -> Menu:
        """The linear relaxation's loss by amount spent: no order, and then from the minimum up."""
        parts = [Menu(np.zeros(1, np.int64), np.array([self.skip_loss])), *self.tier_outlines]
        return Menu(
            np.concatenate([part.costs for part in parts]), np.concatenate([part.losses for part in parts])
        )

    @cached_property
    def tier_outlines(self) -> list[Menu]:
        """Each tier's `outline`, fee included. It is empty for a tier that is out of reach."""
        costs, losses = Relaxation(self.menus).curve()
        covering, outlines = Relaxation(self.covering(0.0)), []
        for need, charge, loss in self.tiers:
            at_need = max(float(covering.bound(-need)), float(np.interp(need, costs, losses)))
            above = costs > need
            menu = Menu(np.append(need, costs[above]) + charge, np.append(at_need, losses[above]) + loss)
            outlines.append(menu if at_need < math.inf else menu.only(np.zeros(0, np.int64)))
        return outlines

    @property
    def outline_if_ordering(self) -> Menu:
        """`outline` without the choice to order nothing. Empty if the minimum is out of reach."""
        return self.outline.only(np.arange(1, len(self.outline.costs)))


@dataclass(frozen=True, slots=True)
class Allocation:
    picks: list[list[int]]  # for each basket, each menu's entry
    loss: float
    gap: float  # the best possible loses at most this much less; 0 when this is proven best


def best_alone(basket: Basket, progress: Progress, price: float = 0.0, effort: int = EFFORT) -> Allocation:
    """One supplier's best order, when a unit of money also costs `price`."""
    picks, loss, floor = [0] * len(basket.menus), basket.skip_loss, basket.skip_loss
    for tier in basket.tiers:
        if found := solve(basket.covering(price), -tier.need, progress, effort):
            fee = tier.loss + price * tier.charge
            floor = min(floor, found.floor + fee)
            if found.loss + fee < loss:
                picks, loss = found.picks, found.loss + fee
    return Allocation([picks], loss, loss - floor)


def best_together(baskets: Sequence[Basket], budget: int, cutoff: float, progress: Progress) -> Allocation:
    """The least loss at a cost of at most `budget`. It stops once it cannot get below `cutoff`."""
    free = [menu for basket in baskets if basket.need <= 0 for menu in basket.menus]
    tied = [basket for basket in baskets if basket.need > 0]
    effort = EFFORT // max(1, len(tied))
    price = Relaxation(free + [basket.outline for basket in tied]).price(budget)
    alone = [best_alone(basket, progress, price, effort) for basket in tied]
    bound = math.fsum(each.loss - each.gap for each in alone) - price * budget
    bound += math.fsum((menu.losses + price * menu.costs).min() for menu in free)

    free_picks, tied_picks = [0] * len(free), [[0] * len(basket.menus) for basket in tied]
    loss = math.fsum([*(menu.losses[0] for menu in free), *(basket.skip_loss for basket in tied)])
    slack, floor = _first_slack(baskets), bound
    while min(loss, cutoff) - floor > TOLERANCE:
        orders = [
            _Orders(basket, price, each, slack, budget, progress, effort)
            for basket, each in zip(tied, alone, strict=True)
        ]
        found = solve(free + [each.menu for each in orders], budget, progress)
        assert found is not None  # ordering nothing always fits
        gain = loss - found.loss
        if gain > 0:
            loss, free_picks = found.loss, found.picks[: len(free)]
            tied_picks = [each.picks(at) for each, at in zip(orders, found.picks[len(free) :], strict=True)]
        unlisted = min((each.unlisted for each in orders), default=math.inf)
        floor = max(floor, min(found.floor, bound + unlisted))
        if (
            not tied
            or slack >= min(loss, cutoff) - bound
            or (unlisted < slack and gain < 0.05 * (loss - floor))
        ):
            break  # widening cannot help, or the effort is spent and it has stopped helping
        slack = min(4 * slack, min(loss, cutoff) - bound)

    frees, tieds = iter(free_picks), iter(tied_picks)
    picks = [next(tieds) if each.need > 0 else [next(frees) for _ in each.menus] for each in baskets]
    return Allocation(picks, loss, max(loss - floor, 0.0))


def _first_slack(baskets: Sequence[Basket]) -> float:
    """The initial optimality slack: a small share of the median product's loss from not ordering."""
    stakes = [menu.losses[0] - menu.losses.min() for basket in baskets for menu in basket.menus]
    return max(float(np.median([stake for stake in stakes if stake > 0] or [1.0])) / 256, 1e-4)


class _Orders:
    """A supplier's orders within `slack` of its best, as one menu whose first entry is to skip."""

    def __init__(
        self,
        basket: Basket,
        price: float,
        best: Allocation,
        slack: float,
        budget: int,
        progress: Progress,
        effort: int,
    ) -> None:
        self._count = len(basket.menus)
        self._sweeps: list[Sweep] = []  # one for each tier within reach
        self.unlisted = slack  # any useful order that is not listed is at least this far from the best
        costs, losses = [np.zeros(1, np.int64)], [np.array([basket.skip_loss])]
        for need, charge, loss in basket.tiers:
            if need <= min(budget - charge, sum(int(menu.costs[-1]) for menu in basket.menus)):
                keep, fee = partial(_useful, need, budget - charge, price), loss + price * charge
                sweep = Sweep(basket.covering(price), -need, best.loss + slack - fee, progress, effort, keep)
                self._sweeps.append(sweep)
                self.unlisted = min(self.unlisted, sweep.floor + fee - (best.loss - best.gap))
                costs.append(charge - sweep.costs)
                losses.append(sweep.losses + price * sweep.costs + loss)
        self.menu = Menu(np.concatenate(costs), np.concatenate(losses))

    def picks(self, entry: int) -> list[int]:
        for sweep in self._sweeps if entry else ():
            if entry <= len(sweep.costs):
                return sweep.picks(entry - 1)
            entry -= len(sweep.costs)
        return [0] * self._count


def _useful(need: int, budget: int, price: float, negated: Ints, priced: Floats) -> Ints:
    """The undominated partial orders. Below the minimum, only orders of equal cost dominate each other."""
    costs, losses = -negated, priced + price * negated
    below, met = np.flatnonzero(costs < need), np.flatnonzero((costs >= need) & (costs <= budget))
    below = below[np.lexsort((losses[below], costs[below]))]
    below = below[np.diff(costs[below], prepend=-1) > 0]
    return np.concatenate((below, met[undominated(costs[met], losses[met])]))
