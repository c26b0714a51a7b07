"""The lookahead method's arithmetic: today's stock carried forward, as a distribution, to a delivery.

`project` takes each day's demand from the distribution and adds the open orders as they come. `expected_worth`
then values each delivery by the mean worth of the stock that it leads to.
"""

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, load, save, spread, times_plus

_NEGLIGIBLE = 1e-13


@hot
def sell(chances: Floats, low: int, high: int, tables: Floats, chances_at: int, tail_at: int, most: int) -> int:
    """Take min(demand, `most`) from the stock with chances[low : high + 1], in place. Return the new `low`.

    All other chances are 0, and there are `WIDTH` of them past the highest stock.
    """
    if most == 0 or high < low:
        return low
    emptied = chances[0]
    for stock in range(max(low, 1), min(high, most) + 1):
        emptied += chances[stock] * tables[tail_at + stock - 1]
    for block in range(max(0, low - most), high + 1, WIDTH):
        total = spread(0.0)
        for sold in range(max(0, low - block - WIDTH), min(most, high - block) + 1):
            chance = tables[np.uint64(chances_at + sold if sold < most else tail_at + most - 1)]
            total = times_plus(spread(chance), load(chances, block + sold), total)
        save(chances, block, total)
    chances[0] = emptied
    return max(0, low - most)


@hot
def project(
    model: Record, days: Records, tables: Floats, stock: int, arrival_days: Ints, units: Ints, chances: Floats
) -> tuple[int, int]:
    """The distribution of the stock after `days`, in chances[low : high + 1], which must start as zeros.

    Both channels sell from one pool here, which a good split comes close to.
    """
    last = len(chances) - WIDTH - 1
    low = high = min(stock, last)
    chances[low] = 1.0
    for number in range(len(days)):
        day = days[number]
        most = min(day.store_most, model.store_limit)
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
def expected_worth(chances: Floats, low: int, high: int, worth: Floats, most: int) -> Floats:
    """For each number of units up to `most`, the mean worth once they are added. Leaves `chances` as zeros."""
    means = np.zeros(max(0, min(most, len(worth) - 1 - high)) + 1)
    for stock in range(low, high + 1):
        chance, lowest = chances[stock], worth[low]
        for units in range(len(means)):
            means[units] += chance * (worth[np.uint64(stock + units)] - lowest)
        chances[stock] = 0.0
    return means
