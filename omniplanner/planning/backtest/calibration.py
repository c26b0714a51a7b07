"""How often next week's sales stayed within the 95% bound."""

import numpy as np

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.arrays import Floats, ratio
from omniplanner.forecasting.bounds import normal_bound, pinball, quantile
from omniplanner.planning.backtest.past import Past, with_events
from omniplanner.planning.backtest.results import Calibration, Week

_CHANCE = 0.95
_BASELINE_DAYS = 56

_NOTHING_SOLD_BEFORE_TEST = ProblemKind(
    "nothing_sold_before_test",
    "Nothing sold before test",
    "No product sold before the weeks to test, so there is nothing to check. Export more sales.",
)


def calibrate(past: Past, progress: Progress) -> Calibration:
    weeks, forecasts = [], []
    for day in range(0, past.days, 7):
        progress.report("Testing the estimates", day, past.days)
        sold, expected, bound, baseline = _forecasts(past, day, progress)
        if len(sold):
            covered = float(np.mean(sold <= bound))
            weeks.append(Week(past.date_of(day), len(sold), covered, float(expected.sum()), float(sold.sum())))
            forecasts.append((sold, bound, baseline))
    if not weeks:
        raise UserError(_NOTHING_SOLD_BEFORE_TEST())
    sold, bound, baseline = np.concatenate(forecasts, axis=1)
    return Calibration(len(sold), *_scores(sold, bound), *_scores(sold, baseline), tuple(weeks))


def _scores(sold: Floats, bound: Floats) -> tuple[float, float]:
    return float(np.mean(sold <= bound)), float(pinball(sold, bound, _CHANCE).mean())


def _forecasts(past: Past, day: int, progress: Progress) -> tuple[Floats, Floats, Floats, Floats]:
    """Sales, their mean, our bound and the baseline's, over both channels, for products that sold lately."""
    estimates, factors, weekday = past.estimates(day, progress), past.factors(day), past.date_of(day).weekday()
    recent, on_sale = past.recent(day, _BASELINE_DAYS)
    selling = np.flatnonzero(past.tested & (recent > 0).any(axis=(0, 2))).tolist()
    rows = [row for row in selling if past.skus[row] in estimates]
    mean, variance = np.zeros((2, len(rows)))
    for place, row in enumerate(rows):
        for demand in with_events(estimates[past.skus[row]], factors.of(past.skus[row])):
            week = sum(demand.mean_on(ahead, weekday) for ahead in range(7))
            mean[place] += week
            variance[place] += week * demand.variability
    sold = past.demand[:, rows, day : day + 7].sum(axis=(0, 2))
    baseline = normal_bound(np.maximum(recent[:, rows].sum(axis=0), 0), on_sale[rows])
    return sold, mean, quantile(mean, ratio(variance, mean, 1.0), _CHANCE), baseline
