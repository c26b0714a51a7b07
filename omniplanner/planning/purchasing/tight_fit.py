"""Orders that meet their suppliers' minimums almost to the cent, for a budget that covers little more.

The usual search lists the orders that lose least, and those pass their minimums by a few coins each. Here
a table with one cell for each sum near the minimum finds the order that comes to exactly that sum.
"""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.planning.purchasing.baskets import Basket
from omniplanner.planning.purchasing.knapsack import Menu, Relaxation, solve, undominated

_CELLS = 100_000_000  # over all products; a count, not a time, so results repeat
_STEPS = 4  # how many typical packs a table reaches to either side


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
