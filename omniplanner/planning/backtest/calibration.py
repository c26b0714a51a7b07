"""How often next week's sales stayed within the 95% bound."""

import numpy as np

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.arrays import Floats
from omniplanner.forecasting.bounds import normal_bound, pinball
from omniplanner.forecasting.coming import Forecasts, band
from omniplanner.planning.backtest.past import Past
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
    estimates = past.estimates(day, progress)
    forecasts = Forecasts(past.store.with_site(estimates=estimates), past.date_of(day))
    recent, on_sale = past.recent(day, _BASELINE_DAYS)
    selling = np.flatnonzero(past.tested & (recent > 0).any(axis=(0, 2))).tolist()
    rows = [row for row in selling if past.skus[row] in estimates]
    found = filter(None, (forecasts.of(past.skus[row], estimated=True) for row in rows))
    mean, below, above = np.reshape([each.moments(0, 7) for each in found], (-1, 3)).T
    sold = past.demand[:, rows, day : day + 7].sum(axis=(0, 2))
    baseline = normal_bound(np.maximum(recent[:, rows].sum(axis=0), 0), on_sale[rows])
    return sold, mean, band(mean, below, above)[1], baseline
