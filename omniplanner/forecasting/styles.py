"""The sizes and colours of a style share its level, by what each has sold and by the store's size curve."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio

_CURVE_UNITS = 5.0  # sales of a product that weigh as much as its size's usual share
_SHARE_UNITS = 15.0  # recent sales of a product that weigh as much as its long-run share
_EVEN_UNITS = 10.0  # sales of a size, over all styles, that weigh as much as an even share


def with_styles(
    level: Floats, doubt: Floats, units: Floats, seen: Floats, styles: Ints, sizes: Ints, noise: Floats
) -> Floats:
    """`level` dealt out anew within each style. `units` sold in `seen` weeks, net of the season."""
    shared = (np.bincount(styles)[styles] > 1) & (seen > 0)
    if not shared.any():
        return level

    def in_style(values: Floats) -> Floats:
        return by_group(values * shared, styles)[styles]

    even = seen * ratio(in_style(units), in_style(seen))
    sold, expected = (by_group(each * shared / noise, sizes)[sizes] for each in (units, even))
    curve = (sold + _EVEN_UNITS) / (expected + _EVEN_UNITS)
    usual = curve * ratio(in_style(units), in_style(seen * curve))
    lasting = _drawn(ratio(units, seen), seen, usual, _CURVE_UNITS * noise)
    total = in_style(level)
    dealt = _drawn(
        level, 1 / np.maximum(doubt, 1e-3), total * ratio(lasting, in_style(lasting)), _SHARE_UNITS * noise
    )
    return np.where(shared, total * ratio(dealt, in_style(dealt)), level)


def _drawn(rate: Floats, weeks: Floats, prior: Floats, units: Floats) -> Floats:
    """The gamma-Poisson mean of a `rate` seen for `weeks`, with a `prior` that is worth `units`."""
    return prior * (rate * weeks + units) / (prior * weeks + units)
