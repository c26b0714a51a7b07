"""One channel's forecast for all products: runs the stages in order, on its weekly sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, dot, fading
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.forecast import WEEKS, season_by_day
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import AlignedWeeks, choose_calendars
from omniplanner.forecasting.attributes import ProductAttributes, crossed
from omniplanner.forecasting.calendars import YEAR, WeekCalendar, plain_weeks
from omniplanner.forecasting.daily_sales import DayRange
from omniplanner.forecasting.drift import Drift, TrainingCases
from omniplanner.forecasting.error_variance import MAX_ERROR, SPANS, ErrorModel
from omniplanner.forecasting.launches import with_newcomers
from omniplanner.forecasting.level import levels
from omniplanner.forecasting.model import MAX_VARIABILITY, ChannelPrediction
from omniplanner.forecasting.noise import coming_noise, daily_noise
from omniplanner.forecasting.opening_hours import Opening
from omniplanner.forecasting.pattern import patterns
from omniplanner.forecasting.season import season, with_off_seasons
from omniplanner.forecasting.silence import quiet_by_chance, still_selling, with_revivals
from omniplanner.forecasting.styles import with_styles
from omniplanner.forecasting.surges import passing_surges
from omniplanner.forecasting.weeks import WeeklySums

_MAX_RATE = PRODUCT_COLUMNS["store_demand"].highest
_SINGLE_YEAR_RELATIVE_SD = 0.2  # of a log seasonal change that is estimated from one year
_MAX_SINGLE_YEAR_SD = 0.2
_LOG_JUMP = 0.9  # a weekly change in the log seasonal index beyond this is an edge
_EDGE_PENALTY = 10.0
_MIN_TYPED_INDEX = 0.05  # a sale in a month with a Season of 0 must not make the level infinite


@dataclass(frozen=True, slots=True)
class ChannelFit:
    """One channel's prediction, with the diagnostics that warnings and the sales chart need."""

    prediction: ChannelPrediction
    off_season: Flags  # it sells nothing now, as at this time in other years
    fitted: Floats  # by week of the grid and product: the one-step-ahead forecast, in units a day
    weeks: WeeklySums


def fit_channel(
    grid: DayRange,
    opening: Opening,
    sums: WeeklySums,
    options: Sequence[AlignedWeeks],
    calendars: Sequence[WeekCalendar],
    attributes: ProductAttributes,
    today: date,
    progress: Progress,
) -> ChannelFit:
    """`options` are the sales on each of the `calendars`."""
    rough = opening.weights
    categories, styles = np.array(attributes.categories), np.array(attributes.styles)
    noise = daily_noise(sums, rough[:, None], categories)
    for _ in range(2):  # pattern and noise are each estimated given the other
        pattern = patterns(sums, np.sign(rough), categories, noise)
        noise = daily_noise(sums, pattern, categories)
    noise = np.minimum(noise, MAX_VARIABILITY)

    options = [with_off_seasons(each) for each in options]
    choice = choose_calendars(options, calendars, categories, styles, noise)
    weeks = AlignedWeeks.chosen(options, choice)
    length, count = weeks.units.shape
    groupings = choice, crossed(choice, categories), crossed(choice, categories, styles)
    index, single_year = season(weeks, groupings, noise, progress)
    coming = np.empty((count, WEEKS), np.float32)
    for number, calendar in enumerate(calendars):
        if (own := choice == number).any():
            coming[own] = dot(plain_weeks(calendar, today.toordinal(), WEEKS), index[length:, own]).T
    single_year &= ~_put_typed_seasons(index, coming, attributes, choice, calendars, today)

    lifted = index[: length + 1].copy()
    if not opening.lumped:
        lifted[:length] *= passing_surges(weeks, index, noise)[:, None]
    found = levels(_downweight_edges(weeks, index), lifted, categories, noise, progress)
    cases = TrainingCases.of(weeks, found, np.array(attributes.sample_keys))
    if opening.lumped:  # totals read as days would bias the regression
        cases = cases.only(np.zeros(len(cases.week), np.bool_))
    drift = Drift(weeks, index, found, cases, categories, noise)
    level = with_newcomers(found.mean[-1], weeks, lifted)
    factors = drift.factors(np.full(count, length), np.arange(count), WEEKS)
    factors[level != found.mean[-1]] **= 0.5  # the launch estimate already holds most of the drift
    recent = fading(length, 0.98)
    sold, seen = dot(recent, weeks.units), dot(recent, weeks.exposure * index[:length])
    level, factors = level * factors[:, 0], factors / factors[:, :1]  # so that styles divide the forecast
    level = with_styles(level, found.level_variance[-1], sold, seen, styles, np.array(attributes.sizes), noise)
    validated = np.where(single_year, 1, index)
    by_chance = quiet_by_chance(weeks, validated, noise)
    chance = still_selling(weeks, validated, (sums.days_silent > 0) & ~by_chance)
    revived = with_revivals(level * chance, weeks, validated, noise)
    factors[revived != level * chance] = 1
    weekly = np.minimum(revived[:, None] * factors * coming, 7 * _MAX_RATE).astype(np.float32)

    progress.check()
    expected = drift.factors(cases.week, cases.product, SPANS[-1]) * cases.ahead(index, SPANS[-1])
    expected *= found.mean[cases.week, cases.product][:, None]
    above, below = ErrorModel(weeks, index, found, noise).errors(cases, expected, weekly)
    if single_year.any():
        lately = index[max(0, length - 6) : length].mean(axis=0)[:, None]
        log_change = np.log(np.maximum(coming.cumsum(axis=1) / np.arange(1, WEEKS + 1), 1e-3) / lately)
        variance = (
            np.minimum(_SINGLE_YEAR_RELATIVE_SD * np.abs(log_change), _MAX_SINGLE_YEAR_SD) ** 2
            * single_year[:, None]
        )
        above, below = above + variance, below + variance
    below[weeks.silent[-2:].any(axis=0) & (weeks.units[-1] == 0)] = MAX_ERROR  # it may stay out of stock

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


def _downweight_edges(weeks: AlignedWeeks, index: Floats) -> AlignedWeeks:
    """Downweight weeks at an edge of the season, whose timing may be a few days off."""
    steps = np.diff(np.log(index[: len(weeks.units) + 1]), axis=0, prepend=np.log(index[:1]))
    steps = np.maximum(np.abs(steps) - _LOG_JUMP, 0) ** 2
    weight = 1 / (1 + _EDGE_PENALTY * (steps[1:] + steps[:-1]))
    scaled = {name: getattr(weeks, name) * weight for name in ("units", "exposure")}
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
                np.maximum(past, _MIN_TYPED_INDEX),
                season_by_day(weights, today).reshape(-1, 7).mean(axis=1),
            )
        index[:, row], coming[row] = known[key]
    return np.array([each is not None for each in attributes.seasons])
