"""Sufficient statistics by week and weekday, so that only a chunk of products is held by day at a time."""

from dataclasses import dataclass, fields

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, dot, fading, ratio
from omniplanner.forecasting.days import ChannelDays, Exclusion, PeriodTotals

_WEEKLY_DECAY = 0.97  # of a week's weight in the weekday sums
_MAX_STEP_RATIO = 25.0  # a squared difference between totals ÷ its geometric mean
RECENT_DAYS = 28


@dataclass(frozen=True, slots=True)
class WeeklySums:
    """One channel. Every array has products on its last axis."""

    units: Floats  # by week, oldest first
    exposure: Floats  # by week: the uncensored share of it
    # By a day's place in the week, with recent weeks weighing more:
    sold: Floats
    even: Floats  # what would have sold, had each week's sales been spread evenly over the days that count
    squares: Floats
    # With the same weights, for the spread of days within their week:
    week_squares: Floats
    freedom: Floats
    # The same for totals of weeks or months, from the differences between neighbours:
    totals_spread: Floats
    totals_freedom: Floats
    trials: Floats  # how many days or totals the spread rests on
    days_known: Ints
    days_silent: Ints  # since the last sale, where that run is significant; else 0
    days_out: Ints  # likely out of stock, in the recent days
    freak: Floats  # the largest outlier in the recent days, or ever if little else has sold; else 0

    @classmethod
    def of(cls, days: ChannelDays, weights: Floats) -> "WeeklySums":
        count, length = days.units.shape
        units, share = (each.T.copy().reshape(-1, 7, count) for each in (days.units, days.share))
        recent = fading(length // 7, _WEEKLY_DECAY)
        total, exposure = units.sum(axis=1), np.einsum("d,wdp->wp", weights.astype(np.float32) / 7, share)
        whole, days_known = (total, exposure), np.count_nonzero(days.share, axis=1).astype(np.int32)
        between = np.zeros((3, count), np.float32)
        if days.totals is not None:  # a share of a total says nothing about weekdays or single days
            between = _between_totals(days, days.totals)
            single = (days.totals.span == 1).T.reshape(-1, 7, count)
            units, share = units * single, share * single
            total, exposure = units.sum(axis=1), np.einsum("d,wdp->wp", weights.astype(np.float32) / 7, share)
        rate = ratio(total, exposure)
        counted = np.count_nonzero(share, axis=1).astype(np.float32)
        # Rescale discounted sums to their effective sample size, so that they vary like Poisson counts.
        as_counts = ratio(dot(recent, exposure), dot(recent**2, exposure))
        likely_out = days.reason == Exclusion.LIKELY_OUT_OF_STOCK
        silent = (days.units > 0)[:, ::-1].argmax(axis=1)
        latest = np.s_[:, -RECENT_DAYS:]
        outliers = days.recorded * (days.reason == Exclusion.OUTLIER)
        only_sale = np.count_nonzero(days.units, axis=1) == 1
        return cls(
            *whole,
            sold=as_counts * dot(recent, units),
            even=as_counts * np.einsum("wdp,wp->dp", share, rate * recent[:, None] / 7),
            squares=dot(recent, units * units / np.maximum(share, 1e-6)),
            week_squares=dot(recent, total * rate / 7),
            freedom=dot(recent, np.maximum(counted - 1, 0) * rate / 7),
            totals_spread=between[0],
            totals_freedom=between[1],
            trials=counted.sum(axis=0) * 6 / 7 + between[2],
            days_known=days_known,
            days_silent=silent * (days.stopped | likely_out[:, -1]),
            days_out=likely_out[latest].sum(axis=1),
            freak=np.where(only_sale, outliers.max(axis=1), outliers[latest].max(axis=1)),
        )

    @classmethod
    def joined(cls, parts: list["WeeklySums"]) -> "WeeklySums":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts], -1) for each in fields(cls)))


def _between_totals(days: ChannelDays, totals: PeriodTotals) -> Floats:
    """By product: squared steps between totals, what they would be at variability 1, and how many."""
    count, length = days.units.shape
    row, day = np.nonzero((totals.last == np.arange(length)) & (totals.span > 1) & (days.share > 0))
    rate, span = days.units[row, day].astype(np.float64), totals.span[row, day]
    follows = (np.diff(row) == 0) & (np.diff(day) == span[1:])
    step, mean = np.diff(rate) ** 2 / (1 / span[1:] + 1 / span[:-1]), (rate[1:] + rate[:-1]) / 2
    row, informative = row[1:], follows & (mean > 0)
    # Winsorise: the large step at the start of a peak is seasonality, not noise.
    logs = np.bincount(row, informative * np.log(np.maximum(ratio(step, mean), 0.1)), count)
    usual = np.exp(ratio(logs, np.bincount(row, informative, count)))
    step, weight = (
        np.minimum(step, _MAX_STEP_RATIO * usual[row] * mean),
        follows * span[1:] * _WEEKLY_DECAY ** ((length - day[1:]) / 28),
    )
    return np.array(
        [np.bincount(row, each, count) for each in (weight * step, weight * mean, follows)], np.float32
    )
