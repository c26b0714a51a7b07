"""What products go on to sell in this store after their first few sales."""

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.forecasting.aligned import Aligned

_AGES = ((1, 1), (2, 2), (3, 4), (5, 8))  # weeks since the first sale, its own included
_SELLING_DAYS = ((1, 1), (2, 2), (3, 4), (5, 8), (9, 56))
_AHEAD = 8  # weeks
_SETTLED = 3  # weeks of history before a first sale can be a launch
_KEEP = 0.85  # of an earlier launch's weight, for each week since
_BORROWED = 2.0  # launches that weigh as much as the product's ordinary estimate


def with_newcomers(level: Floats, weeks: Aligned, index: Floats) -> Floats:
    """`level`, with new products drawn towards what earlier ones with as few sales went on to sell."""
    length = len(weeks.units)
    first = (weeks.units > 0).argmax(axis=0)
    new = np.flatnonzero(first >= _SETTLED)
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
        until = np.minimum(at + _AHEAD, length)
        so_far, hits = units[at, columns], days[at, columns]
        sold, exposure = units[until, columns] - so_far, seen[until, columns] - seen[at, columns]
        for fewest, most in _SELLING_DAYS:
            alike = (hits >= fewest - 0.5) & (hits < most + 0.5)
            today = alike[-1] & (age[-1] >= youngest) & (age[-1] <= oldest)
            weight = alike * (until - at >= 2) * _KEEP ** (length - at)
            if not today.any() or not weight.any():
                continue
            # The size of a single sale says little, and that of several more.
            size = ratio(so_far, np.sqrt(np.maximum(age, 1))) ** (1 - 0.5 / fewest)
            rate = float((weight * sold).sum() / max((weight * size * exposure).sum(), 1e-9))
            launches = float((weight * (until - at)).max(axis=0).sum()) / _AHEAD
            share = launches / (launches + _BORROWED * fewest)
            level[new[today]] += share * (rate * size[-1, today] - level[new[today]])
    return level
