"""Which states the exact method considers, where each one lies in an array, and how much work they make.

Each batch is one digit of a state's place. A batch in stock counts units, from 0 to its bound. An order in
transit counts choices: 0 is no order, and 1 the smallest. Those digits come last, so all pipelines of one stock
lie side by side, and a day's sales treat them alike. Open orders are in no state until they arrive.
"""

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.perishable.mdp.day import above, shelf_range, tail_of
from omniplanner.solvers.perishable.timeline import GIVEN


@hot
def in_stock(batch: Record, day: int) -> bool:
    return bool(batch.arrives <= day <= batch.last)


@hot
def in_transit(batch: Record, day: int) -> bool:
    return bool(GIVEN < batch.ordered <= day < batch.arrives)


@inlined
def units_of(terms: Record, choice: int) -> int:
    return 0 if choice == 0 else int(terms.smallest_order + (choice - 1) * terms.case_pack)


@hot
def choices_to(terms: Record, bound: int) -> int:
    """How many orders there are from 0 to `bound`, which is one of them."""
    return 1 if bound == 0 else int((bound - terms.smallest_order) // terms.case_pack + 2)


@inner
def strides_of(terms: Record, batches: Records, bounds: Ints, end: int) -> Ints:
    """By day up to `end`, each batch's step between places. Two more columns count pipelines and states."""
    strides = np.zeros((end + 1, len(batches) + 2), np.int64)
    for day in range(end + 1):
        size = 1
        for place in range(len(batches) - 1, -1, -1):
            if in_transit(batches[place], day):
                strides[day, place] = size
                size *= choices_to(terms, bounds[place])
        strides[day, -2] = size
        for place in range(len(batches)):
            if in_stock(batches[place], day):
                strides[day, place] = size
                size *= bounds[place] + 1
        strides[day, -1] = size
    return strides


@inner
def step_size(terms: Record, days: Records, batches: Records, bounds: Ints, day: int) -> tuple[float, float]:
    """About how many operations one step takes, and how many values it keeps."""
    stocks, pipelines, top = 1.0, 1.0, 0
    for place in range(len(batches)):
        if in_transit(batches[place], day):
            pipelines *= choices_to(terms, bounds[place])
        elif in_stock(batches[place], day):
            stocks *= bounds[place] + 1
            top += bounds[place]
    fewest, most = shelf_range(terms, top // 2)
    today = days[day]
    store = len(tail_of(terms, today.store_mean, today.store_variability, 1))
    online = len(tail_of(terms, today.online_mean, today.online_variability, 1))
    shelf = (fewest + most) / 2
    outcomes = min(top / 2 if terms.fetches else shelf, store) + 1
    if 0 < terms.newest_first < 1:
        outcomes += 0.5 * min(shelf, store) ** 2
    outcomes += min(top / 2 if terms.picks else top / 2 - shelf, online) + 1
    work = stocks * (
        top / 4 + pipelines + (most - fewest + 1) * (outcomes + 6) * (1 + (pipelines + 14) // 16 / 2)
    )
    fewest, most = shelf_range(terms, top)
    return work + 10 * (store + online), stocks * pipelines * (most - fewest + 7) + (top + 1.0) * (most + 1.0)


@inner
def is_ceiling(terms: Record, days: Records, batch: Record, bound: int) -> bool:
    """Whether no order above `bound` can ever be best.

    The k-th unit of a batch can only sell if the demand over the batch's life reaches k, less the units that a
    shelf minimum may hold back. So a further pack cannot pay if it does not pay on those chances.
    """
    following = max(bound + terms.case_pack, terms.smallest_order)
    if following > terms.position_limit:
        return True
    if batch.last >= len(days) or following > 3000:
        return False
    chances: Floats = np.zeros(following)  # of each total demand
    chances[0] = 1.0
    for step in range(2 * batch.arrives, 2 * batch.last + 2):
        day = days[step // 2]
        mean = day.online_mean if step % 2 else day.store_mean
        tail = tail_of(terms, mean, day.online_variability if step % 2 else day.store_variability, 1)
        for total in range(following - 1, -1, -1):
            chance = 0.0
            for count in range(min(total + 1, len(tail))):
                chance += chances[total - count] * (above(tail, count - 1) - tail[count])
            chances[total] = chance
    if_sold = max(terms.store_sale, terms.online_sale, -batch.disposal) + batch.disposal
    held_back = min(terms.shelf_minimum, terms.shelf_capacity)
    gain, reached = 0.0, 1.0
    for unit in range(following):
        if unit >= held_back:
            reached -= chances[unit - held_back]
        if unit >= bound:
            gain += reached * if_sold - batch.disposal - terms.cost
    return bool(gain <= terms.tie)
