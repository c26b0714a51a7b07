"""The level of new products, from what the store's earlier launches went on to sell."""

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.forecasting.aligned import AlignedWeeks

_AGES = ((1, 1), (2, 2), (3, 4), (5, 8))  # weeks since the first sale, its own included
_SELLING_DAYS = ((1, 1), (2, 2), (3, 4), (5, 8), (9, 56))
_HORIZON_WEEKS = 8  # over which an earlier launch's later sales are measured
_BURN_IN_WEEKS = 3  # a first sale this early in the history is not a launch
_WEEKLY_DECAY = 0.85  # of an earlier launch's weight
_PRIOR_LAUNCHES = 2.0  # the weight of the product's own smoothed level


def with_newcomers(level: Floats, weeks: AlignedWeeks, index: Floats) -> Floats:
    """`level`, with new products shrunk towards earlier launches of like age and number of selling days."""
    length = len(weeks.units)
    first = (weeks.units > 0).argmax(axis=0)
    new = np.flatnonzero(first >= _BURN_IN_WEEKS)
    if not len(new):
        return level
    first, seen = first[new], np.minimum(weeks.exposure + weeks.silent, 1)[:, new] * index[:length, new]
    units, days, seen = (
        np.concatenate([np.zeros((1, len(new))), each.cumsum(axis=0)])
        for each in (weeks.units[:, new], weeks.selling_days[:, new], seen)
    )
    level, columns = level.copy(), np.arange(len(new))
    for youngest, oldest in _AGES:
        # A row for each age at which an earlier launch is looked at, and a last one for today.
        at = np.vstack([first + np.arange(youngest, oldest + 1)[:, None], np.full(len(new), length)])
        at, age = np.minimum(at, length), at - first
        until = np.minimum(at + _HORIZON_WEEKS, length)
        so_far, hits = units[at, columns], days[at, columns]
        sold, exposure = units[until, columns] - so_far, seen[until, columns] - seen[at, columns]
        for fewest, most in _SELLING_DAYS:
            alike = (hits >= fewest - 0.5) & (hits < most + 0.5)
            today = alike[-1] & (age[-1] >= youngest) & (age[-1] <= oldest)
            weight = alike * (until - at >= 2) * _WEEKLY_DECAY ** (length - at)
            if not today.any() or not weight.any():
                continue
            # Damp the units sold so far, the more the fewer sales they come from.
            size = ratio(so_far, np.sqrt(np.maximum(age, 1))) ** (1 - 0.5 / fewest)
            rate = float((weight * sold).sum() / max((weight * size * exposure).sum(), 1e-9))
            launches = float((weight * (until - at)).max(axis=0).sum()) / _HORIZON_WEEKS
            share = launches / (launches + _PRIOR_LAUNCHES * fewest)
            level[new[today]] += share * (rate * size[-1, today] - level[new[today]])
    return level
