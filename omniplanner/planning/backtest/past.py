"""The stretch of history that is tested, and what was known on each of its days."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256

import numpy as np

from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.dated import EventFactors
from omniplanner.domain.learnt_events import with_learnt_factors
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import Estimates, Prediction, SalesHistory, net_of_returns, predict

LOOK_BACK = 91  # days before the test that the baseline and the rules can see
_WEEKS_TO_LEARN = 8  # come before the test, or half of a shorter history
_LONG_GAP = 28  # days without any row

_NO_SALES_TO_TEST = ProblemKind.of(
    "no_sales_to_test", "There are no sales to test on. Add a sales export, or a sheet named Sales."
)
_TOO_FEW_SALES_TO_TEST = ProblemKind.of(
    "too_few_sales_to_test",
    "The sales before {today} cover {days:# day}, and a test needs at least 14: a week to learn from and a "
    "week to check. Export a longer history, ideally a year or more.",
)
_PRODUCT_NOT_IN_TEST = ProblemKind(
    "product_not_in_test",
    "Products that the test leaves out",
    "Product {sku} has no sales in the weeks to test. Check its SKU.",
)


class Past:
    """Days count from the first one tested. Arrays are by channel, product and day."""

    def __init__(
        self, store: Store, today: date, weeks: int, sample: int, skus: Collection[str] | None
    ) -> None:
        store = store_of_parts(store, today)
        if (sales := store.site.sales) is None:
            raise UserError(_NO_SALES_TO_TEST())
        self.store, self.today = store, today
        self.days, self._start = _period(sales, today, weeks)
        chosen, self.available = _choose(store, sales, self._start, self._start + self.days, sample, skus)
        # Blank factors are learnt from the days before the test.
        known = with_learnt_factors(store, self.date_of(0))
        self.history = SalesHistory.of(known, _only(sales, chosen), self.date_of(self.days))
        self.skus = self.history.sales.skus
        self.tested = np.array([skus is None or sku in skus for sku in self.skus])
        self._predictions: dict[date, Prediction] = {}
        self._recorded = self.history.daily(LOOK_BACK + self.days)
        self._first_sale = self.days - self.history.days_on_sale()
        self.demand = self._whole_demand()

    def in_steps(self, steps: Mapping[str, float]) -> "Past":
        """With the sales of goods by weight counted as their plans are. `steps` is by SKU."""
        past = copy(self)
        past._recorded = self._recorded / np.array([steps.get(sku, 1) for sku in self.skus])[:, None]
        past.demand = past._whole_demand()
        return past

    def _whole_demand(self) -> Floats:
        # A fraction of a unit is carried on to the next day, so that none is lost by rounding.
        net = np.stack([net_of_returns(each)[:, LOOK_BACK:] for each in self._recorded])
        return np.diff(np.round(np.cumsum(net, axis=2)), axis=2, prepend=0)

    def date_of(self, day: int) -> date:
        return date.fromordinal(self._start) + timedelta(day)

    def recent(self, day: int, length: int) -> tuple[Floats, Floats]:
        """The sales in the `length` days before `day`, and by product and day, 1 from its first sale on."""
        on_sale = np.arange(day - length, day) >= self._first_sale[:, None]
        return self._recorded[:, :, LOOK_BACK + day - length : LOOK_BACK + day], on_sale.astype(np.float64)

    def predict(self, history: SalesHistory, progress: Progress) -> Prediction:
        """The plan's model, cached for each week's first day, which the calibration and the replay share."""
        prediction = self._predictions.get(history.today) or predict(history, silent(progress))
        if (history.today - self.date_of(0)).days % 7 == 0:
            self._predictions[history.today] = prediction
        return prediction

    def estimates(self, day: int, progress: Progress) -> Estimates:
        """As they would have been made on that morning."""
        return self.predict(self.history.as_of(self.date_of(day)), progress).estimates

    def factors(self, day: int) -> EventFactors:
        """Events are planned, so they count as known beforehand."""
        return EventFactors(self.history.events, self.date_of(day))


def _period(sales: Sales, today: date, weeks: int) -> tuple[int, int]:
    """The number of days to test, and the first as an ordinal."""
    recorded = _without_strays(np.flatnonzero(np.bincount(sales.day)[: today.toordinal()]))
    first, last = (int(recorded[0]), int(recorded[-1])) if len(recorded) else (1, 0)
    known = (last + 1 - first) // 7
    if known < 2:
        raise UserError(_TOO_FEW_SALES_TO_TEST(today=today, days=last + 1 - first))
    days = 7 * min(weeks, known - min(_WEEKS_TO_LEARN, known // 2))
    return days, last + 1 - days


def _without_strays(days: Ints) -> Ints:
    """A few rows long before or after the rest, such as a mistyped date, do not lengthen the history."""
    stretches = np.split(days, np.flatnonzero(np.diff(days) > _LONG_GAP) + 1)
    whole = [each for each in stretches if len(each) >= 7]
    return np.concatenate(whole) if whole else days


def _choose(
    store: Store, sales: Sales, start: int, end: int, sample: int, skus: Collection[str] | None
) -> tuple[list[int], int]:
    """The products to estimate, as indexes, and how many could be tested. The same SKUs are drawn each time."""
    rows = (sales.day >= start - LOOK_BACK) & (sales.day < end)
    active = np.flatnonzero(np.bincount(sales.product[rows])).tolist()
    listed = [index for index in active if sales.skus[index] in store.products] or active
    drawn = sorted(listed, key=lambda index: sha256(sales.skus[index].encode(errors="replace")).digest())[
        :sample
    ]
    if skus is None:
        return sorted(drawn), len(listed)
    asked = {sales.skus[index]: index for index in active if sales.skus[index] in skus}
    for sku in skus:
        if sku not in asked:
            raise UserError(_PRODUCT_NOT_IN_TEST(sku=sku))
    return sorted({*drawn, *asked.values()}), len(asked)  # the others lend their weekdays and closed days


def _only(sales: Sales, chosen: list[int]) -> Sales:
    number = np.full(len(sales.skus), -1, np.int32)
    number[chosen] = np.arange(len(chosen))
    rows = np.flatnonzero(number[sales.product] >= 0)
    part = sales.take(rows)
    return replace(part, skus=tuple(sales.skus[index] for index in chosen), product=number[part.product])


def silent(progress: Progress) -> Progress:
    """For one of many steps: it stops when `progress` is cancelled, but reports no stage of its own."""
    return Progress(lambda *_: progress.check())
