"""One site's amounts by product, for a period and for the age of its stock."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.domain.store import Store
from omniplanner.planning.reporting.figures import AGES, OLD, Amounts
from omniplanner.planning.reporting.goods import Goods
from omniplanner.planning.reporting.lost_sales import lost_units
from omniplanner.planning.reporting.period import Period
from omniplanner.planning.reporting.stock import StockHistory
from omniplanner.planning.reporting.takings import Takings


class SiteSums:
    """`shop` is one site as a single shop."""

    def __init__(self, shop: Store, skus: Sequence[str], today: date, in_chain: bool) -> None:
        self.name, self._today, self._in_chain = shop.site.name, today, in_chain
        self.goods = Goods(shop, skus)
        self.takings = Takings(shop.site.sales, self.goods)
        self.stock = StockHistory(shop, self.goods, today)
        self.unsold = self._unsold()
        self.older = np.minimum.accumulate([self._value(self._older_than(days)) for days in AGES])

    def year_before(self, period: Period) -> Period | None:
        """The days to set beside those that the sales cover. None unless the history holds them all."""
        before = (self.takings.covered(period) or period).year_before
        return before if self.takings.known is None or self.takings.covered(before) == before else None

    def amounts(self, period: Period) -> Amounts:
        now = self._in_period(period)
        stock = {"on_hand": self.goods.on_hand, "stock_value": self._value(self.goods.on_hand)}
        return now._replace(**stock, unsold_stock=self.unsold[OLD], old_stock=self.older[OLD])

    def amounts_before(self, period: Period) -> Amounts:
        day = Period(self._today, self._today).year_before.first
        before = self._in_period(self.year_before(period))
        return before._replace(stock_value=self._value(self.stock.on(day.toordinal())))

    def _in_period(self, period: Period | None) -> Amounts:
        goods, stock = self.goods, self.stock
        unknown = Amounts(*[np.full(len(goods.skus), np.nan)] * len(Amounts._fields))
        if period is None:
            return unknown
        units, sales, _ = self.takings.sums(period)
        margin = sales - self._value(units)
        covered = self.takings.covered(period) or period
        # A warehouse sells nothing, but its stock counts against the chain's sales.
        idle = self.takings.known is None and self._in_chain
        lost = lost_units(self.takings, stock, goods, period)
        paid = np.where((units > 0) & (sales > 0), ratio(sales, units), goods.price)
        return unknown._replace(
            units=units,
            sales=sales,
            margin=margin,
            used=np.zeros_like(units) if idle else self._value(goods.as_parts(units)),
            earned=np.zeros_like(units) if idle else goods.shared_among_parts(margin),
            years=np.full_like(units, covered.days / 365),
            mean_stock=self._value(goods.as_parts(stock.mean(covered))),
            closing_stock=self._value(goods.as_parts(stock.closing(covered))),
            lost_sales=np.where(lost == 0, 0, lost * paid),
            waste=self._value(stock.wasted(period)),
            shrinkage=stock.missing(period)[1],
        )

    def _value(self, units: Floats) -> Floats:
        return units * self.goods.cost

    def _unsold(self) -> Floats:
        """For each of `AGES`, the value of the stock that had no sale in so many days."""
        known, goods = self.takings.known, self.goods
        unsold = np.full((len(AGES), len(goods.skus)), np.nan)
        if known is not None:
            end = min(self._today.toordinal(), known.span[1])  # the sales may lag behind the stock
            last = goods.latest_with_kits(self.takings.last_sale(self._today))
            for at, days in enumerate(AGES):
                if known.span[0] <= end - days:
                    unsold[at] = self._value(goods.on_hand) * (last < end - days)
        return unsold

    def _older_than(self, days: int) -> Floats:
        """The units that were here `days` ago and have not left since, if the oldest leave first.

        The record does not say what a chain's site sent to others.
        """
        today, goods = self._today.toordinal(), self.goods
        since = Period(date.fromordinal(today - days), date.fromordinal(today - 1))
        if self._in_chain or self.takings.covered(since) != since:
            return np.full(len(goods.skus), np.nan)
        if np.isnan(then := self.stock.on(today - days)).all():
            return then
        sold = self.takings.sums(since).units
        sold = np.where(goods.is_kit, sold, goods.as_parts(sold))
        gone = np.nansum((sold, self.stock.wasted(since), self.stock.missing(since)[0]), axis=0)
        left: Floats = np.minimum((then - gone).clip(0), goods.on_hand)
        return left
