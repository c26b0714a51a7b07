"""The pass from the long-run values back to this morning, which skips ordinary cycles between events.

A Bellman step never widens the span between two sets of values. So once the values are back within the
tolerance of the long-run ones, no number of ordinary cycles can take them out of it, and those are skipped.
"""

import math

import numpy as np

from omniplanner.solvers.durable.mdp.columns import size
from omniplanner.solvers.durable.mdp.sweep import Space, copy, sweep
from omniplanner.solvers.machine_code.calling import Floats, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner


@inner
def step_back(
    model: Record, bounds: Record, space: Space, first: int, result: Record, cancelled: Records
) -> bool:
    """From the values at the anchor, or after the season, to those of day `first`. False if cancelled."""
    end = len(space.days) if model.season_days else bounds.anchor
    may_skip = bounds.anchor > first + 2 * bounds.cycle and bounds.shortcuts > 0
    settled = np.zeros(size(space.columns, space.firsts, space.days[end].in_transit) if may_skip else 0)
    copy(space.morning, settled, len(settled))
    skipping = False
    while end > first:
        start = max(first, end - bounds.cycle)
        ordinary = may_skip and start > max(first, model.first) and _is_ordinary(bounds, space.days, start)
        skipping = ordinary and (skipping or _span(space.morning, settled) <= bounds.tie)
        if not skipping:
            result.work += bounds.work * (end - start) / bounds.cycle
            if not sweep(model, bounds, space, start, end, cancelled):
                return False
        end = start
    return True


@hot
def _is_ordinary(bounds: Record, days: Records, start: int) -> bool:
    """Whether the cycle from day `start` is the same as the one that repeats, and has all of its states."""
    for offset in range(bounds.cycle):
        day, usual = days[start + offset], days[bounds.anchor + offset]
        if (
            day.remaining > 0
            or day.store_mean != usual.store_mean
            or day.online_mean != usual.online_mean
            or day.orders != usual.orders
            or day.lead != usual.lead
            or day.delivers != usual.delivers
            or day.placed != usual.in_transit
            or day.in_transit != usual.in_transit
        ):
            return False
    return True


@hot
def _span(values: Floats, others: Floats) -> float:
    low, high = math.inf, -math.inf
    for index in range(len(others)):
        difference = values[index] - others[index]
        low, high = min(low, difference), max(high, difference)
    return high - low
