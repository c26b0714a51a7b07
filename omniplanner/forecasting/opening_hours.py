"""When a channel was closed, and how busy its weekdays are, from all products together."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from omniplanner.domain.arrays import Flags, Floats, fading, ratio

_MIN_SURPRISAL = 6.0  # −log p, beyond which an empty day was closed
_MIN_WEEKDAY_SURPRISAL = 14.0  # stricter, as nothing is planned for a closed weekday
_CLOSED_SHARE = 0.08  # a day on which less than this share of the usual products sold counts as empty
_NEIGHBOURS = 10  # trading days on either side, for the rolling median


@dataclass(frozen=True, slots=True)
class Opening:
    closed: Flags  # by day
    weights: Floats  # by a day's place in the grid's week; they average 1, and 0 is a weekday that is closed
    lumped: bool = False  # the rows look like totals of weeks or months


def find_opening(units: Floats, sellers: Floats, recorded: Flags) -> Opening:
    """From each day's total `units` and number of products that sold. The days are whole weeks."""
    if not sellers.any():
        return Opening(np.ones(len(units), np.bool_), np.ones(7))
    usual = _median_sellers(sellers)
    gaps = np.diff(np.flatnonzero(sellers))
    lumped = len(gaps) >= 2 and np.median(gaps) >= 7 and (np.median(usual) >= 5 or np.ptp(gaps) <= 3)
    if np.count_nonzero(gaps > 7) >= max(2, len(gaps) / 4):
        # Sparse rows: censoring the gaps would take a month's sales for a day's.
        return Opening(~recorded, np.ones(7), bool(lumped))
    empty = sellers < np.maximum(_CLOSED_SHARE * usual, 0.5)
    surprisal = _surprisal(units, usual, empty, recorded)
    weekly = _closed_weekdays(empty.reshape(-1, 7), recorded.reshape(-1, 7), surprisal.reshape(-1, 7))
    # A weekday that has been empty once or twice and never open is neither known as closed nor an exception.
    ever_open = (~empty).reshape(-1, 7).any(axis=0)
    weeks = len(units) // 7
    closed = (
        ~recorded | np.tile(weekly, weeks) | (empty & (surprisal > _MIN_SURPRISAL) & np.tile(ever_open, weeks))
    )
    return Opening(closed, _rough_weights(units, sellers, closed, weekly), bool(lumped))


def _median_sellers(sellers: Floats) -> Floats:
    """The median number of sellers on the trading days around each day."""
    trading = np.flatnonzero(sellers)
    around = sliding_window_view(np.pad(sellers[trading], _NEIGHBOURS, "symmetric"), 2 * _NEIGHBOURS + 1)
    return np.interp(np.arange(len(sellers)), trading, np.median(around, axis=1))


def _surprisal(units: Floats, usual: Floats, empty: Flags, recorded: Flags) -> Floats:
    """−log of the chance that an open day sells nothing, by the number of sellers or else by the units."""
    ordinary = recorded & np.tile((~empty).reshape(-1, 7).any(axis=0), len(units) // 7)
    mean = float(units[ordinary].mean())
    extra = max(float(units[ordinary].var()) / mean - 1, 1e-6)
    surprisal: Floats = np.maximum(usual - 1, mean * np.log1p(extra) / extra)
    return surprisal


def _closed_weekdays(empty: Flags, recorded: Flags, surprisal: Floats) -> Flags:
    trading_week = (~empty).any(axis=1)  # a holiday of some weeks says nothing about weekdays
    closed = np.zeros(7, np.bool_)
    for place in range(7):
        seen = recorded[:, place] & trading_week
        shut, evidence = empty[seen, place][::-1], surprisal[seen, place][::-1]
        streak = len(shut) if shut.all() else int(shut.argmin())
        # Two in a row can be Christmas and New Year.
        lately = streak >= min(4, max(3, len(shut))) and evidence[:streak].sum() > _MIN_WEEKDAY_SURPRISAL
        mostly = len(shut) >= 8 and shut[:12].mean() > 0.8 and shut[:2].any() and evidence[0] > _MIN_SURPRISAL
        closed[place] = lately or mostly
    return closed if not closed.all() else ~closed


def _rough_weights(units: Floats, sellers: Floats, closed: Flags, weekly: Flags) -> Floats:
    """Approximate weekday weights, for the exposure of incomplete weeks. `pattern` makes the final ones."""
    units = np.minimum(units, 4 * np.median(units[sellers > 0]))  # winsorise outliers
    counts = units * sellers.sum() / units.sum()
    recent = fading(len(sellers) // 7, 0.97)
    sold, days = recent @ (counts * ~closed).reshape(-1, 7), recent @ (~closed).reshape(-1, 7)
    mean = max(float(sold.sum() / max(days.sum(), 1e-9)), 1e-9)
    weights: Floats = ratio(sold + 20, days * mean + 20) * ~weekly
    return weights / float(weights.mean())
