"""One channel's forecast for all products, from its sums by week."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, dot, fading
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.forecast import WEEKS, season_by_day
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import Aligned, choose_calendars
from omniplanner.forecasting.attributes import ProductAttributes, crossed
from omniplanner.forecasting.calendars import YEAR, WeekCalendar, plain_weeks
from omniplanner.forecasting.drift import Cases, Drift
from omniplanner.forecasting.ledger import DayRange
from omniplanner.forecasting.level import levels
from omniplanner.forecasting.model import MAX_VARIABILITY, ChannelPrediction
from omniplanner.forecasting.newcomers import with_newcomers
from omniplanner.forecasting.noise import coming_noise, daily_noise
from omniplanner.forecasting.opening_hours import Opening
from omniplanner.forecasting.pattern import patterns
from omniplanner.forecasting.season import season, with_off_seasons
from omniplanner.forecasting.silence import quiet_by_chance, still_selling
from omniplanner.forecasting.spread import MOST_ERROR, SPANS, Spread
from omniplanner.forecasting.styles import with_styles
from omniplanner.forecasting.weeks import Weeks

_MOST_A_DAY = PRODUCT_COLUMNS["store_demand"].highest
_UNCHECKED_SWING = 0.2  # the standard deviation of a swing that one year has shown, as a share of its log
_MOST_UNCHECKED = 0.2
_JUMP = 0.9  # the log of a change in the season, from one week to the next, that counts as one
_EDGE_DOUBT = 10.0
_LEAST_TYPED = 0.05  # a sale in a month with a Season of 0 must not make the level infinite


@dataclass(frozen=True, slots=True)
class ChannelFit:
    """One channel's prediction, with the diagnostics that warnings and the sales chart need."""

    prediction: ChannelPrediction
    off_season: Flags  # it sells nothing now, as at this time in other years
    fitted: Floats  # by week of the grid and product: the one-step-ahead forecast, in units a day
    weeks: Weeks


def fit_channel(
    grid: DayRange,
    opening: Opening,
    sums: Weeks,
    options: Sequence[Aligned],
    calendars: Sequence[WeekCalendar],
    attributes: ProductAttributes,
    today: date,
    progress: Progress,
) -> ChannelFit:
    """`options` are the sales on each of the `calendars`."""
    rough = opening.weights
    categories, styles = np.array(attributes.categories), np.array(attributes.styles)
    noise = daily_noise(sums, rough[:, None], categories)
    for _ in range(2):  # an unknown pattern looks like noise, and noise hides a pattern
        pattern = patterns(sums, np.sign(rough), categories, noise)
        noise = daily_noise(sums, pattern, categories)
    noise = np.minimum(noise, MAX_VARIABILITY)

    options = [with_off_seasons(each, (categories, styles), noise) for each in options]
    choice = choose_calendars(options, calendars, categories, styles, noise)
    weeks = Aligned.chosen(options, choice)
    length, count = weeks.units.shape
    groupings = choice, crossed(choice, categories), crossed(choice, categories, styles)
    index, unchecked = season(weeks, groupings, noise, progress)
    coming = np.empty((count, WEEKS), np.float32)
    for number, calendar in enumerate(calendars):
        if (own := choice == number).any():
            coming[own] = dot(plain_weeks(calendar, today.toordinal(), WEEKS), index[length:, own]).T
    unchecked &= ~_put_typed_seasons(index, coming, attributes, choice, calendars, today)

    found = levels(_without_edges(weeks, index), index[: length + 1], categories, noise, progress)
    cases = Cases.of(weeks, found, np.array(attributes.lots))
    if opening.lumped:  # rows that are really totals would teach that every sale is followed by none
        cases = cases.only(np.zeros(len(cases.week), np.bool_))
    drift = Drift(weeks, index, found, cases, categories, noise)
    level = with_newcomers(found.mean[-1], weeks, index)
    factors = drift.factors(np.full(count, length), np.arange(count), WEEKS)
    factors[level != found.mean[-1]] **= 0.5  # what newcomers go on to sell has most of their drift in it
    recent = fading(length, 0.98)
    sold, seen = dot(recent, weeks.units), dot(recent, weeks.exposure * index[:length])
    level = with_styles(level, found.doubt[-1], sold, seen, styles, np.array(attributes.sizes), noise)
    checked = np.where(unchecked, 1, index)
    by_chance = quiet_by_chance(weeks, checked, noise)
    chance = still_selling(weeks, checked, (sums.days_silent > 0) & ~by_chance)
    weekly = np.minimum((level * chance)[:, None] * factors * coming, 7 * _MOST_A_DAY).astype(np.float32)

    progress.check()
    expected = drift.factors(cases.week, cases.product, SPANS[-1]) * cases.ahead(index, SPANS[-1])
    expected *= found.mean[cases.week, cases.product][:, None]
    above, below = Spread(weeks, index, found, noise).errors(cases, expected, weekly)
    if unchecked.any():
        lately = index[max(0, length - 6) : length].mean(axis=0)[:, None]
        swing = np.log(np.maximum(coming.cumsum(axis=1) / np.arange(1, WEEKS + 1), 1e-3) / lately)
        doubt = np.minimum(_UNCHECKED_SWING * np.abs(swing), _MOST_UNCHECKED) ** 2 * unchecked[:, None]
        above, below = above + doubt, below + doubt
    below[weeks.silent[-2:].any(axis=0) & (weeks.units[-1] == 0)] = MOST_ERROR  # it may stay out of stock

    middles = grid.start + np.arange(3, grid.length, 7)
    at = np.array([np.searchsorted(each.past, middles, "right") - 1 for each in calendars]).clip(0, length - 1)
    average = np.maximum(coming[:, :YEAR].mean(axis=1, keepdims=True), 1e-9)
    low_season = index[max(0, length - 2) : length].min(axis=0) < 0.3 * average[:, 0]
    prediction = ChannelPrediction(
        weekly / 7,
        coming / average,
        above.astype(np.float32),
        below.astype(np.float32),
        np.minimum(coming_noise(noise, sums), MAX_VARIABILITY),
        np.roll(pattern, date.fromordinal(grid.start).weekday(), axis=0),
    )
    return ChannelFit(
        prediction,
        (weeks.silent[-5:].sum(axis=0) == 0) & (low_season | by_chance),
        np.take_along_axis(found.mean[:-1] * index[:length], at[choice].T, 0) / 7,
        sums,
    )


def _without_edges(weeks: Aligned, index: Floats) -> Aligned:
    """A week in which the season jumps says little about the level: the jump may come a few days off."""
    steps = np.diff(np.log(index[: len(weeks.units) + 1]), axis=0, prepend=np.log(index[:1]))
    steps = np.maximum(np.abs(steps) - _JUMP, 0) ** 2
    weight = 1 / (1 + _EDGE_DOUBT * (steps[1:] + steps[:-1]))
    scaled = {name: getattr(weeks, name) * weight for name in ("units", "exposure", "top_day")}
    return replace(weeks, **scaled)


def _put_typed_seasons(
    index: Floats,
    coming: Floats,
    attributes: ProductAttributes,
    choice: Ints,
    calendars: Sequence[WeekCalendar],
    today: date,
) -> Flags:
    """A Season takes the place of the estimated one, for the past too. Returns which products have one."""
    known: dict[tuple[tuple[float, ...], int], tuple[Floats, Floats]] = {}
    for row, weights in enumerate(attributes.seasons):
        if weights is None:
            continue
        key = weights, int(choice[row])
        if key not in known:
            calendar = calendars[key[1]]
            edges = np.append(calendar.past, calendar.coming[1 : YEAR + 1]) - calendar.past[0]
            days = season_by_day(weights, date.fromordinal(int(calendar.past[0])), int(edges[-1]) + 1)
            past = np.add.reduceat(days, edges)[:-1] / np.maximum(np.diff(edges), 1)
            known[key] = (
                np.maximum(past, _LEAST_TYPED),
                season_by_day(weights, today).reshape(-1, 7).mean(axis=1),
            )
        index[:, row], coming[row] = known[key]
    return np.array([each is not None for each in attributes.seasons])
