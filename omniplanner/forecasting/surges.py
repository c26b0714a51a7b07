"""Store-wide surges that neither the season nor an event explains, such as a sale that nobody entered."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from omniplanner.domain.arrays import Floats, dot, ratio
from omniplanner.forecasting.aligned import AlignedWeeks

_USUAL_WEEKS = 13  # whose median is the store's usual week
_MIN_RATIO = 1.5  # of a surge to that
_MIN_Z = 3.0
_LATER_WEEKS = 6  # over which it is seen whether a surge lasted
_PRIOR_LASTING, _PRIOR_PRECISION = 0.6, 0.5  # of the share of a log surge that lasts


def passing_surges(weeks: AlignedWeeks, index: Floats, noise: Floats) -> Floats:
    """By week, the factor on all products' sales that is not expected to last; 1 in an ordinary week.

    The share of a log surge that lasts is the ridge regression slope over the store's earlier surges.
    """
    length = len(weeks.units)
    factors = np.ones(length, np.float32)
    if length <= _USUAL_WEEKS + _LATER_WEEKS:
        return factors
    counts, index = weeks.units / noise, index[:length]
    size = ratio(counts.sum(axis=0), index.sum(axis=0))
    shape = ratio(dot(index, size), size.sum()) * weeks.exposure.max(axis=1)
    total = ratio(counts.sum(axis=1), shape)
    usual = np.median(sliding_window_view(total[:-1], _USUAL_WEEKS), axis=1)
    total, shape = total[_USUAL_WEEKS:], shape[_USUAL_WEEKS:]
    rise = np.log((total + 1) / (usual + 1))
    rise *= (rise > np.log(_MIN_RATIO)) & ((total - usual) ** 2 * shape > _MIN_Z**2 * usual)
    later = np.median(sliding_window_view(total, _LATER_WEEKS + 1)[:, 1:], axis=1)
    earlier, stayed = rise[: len(later)], np.log((later + 1) / (usual[: len(later)] + 1))
    lasting = (dot(earlier, stayed) + _PRIOR_PRECISION * _PRIOR_LASTING) / (
        dot(earlier, earlier) + _PRIOR_PRECISION
    )
    factors[_USUAL_WEEKS:] = np.exp(rise * (1 - np.clip(lasting, 0, 1)))
    return factors
