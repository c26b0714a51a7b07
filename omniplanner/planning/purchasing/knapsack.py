"""The multiple-choice knapsack: one entry from each menu, the least loss, the cost within a limit.

Dynamic programming over undominated (cost, loss) pairs, pruned by the linear relaxation. Unlike a general
integer solver it counts money in whole numbers, repeats exactly, prints nothing and cancels at once.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats, Ints

TOLERANCE = 1e-8  # losses this close count as equal
EFFORT = 2_000_000  # the combinations that one sweep may look at; a count, not a time, so results repeat


@dataclass(frozen=True, eq=False)
class Menu:
    costs: Ints  # in any order
    losses: Floats

    def only(self, entries: Ints) -> "Menu":
        """The menu with only these `entries`, which must be ascending."""
        return self if len(entries) == len(self.costs) else Menu(self.costs[entries], self.losses[entries])

    @cached_property
    def hull(self) -> list[tuple[int, float, int]]:
        """The falling part of the lower convex hull as (cost, loss, entry), cheapest first."""
        hull: list[tuple[int, float, int]] = []
        slopes: list[float] = []
        least = math.inf
        entries = range(len(self.costs))
        for cost, loss, entry in sorted(zip(self.costs.tolist(), self.losses.tolist(), entries, strict=True)):
            if loss >= least:
                continue
            least, slope = loss, -math.inf
            while hull and (slope := (loss - hull[-1][1]) / (cost - hull[-1][0])) <= slopes[-1]:
                del hull[-1], slopes[-1]
            hull.append((cost, loss, entry))
            slopes.append(slope)
        return hull

    def within(self, price: float, slack: float) -> Ints:
        """The entries within `slack` of the best, when a unit of cost counts as `price` of loss."""
        priced = self.losses + price * self.costs
        return np.flatnonzero(priced <= priced.min() + slack + TOLERANCE)


def _slope(left: tuple[int, float, int], right: tuple[int, float, int]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


class Relaxation:
    """The linear relaxation, in which a step from one entry to the next may be taken in part."""

    def __init__(self, menus: Sequence[Menu]) -> None:
        self._hulls = [menu.hull for menu in menus]
        self._steps = sorted(
            (_slope(hull[at], hull[at + 1]), owner, at, hull[at + 1][0] - hull[at][0])
            for owner, hull in enumerate(self._hulls)
            for at in range(len(hull) - 1)
        )
        self._owners = np.array([step[1] for step in self._steps], np.int64)
        self._costs = np.array([step[3] for step in self._steps], np.int64)
        self._slopes = np.array([step[0] for step in self._steps], np.float64)
        self._least_cost = np.cumsum([0, *(hull[0][0] for hull in reversed(self._hulls))])[::-1]
        self._first_loss = np.cumsum([0.0, *(hull[0][1] for hull in reversed(self._hulls))])[::-1]

    def curve(self, start: int = 0) -> tuple[Ints, Floats]:
        """The corners of the least loss against the cost allowed, for the menus from `start` on."""
        steps = self._owners >= start
        costs = self._costs[steps]
        return (
            np.cumsum(np.concatenate(([self._least_cost[start]], costs))),
            np.cumsum(np.concatenate(([self._first_loss[start]], costs * self._slopes[steps]))),
        )

    def bound(self, room: Ints | int, start: int = 0) -> Floats:
        """A lower bound on the loss of the menus from `start` on, within `room`. Infinite if nothing fits."""
        return np.asarray(np.interp(room, *self.curve(start), left=np.inf))

    def price(self, room: int) -> float:
        """The shadow price of `room`: the loss that one more unit of it would save."""
        step = int(np.searchsorted(np.cumsum(self._costs), room - self._least_cost[0], "right"))
        return -float(self._slopes[step]) if step < len(self._slopes) else 0.0

    def greedy(self, room: int) -> list[int]:
        """The entries reached by taking the most rewarding steps that fit."""
        reached = [0] * len(self._hulls)
        room -= int(self._least_cost[0])
        for _, owner, at, cost in self._steps:
            if reached[owner] == at and cost <= room:
                reached[owner] += 1
                room -= cost
        return [hull[at][2] for hull, at in zip(self._hulls, reached, strict=True)]


def undominated(costs: Ints, losses: Floats) -> Ints:
    """The pairs that no other beats in both cost and loss, cheapest first."""
    order = np.lexsort((losses, costs))
    ranked = losses[order]
    return order[ranked < np.minimum.accumulate(np.concatenate(([np.inf], ranked)))[:-1]]


class Sweep:
    """The combinations that fit `room`, lose at most `ceiling` and pass `keep`, which sorts them by cost."""

    def __init__(
        self,
        menus: Sequence[Menu],
        room: int,
        ceiling: float,
        progress: Progress,
        effort: int,
        keep: Callable[[Ints, Floats], Ints] = undominated,
        relaxed: Relaxation | None = None,
    ) -> None:
        relaxed = relaxed or Relaxation(menus)
        price, slack = relaxed.price(room), max(0.0, ceiling - float(relaxed.bound(room)))
        self._entries = [menu.within(price, slack) for menu in menus]
        menus = [menu.only(entries) for menu, entries in zip(menus, self._entries, strict=True)]
        settled = [menu for menu in menus if len(menu.costs) == 1]
        self.costs: Ints = np.array([sum(int(menu.costs[0]) for menu in settled)], np.int64)
        self.losses: Floats = np.array([math.fsum(menu.losses[0] for menu in settled)])
        self.floor = math.inf  # nothing that was dropped for lack of effort loses less
        # Large steps go first: the relaxation of the small ones that remain is then close to the truth.
        self._open = [index for index, menu in enumerate(menus) if len(menu.costs) > 1]
        self._open.sort(key=lambda index: -int(np.diff(np.sort(menus[index].costs)).max()))
        self._trail: list[Ints] = []
        rest = Relaxation([menus[index] for index in self._open])
        for step, index in enumerate(self._open):
            progress.check()
            menu = menus[index]
            costs = np.add.outer(self.costs, menu.costs).ravel()
            losses = np.add.outer(self.losses, menu.losses).ravel()
            bounds = losses + rest.bound(room - costs, step + 1)
            kept = np.flatnonzero(bounds <= ceiling + TOLERANCE)
            kept = kept[keep(costs[kept], losses[kept])]
            following = menus[self._open[min(step + 1, len(self._open) - 1)]]
            kept = self._thinned(kept, bounds, max(32, effort // len(self._open) // len(following.costs)))
            self.costs, self.losses = costs[kept], losses[kept]
            self._trail.append(kept)
        if not self._open and (self.costs[0] > room or not len(keep(self.costs, self.losses))):
            self.costs, self.losses = self.costs[:0], self.losses[:0]

    def _thinned(self, kept: Ints, bounds: Floats, width: int) -> Ints:
        """At most about `width`: the most promising, and some from all along the range of costs."""
        if len(kept) <= width:
            return kept
        stays = np.zeros(len(kept), bool)
        stays[np.argsort(bounds[kept], kind="stable")[: width * 3 // 4]] = True
        stays[:: 4 * len(kept) // width] = True
        self.floor = min(self.floor, float(bounds[kept[~stays]].min()))
        return kept[stays]

    def picks(self, combination: int) -> list[int]:
        """Each menu's entry in one of the combinations."""
        picks = [int(entries[0]) for entries in self._entries]
        for index, kept in zip(reversed(self._open), reversed(self._trail), strict=True):
            combination, entry = divmod(int(kept[combination]), len(self._entries[index]))
            picks[index] = int(self._entries[index][entry])
        return picks


@dataclass(frozen=True, slots=True)
class KnapsackSolution:
    picks: list[int]  # an entry for each menu
    loss: float
    floor: float  # no choice loses less; equal to `loss` when that is proven best


def solve(
    menus: Sequence[Menu], room: int, progress: Progress, effort: int = EFFORT
) -> KnapsackSolution | None:
    """The least loss at a cost of at most `room`, or None if nothing fits."""
    relaxed = Relaxation(menus)
    floor = float(relaxed.bound(room))
    if floor == math.inf:
        return None
    picks = relaxed.greedy(room)
    loss = math.fsum(menu.losses[pick] for menu, pick in zip(menus, picks, strict=True))
    for allowed in (effort // 50, effort):  # a quick pass lowers the ceiling, which rules most entries out
        if loss - floor <= TOLERANCE:
            break
        sweep = Sweep(menus, room, loss, progress, allowed, relaxed=relaxed)
        if len(sweep.losses) and sweep.losses.min() < loss:
            picks, loss = sweep.picks(int(sweep.losses.argmin())), float(sweep.losses.min())
        floor = max(floor, min(loss, sweep.floor))
    return KnapsackSolution(picks, loss, min(floor, loss))
