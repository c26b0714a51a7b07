"""What a product's season means for its order, and the warning about an event that repeats its peak."""

import numpy as np

from omniplanner.domain.calendar import short_day
from omniplanner.domain.forecast import DAYS
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.product import Product
from omniplanner.planning.arrays import Floats

PEAK = 1.5  # times an ordinary week
_QUIETEST = 0.02  # of the year's average: an ordinary week counts as at least this
_DAYS_BEYOND = 28  # past the delivery after today's, in which an event may still change today's order

EVENT_REPEATS_PEAK = ProblemKind(
    "event_repeats_peak",
    "Events that repeat a peak",
    "The forecast already has this peak: from {first} to {last} the season makes demand {times:.1f} times the "
    "usual, and an event multiplies that by {factor:.3g} again. Delete the event, unless it is something new "
    "this year.",
)


def daily_season(product: Product) -> Floats | None:
    """For each day of the coming year, where 1 is its average. None without a season."""
    year = product.labels.year
    return None if year is None else np.repeat(year.season, DAYS // len(year.season)).astype(np.float64)


def peak_height(product: Product, first: int, end: int) -> float:
    """How many times an ordinary day's the season makes the days from `first` to before `end`."""
    season = daily_season(product)
    if season is None or first >= DAYS:
        return 1.0
    return float(season[first:end].mean() / max(np.sort(season)[DAYS // 2], _QUIETEST))


def repeated_peak(product: Product) -> list[Finding]:
    """A warning about the first event that lifts days on which the season is at a peak already."""
    channels = product.store_demand.events, product.online_demand.events
    if not (product.labels.year and any(channels)) or product.discontinued:
        return []
    factors = np.array(max(channels, key=lambda each: max(each, default=0)))
    for first, end in np.flatnonzero(np.diff(factors > 1, prepend=False, append=False)).reshape(-1, 2).tolist():
        if (
            first < product.next_delivery_day() + _DAYS_BEYOND
            and (times := peak_height(product, first, end)) >= PEAK
        ):
            start, last = (short_day(product.date_of(day)) for day in (first, end - 1))
            return [EVENT_REPEATS_PEAK(first=start, last=last, times=times, factor=factors[first:end].max())]
    return []
