"""Carrying the distribution of stock forward to a delivery, for the lookahead method."""

import numpy as np

from omniplanner.solvers.mdp.columns import choices_within, order_of
from omniplanner.solvers.mdp.compiling import hot, inner
from omniplanner.solvers.mdp.records import Floats, Ints, Record, Records

_NEGLIGIBLE = 1e-13


@hot
def sell(chances: Floats, low: int, high: int, tables: Floats, chances_at: int, tail_at: int, most: int) -> int:
    """Take min(demand, `most`) from the stock with chances[low : high + 1], in place. Return the new `low`."""
    for stock in range(low, high + 1):
        chance = chances[stock]
        chances[stock] = 0.0
        sold = min(stock, most)
        for demand in range(sold):
            chances[np.uint64(stock - demand)] += chance * tables[np.uint64(chances_at + demand)]
        chances[stock - sold] += chance * (tables[tail_at + sold - 1] if sold else 1.0)
    return max(0, low - most)


@hot
def project(
    model: Record, days: Records, tables: Floats, stock: int, arrival_days: Ints, units: Ints, chances: Floats
) -> tuple[int, int]:
    """The distribution of the stock after `days`, in chances[low : high + 1], which must start as zeros.

    Both channels sell from one pool here, which a good split comes close to.
    """
    last = len(chances) - 1
    low = high = min(stock, last)
    chances[low] = 1.0
    for number in range(len(days)):
        day = days[number]
        most = min(day.store_most, model.capacity)
        low = sell(chances, low, high, tables, day.store_chances, day.store_tail, most)
        if model.serves_online:
            low = sell(chances, low, high, tables, day.online_chances, day.online_tail, day.online_most)
        while chances[low] < _NEGLIGIBLE:
            chances[low] = 0.0
            low += 1
        while chances[high] < _NEGLIGIBLE:
            chances[high] = 0.0
            high -= 1
        for slot in range(len(units)):
            shift = min(units[slot], last - high)
            if arrival_days[slot] == number + 1 and shift > 0:
                for level in range(high, low - 1, -1):
                    chances[level + shift], chances[level] = chances[level], 0.0
                low, high = low + shift, high + shift
    return low, high


@inner
def expected_values(model: Record, chances: Floats, low: int, high: int, worth: Floats, room: int) -> Floats:
    """The value of each allowed order up to `room`. Leaves `chances` as zeros again."""
    values = np.zeros(choices_within(model, min(room, len(worth) - 1 - high)))
    for choice in range(len(values)):
        order = order_of(model, choice)
        total = -model.cost * order - (model.order_cost if order else 0.0)
        for stock in range(low, high + 1):
            total += chances[np.uint64(stock)] * (worth[np.uint64(stock + order)] - worth[low])
        values[choice] = total
    for stock in range(low, high + 1):
        chances[stock] = 0.0
    return values
