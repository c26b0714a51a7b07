"""How often next week's sales stayed within the 95% bound."""

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.forecasting import BAND, cross_validate, normal_baseline, pinball
from omniplanner.planning.backtest.past import Past
from omniplanner.planning.backtest.results import Calibration, Week

_STAGE = "Testing the estimates"

_NOTHING_SOLD_BEFORE_TEST = ProblemKind.of(
    "nothing_sold_before_test",
    "No product sold before the weeks to test, so there is nothing to check. Export more sales.",
)


def calibrate(past: Past, progress: Progress) -> Calibration:
    weeks, forecasts = [], []
    origins = [past.date_of(day) for day in range(0, past.days, 7)]
    progress.report(_STAGE, 0, len(origins))
    folds = cross_validate((past.predict, normal_baseline), past.history, origins, [7], progress)
    for done, fold in enumerate(folds, 1):
        progress.report(_STAGE, done, len(origins))
        ours, theirs = fold.forecasts
        rows = past.tested & fold.active & ~np.isnan(ours.mean)
        if rows.any():
            sold, bound, expected = fold.sold[rows], ours.high[rows], float(ours.mean[rows].sum())
            weeks.append(
                Week(fold.origin, len(sold), float(np.mean(sold <= bound)), expected, float(sold.sum()))
            )
            forecasts.append((sold, bound, theirs.high[rows]))
    if not weeks:
        raise UserError(_NOTHING_SOLD_BEFORE_TEST())
    sold, bound, baseline = np.concatenate(forecasts, axis=1)
    return Calibration(len(sold), *_scores(sold, bound), *_scores(sold, baseline), tuple(weeks))


def _scores(sold: Floats, bound: Floats) -> tuple[float, float]:
    return float(np.mean(sold <= bound)), float(pinball(sold, bound, BAND[1]).mean())
