"""Gradient-boosted trees, trained on the store's own past across its products.

A case is a product, a past week and a range of weeks ahead. The trees predict the factor on a simple level, by
Poisson regression. Features use only the weeks before the case's own, and are ratios where they can be, so that
fast and slow sellers teach each other.
"""

import sys
from itertools import pairwise

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, ratio
from omniplanner.domain.forecast import WEEKS
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.forecasting.attributes import ProductAttributes
from omniplanner.forecasting.panel import Panel

_HORIZONS = (0, 4, 12, 26)  # edges, in weeks ahead; the last factor holds from then on
_WINDOWS = (2, 4, 8, 13, 26, 52)  # weeks
_GROUP_WINDOWS = (4, 13, 52)
_MAX_AGE_WEEKS = 104  # of a case
_MIN_CASES = 1000
_MAX_CASES = 10_000
_WEEKLY_DECAY = 0.99  # of a case's weight
OVERDISPERSION = 0.1  # variance ÷ mean grows by this for each unit expected
_TREES = 40
_SETTINGS = {
    "objective": "poisson", "poisson_max_delta_step": 0.1, "learning_rate": 0.12, "num_leaves": 8,
    "min_data_in_leaf": 60, "lambda_l2": 20, "feature_fraction": 0.6, "max_bin": 31,
    "num_threads": 1, "deterministic": True, "force_col_wise": True, "seed": 0, "verbosity": -1,
}  # fmt: skip
_GOLDEN_RATIO = 0.6180339887

_OPENMP_MISSING = ProblemKind(
    "openmp_missing",
    "Demand is estimated without the learned model",
    "Demand is estimated by the rules alone, which can be less accurate, because the learned model needs the "
    "OpenMP library and it did not load. {cure}, then start omniplanner again.",
)
_CURES = {
    "darwin": "Run “brew install libomp”",
    "win32": "Install the Microsoft Visual C++ Redistributable (x64)",
}
_LINUX_CURE = "Install the package libgomp1 (on Fedora, libgomp)"


class OpenMPMissing(Exception):
    """LightGBM cannot load: its wheels count on the system for OpenMP. The standalone program has its own."""

    @property
    def problem(self) -> Problem:
        return Problem(Severity.WARNING, _OPENMP_MISSING(cure=_CURES.get(sys.platform, _LINUX_CURE)))


def learned_rates(panel: Panel, attributes: ProductAttributes) -> Floats | None:
    """Purchases a day, by product and coming week. None if there is too little to learn from."""
    past, (length, count) = _Past(panel, attributes), panel.units.shape
    week, product = past.cases()
    if len(week) < _MIN_CASES:
        return None
    features, level = past.features(week, product)
    parts = []
    for number, (first, end) in enumerate(pairwise(_HORIZONS)):
        sold, time = (
            each[np.minimum(week + end, length), product] - each[np.minimum(week + first, length), product]
            for each in (past.units, past.stocked)
        )
        rows = np.flatnonzero((time > 0.1) & (2 * week + first + end <= 2 * length))
        expected, noise = (level * time)[rows], panel.noise[product[rows]]
        weight = (
            _WEEKLY_DECAY ** (length - week[rows])
            * expected
            / (noise + OVERDISPERSION * expected)
            * 4
            / (end - first)
        )
        target = np.minimum(sold[rows], 8 * (expected + noise)) / expected
        parts.append((_with_horizon(features[rows], number), target, weight))
    table, target, weight = map(np.concatenate, zip(*parts, strict=True))
    if not target.any():
        return None
    try:
        import lightgbm
    except OSError as error:
        raise OpenMPMissing from error

    trees = lightgbm.train(
        dict(_SETTINGS), lightgbm.Dataset(table, target, weight=weight / weight.mean()), _TREES
    )
    features, level = past.features(np.full(count, length), np.arange(count))
    known = [number for number, part in enumerate(parts) if len(part[1])]
    factors = np.array([trees.predict(_with_horizon(features, each), num_threads=1) for each in known]).T
    middles = [(_HORIZONS[each] + _HORIZONS[each + 1] - 1) / 2 for each in known]
    by_week = np.array([np.interp(np.arange(WEEKS), middles, each) for each in np.eye(len(known))])
    rates: Floats = np.einsum("ph,hw->pw", factors, by_week) * level[:, None] * panel.coming_season.T / 7
    return rates.astype(np.float32)


def _with_horizon(features: Floats, number: int) -> Floats:
    return np.column_stack([features, np.full(len(features), number, np.float32)])


class _Past:
    """Running totals, by product, of the weeks before each week."""

    def __init__(self, panel: Panel, attributes: ProductAttributes) -> None:
        self._panel, self._sample_keys = panel, np.array(attributes.sample_keys)
        sold = panel.units > 0
        self._weeks = _running(sold)
        season = (self._weeks[1:] > 0) * np.maximum(panel.season, 0.05)
        self.units, self._days = _running(panel.units), _running(panel.selling_days)
        self.time, self.stocked = _running(panel.exposure * season), _running(panel.stocked * season)
        self._first = sold.argmax(axis=0)
        self._last = np.maximum.accumulate(sold * np.arange(len(sold), dtype=np.int16)[:, None])
        self._groups = [
            (groups, by_group(self.units, groups), by_group(self.time, groups))
            for groups in map(np.array, (attributes.styles, attributes.categories))
            if 1 < groups.max() + 1 < len(groups)
        ]

    def cases(self) -> tuple[Ints, Ints]:
        """A sample of the weeks and products with an earlier sale, evenly spread over both."""
        length = len(self._last)
        first = max(2, length - _MAX_AGE_WEEKS)
        week, product = np.nonzero(self._weeks[first : length - 1])
        week += first
        # Long-silent products are many and alike, so few are needed.
        keys = (self._sample_keys[product] + _GOLDEN_RATIO * (self._panel.edges[week] // 7)) % 1
        keys *= np.where(week - self._last[week - 1, product] > 26, 4, 1)
        most = _MAX_CASES
        chosen = keys <= (np.partition(keys, most)[most] if len(keys) > most else np.inf)
        return week[chosen], product[chosen]

    def features(self, week: Ints, product: Ints) -> tuple[Floats, Floats]:
        """By case, the features and the level in units a week."""

        def last(weeks: int, running: Floats, column: Ints = product) -> Floats:
            found: Floats = running[week, column] - running[np.maximum(week - weeks, 0), column]
            return found

        def rate(weeks: int) -> Floats:
            return ratio(last(weeks, self.units), last(weeks, self.time), np.nan)

        ever = self.units[week, product]
        purchase = ratio(ever, np.maximum(self._days[week, product], 1))
        prior = 0.3 * np.minimum(purchase, self._panel.noise[product]) + 1e-3  # no level is ever quite 0
        sold, time = (last(13, each) + 0.25 * last(52, each) for each in (self.units, self.time))
        level = (sold + prior) / (time + 1)
        lately = np.maximum(week - np.arange(1, 14)[:, None], 0)
        features = [
            level,
            purchase,
            week - self._first[product],
            week - self._last[week - 1, product],
            self._weeks[week, product],
            *(rate(weeks) / level for weeks in (1, *_WINDOWS)),
            *(last(weeks, self._days) for weeks in _GROUP_WINDOWS),
            ratio(last(13, self._weeks), np.minimum(week - self._first[product], 13)),
            ratio(self._panel.top_day[lately, product].max(axis=0), last(13, self.units), np.nan),
        ]
        for groups, units, time in self._groups:
            rates = [
                ratio(last(weeks, units, groups[product]), last(weeks, time, groups[product]), np.nan)
                for weeks in _GROUP_WINDOWS
            ]
            features += [*(each / level for each in rates), ratio(rates[1], rates[2], np.nan)]
        return np.array(features, np.float32).T, level


def _running(values: Floats | Flags) -> Floats:
    running = np.zeros((len(values) + 1, values.shape[1]), np.float32)
    np.cumsum(values, axis=0, out=running[1:])
    return running
