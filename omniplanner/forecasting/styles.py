"""Top-down reconciliation: a style's level is divided among its variants by their sales and the size curve."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio

_CURVE_PRIOR_UNITS = 5.0  # pseudo-counts that shrink a variant's long-run share towards its size's
_SHARE_PRIOR_UNITS = 15.0  # and its recent share towards its long-run share
_EVEN_PRIOR_UNITS = 10.0  # and a size's share, over all styles, towards an even one


def with_styles(
    level: Floats, level_variance: Floats, units: Floats, seen: Floats, styles: Ints, sizes: Ints, noise: Floats
) -> Floats:
    """`level` redivided within each style. `units` sold in `seen` deseasonalised weeks."""
    shared = (np.bincount(styles)[styles] > 1) & (seen > 0)
    if not shared.any():
        return level

    def in_style(values: Floats) -> Floats:
        return by_group(values * shared, styles)[styles]

    even = seen * ratio(in_style(units), in_style(seen))
    sold, expected = (by_group(each * shared / noise, sizes)[sizes] for each in (units, even))
    curve = (sold + _EVEN_PRIOR_UNITS) / (expected + _EVEN_PRIOR_UNITS)
    usual = curve * ratio(in_style(units), in_style(seen * curve))
    long_run = _posterior_mean(ratio(units, seen), seen, usual, _CURVE_PRIOR_UNITS * noise)
    total = in_style(level)
    shrunk = _posterior_mean(
        level,
        1 / np.maximum(level_variance, 1e-3),
        total * ratio(long_run, in_style(long_run)),
        _SHARE_PRIOR_UNITS * noise,
    )
    return np.where(shared, total * ratio(shrunk, in_style(shrunk)), level)


def _posterior_mean(rate: Floats, weeks: Floats, prior: Floats, units: Floats) -> Floats:
    """The gamma-Poisson posterior mean of a `rate` seen for `weeks`, with a `prior` worth `units`."""
    return prior * (rate * weeks + units) / (prior * weeks + units)
