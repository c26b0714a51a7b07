"""Products without recent sales: the probability that they are still selling, or will sell again."""

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.forecasting.aligned import AlignedWeeks

_STOPPED_WEEKS = 6  # without a sale before the forecast decays, if the gap is significant
_MAX_SILENT_WEEKS = 22  # and if it is not
_HALF_LIFE_WEEKS = 2.5
_MIN_SHARE = 0.02  # a smaller share of the level is 0
_MAX_EXPECTED_IN_GAP = 7.0  # with fewer expected sales, a run of zeros is not significant
_SILENCE_EDGES = (6, 13, 26, 52)  # weeks in season without a sale
_MISSED_EDGES = (2, _MAX_EXPECTED_IN_GAP)  # sales that would have been expected in them
_HORIZON_WEEKS = 8
_WEEKLY_DECAY = 0.98  # of a past case's weight
_PRIOR_SALES = 10.0  # the weight of the product's own level


def quiet_by_chance(weeks: AlignedWeeks, index: Floats, noise: Floats) -> Flags:
    """By product: whether a low season explains the zeros since its last sale."""
    length, since = len(weeks.units), _weeks_since_sale(weeks)
    after = np.arange(length, 0, -1)[:, None] <= since
    weeks_missed = (after * (weeks.exposure + weeks.silent) * index[:length]).sum(axis=0)
    level = ratio(weeks.units.sum(axis=0), (~after * weeks.exposure * index[:length]).sum(axis=0))
    quiet: Flags = (level * weeks_missed < _MAX_EXPECTED_IN_GAP * noise) & (weeks_missed < 0.7 * since)
    return quiet


def _weeks_since_sale(weeks: AlignedWeeks) -> Ints:
    sold = weeks.units > 0
    return np.where(sold.any(axis=0), sold[::-1].argmax(axis=0), 0)


def still_selling(weeks: AlignedWeeks, index: Floats, stopped: Flags) -> Floats:
    """By product, the share of its level that it can be expected to go on selling.

    A silent week counts as far as the season expected sales in it, so an off-season ends no product.
    """
    length, since = len(weeks.units), _weeks_since_sale(weeks)
    after = np.arange(length, 0, -1)[:, None] <= since
    silent = (after * weeks.exposure * np.minimum(2 * index[:length], 1)).sum(axis=0)
    overdue = np.maximum(silent - np.where(stopped, _STOPPED_WEEKS, _MAX_SILENT_WEEKS), 0)
    share = 0.5 ** (overdue / _HALF_LIFE_WEEKS)
    return np.where(share < _MIN_SHARE, 0, share)


def with_revivals(level: Floats, weeks: AlignedWeeks, index: Floats, noise: Floats) -> Floats:
    """`level`, with long-silent products shrunk towards what the store's earlier ones went on to sell.

    Products are alike if their silences are as long and as improbable. Sales are measured against the root of
    each one's mean rate up to its last sale.
    """
    length, index = len(weeks.units), index[: len(weeks.units)]
    seen = weeks.exposure + weeks.silent
    units, in_stock, seasonal, elapsed = (
        each.cumsum(axis=0)
        for each in (weeks.units, weeks.exposure * index, seen * index, seen * np.minimum(2 * index, 1))
    )
    at = np.arange(length - 1, -1, -4)  # today, then earlier origins
    last_sale = np.maximum.accumulate((weeks.units > 0) * np.arange(length, dtype=np.int16)[:, None])[at]
    usual = units[at] / np.maximum(np.take_along_axis(in_stock, last_sale, 0), _HORIZON_WEEKS)
    silence = (elapsed[at] - np.take_along_axis(elapsed, last_sale, 0)) * (usual > 0)
    row, column = np.digitize(silence, _SILENCE_EDGES), np.digitize(usual * silence / noise, _MISSED_EDGES)
    cell = row * (len(_MISSED_EDGES) + 1) + column
    usual = np.sqrt(usual * noise) / 4  # a past best seller comes back less than in proportion
    until = np.minimum(at + _HORIZON_WEEKS, length - 1)
    expected = usual * (seasonal[until] - seasonal[at])
    weight = _WEEKLY_DECAY ** (length - at[:, None]) / (noise + expected)
    sold, evidence = (
        np.bincount(cell.ravel(), (weight * each).ravel())[cell[0]]
        for each in (np.minimum(units[until] - units[at], 4 * (expected + noise)), expected)
    )
    return np.where(row[0] > 0, (sold * usual[0] + _PRIOR_SALES * level) / (evidence + _PRIOR_SALES), level)
