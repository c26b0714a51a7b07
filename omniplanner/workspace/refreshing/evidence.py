"""Infers the deliveries between two stock counts: new stock − old stock + the sales in between."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cached_property

from omniplanner.domain.columns import DEMANDS
from omniplanner.domain.dated import EventFactors
from omniplanner.domain.layers import Layers
from omniplanner.domain.learnt_events import events_with_factors
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.purchases import Rise
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.domain.units import exact
from omniplanner.workspace.ledger import number_in
from omniplanner.workspace.refreshing.fresh_goods import FreshGoods
from omniplanner.workspace.refreshing.sales import units_sold

_RECENT_DAYS = 28
_ENOUGH_CONTROLS = 5
_ANYTHING = 10**9
_OFF_WEIGHT = 0.05  # of what was sold and delivered: what is cut and weighed never adds up to the gram


def file_figures(store: Store) -> dict[str, float]:
    """On hand as the files gave it, by SKU: without what was received, sent or thrown away since."""
    figures = {sku: number_in(inputs.read, "on_hand") for sku, inputs in store.products.items()}
    known = {sku: figure for sku, figure in figures.items() if figure is not None}
    for sku in (store.site.receipts.keys() | store.site.waste.keys() | store.site.sent.keys()) & known.keys():
        known[sku] = round(known[sku] - store.site.stock_adjustment(sku), 9)
    return known


def holds_stock_only(old: Store, fresh: Store) -> bool:
    """Whether a chain's site sells nothing, so that only deliveries and transfers change its figures."""
    above = (old.site.settings, old.catalogue.settings, *old.catalogue.suppliers.values())
    given = any(each.values.get(key) for each in (*old.products.values(), *above) for key in DEMANDS)
    return not (given or old.site.sales or fresh.site.sales)


class Evidence:
    """Compares the new stock figures with the old ones and the sales. `merge.refresh` makes one per refresh."""

    def __init__(
        self,
        old: Store,
        figures: Mapping[str, float],
        sales: Sales | None,
        counted_at: datetime,
        is_depot: bool = False,
    ) -> None:
        counted_on = counted_at.date()
        self._old, self._figures, self._sales, self._day = old, figures, sales, counted_on
        self._same_file = counted_at == old.site.counted_at
        self._since = old.site.counted_on or counted_on
        self.is_later_day = counted_on > self._since
        parts = store_of_parts(old, self._since)
        # A kit keeps its own demand here, since made-up kits have a stock figure too.
        self._layers = Layers(parts.with_catalogue(products={**old.products, **parts.products}))
        self._events = EventFactors(events_with_factors(parts, self._since), self._since)
        self.old_figures = file_figures(old)
        self._expecting = (
            {order.sku for order in old.site.orders} | old.site.receipts.keys() | old.site.sent.keys()
        )
        self.fresh_goods = FreshGoods(old, counted_at)
        self.sold = self._sold_between()
        last = int(sales.day.max()) if sales is not None and len(sales) else 0
        self._unrecorded_days = max(0, counted_on.toordinal() - max(last + 1, self._since.toordinal()))
        self._exact = self._sales_explain_stock() if last else is_depot

    @cached_property
    def is_fresh(self) -> bool:
        """Whether the figures are a new count, and not a file saved again with a new price or product."""
        both = self._figures.keys() & self.old_figures.keys()
        moved = any(self._figures[sku] != self.old_figures[sku] for sku in both)
        if moved or not both:
            return True
        # A figure that stands still despite sales is an old one, unless a delivery may have made up for them.
        selling = {sku for sku, units in self.sold.items() if units}
        return bool(selling) and not self._same_file and (selling & both) <= self._expecting

    def has_news(self, sku: str) -> bool:
        """Whether to check the product for deliveries. An unchanged figure may hide a receipt that was sold."""
        if self.is_fresh or sku not in self.old_figures:
            return True
        receipts = () if sku in self._old.site.unclear else self._old.site.receipts.get(sku, ())
        return self.is_later_day and any(receipt.day < self._day for receipt in receipts)

    def rise(self, sku: str) -> Rise:
        """How far the product's new stock figure exceeds the old one less its sales."""
        if sku not in self.old_figures:
            return Rise(0, _ANYTHING, 0, estimated=True)
        rise = self._unexplained(sku)
        # The manager may or may not have corrected the till to a count that was typed here.
        inputs = self._old.products[sku]
        typed, read = number_in(inputs.typed, "on_hand"), number_in(inputs.read, "on_hand") or 0
        low, high = sorted((rise, rise if typed is None else rise - self._rounded(sku, typed - read)))
        if self._exact and self._old.catalogue.unit_of(sku) and (sold := abs(self.sold.get(sku, 0))):
            slack = self._rounded(sku, _OFF_WEIGHT * (sold + max(0, rise)))
            return Rise(low - slack, high + slack, rise, estimated=True)
        if self._exact:
            return Rise(low, high, rise)
        daily, variability = self._demand(sku)
        if daily is None:
            return Rise(low, _ANYTHING, rise, estimated=True)
        # A count and a sales export are rarely taken at the same moment, so part of a day is in doubt.
        most = daily * (self._unrecorded_days + 0.5)
        high += self._rounded(sku, most + 3 * math.sqrt(most * variability))
        if self._sales is not None:
            low -= self._rounded(sku, daily / 2 + math.sqrt(daily * variability))
        return Rise(low, high, rise + self._rounded(sku, daily * self._unrecorded_days), estimated=True)

    def rises_in_chain(self) -> dict[str, Rise]:
        """The rise of each product that is counted anew, with room for the waste that its figure dropped."""
        rises = {}
        drops_waste = all(self._old.site.memory.write_offs.values())
        for sku in self._figures.keys() & self.old_figures.keys() if self.is_fresh else ():
            rise = self.rise(sku)
            if rise.high >= _ANYTHING:  # it has never sold here
                rise = Rise(rise.low, rise.likely, rise.likely)
            if lost := self.fresh_goods.most_dropped(sku):
                sold = min(lost, max(0, self.sold.get(sku, 0)))
                rise = Rise(rise.low, rise.high + lost, rise.likely + (lost - sold) * drops_waste, True)
            rises[sku] = rise
        return {sku: rises[sku] for sku in self._figures if sku in rises}

    def likely_sales(self, sku: str) -> float:
        """The units sold between the counts, with an estimate for days that the sales do not cover."""
        daily = None if self._exact else self._demand(sku)[0]
        return self.sold.get(sku, 0) + self._rounded(sku, (daily or 0) * self._unrecorded_days)

    def is_jump(self, sku: str, delivered: float) -> bool:
        """Whether the figure is far from what sales and known deliveries lead one to expect."""
        if sku not in self.old_figures:
            return False
        large = max(10, abs(self.old_figures[sku]) / 2)
        if abs(self._unexplained(sku) - delivered) < large:
            return False
        rise, on_order = self.rise(sku), number_in(self._old.products[sku].values, "on_order") or 0
        return max(rise.low - delivered - on_order, delivered - rise.high) >= large

    def _rounded(self, sku: str, units: float) -> float:
        return exact(round(units, 3)) if self._old.catalogue.unit_of(sku) else round(units)

    def _unexplained(self, sku: str) -> float:
        return self._rounded(sku, self._figures[sku] - self.old_figures[sku] + self.sold.get(sku, 0))

    def _sold_between(self) -> dict[str, float]:
        """The units sold between the two counts, by SKU.

        Sales already stored for the old count's day usually came before that count, but after it if they were
        read without new stock figures. Whichever explains more of the new figures is taken.
        """
        everything = units_sold(self._sales, self._since, self._day)
        known = units_sold(self._old.sales_of_parts, self._since, self._since)
        if not any(known.values()):
            return everything
        since_known = {sku: units - known.get(sku, 0) for sku, units in everything.items()}
        return min(since_known, everything, key=lambda sold: self._controls(sold).count(False))

    def _controls(self, sold: Mapping[str, float]) -> list[bool]:
        """For each product that sold or fell, and expected no delivery: whether `sold` explains its figure."""
        return [
            0 <= round(self.old_figures[sku] - figure - sold.get(sku, 0)) <= self.fresh_goods.most_dropped(sku)
            for sku, figure in self._figures.items()
            if sku in self.old_figures and sku not in self._expecting
            if sold.get(sku) or figure < self.old_figures[sku]
        ]

    def _sales_explain_stock(self) -> bool:
        """Whether the sales cover just the time between the counts."""
        fits = self._controls(self.sold)
        if len(fits) < _ENOUGH_CONTROLS and self._unrecorded_days:
            return False
        return sum(fits) >= 0.8 * len(fits)

    @cached_property
    def _recent(self) -> dict[str, float]:
        return units_sold(self._sales, self._day - timedelta(_RECENT_DAYS), self._day)

    def _demand(self, sku: str) -> tuple[float | None, float]:
        """Units a day, events included, and a variability that also allows for busy weekdays."""
        given, _ = self._layers.given(sku)
        variability = 1 + max(given.get("store_variability", 1), given.get("online_variability", 1))
        if "store_demand" in given or "online_demand" in given:
            daily = given.get("store_demand", 0) + given.get("online_demand", 0)
        elif sku in self._recent:
            daily = max(0, self._recent[sku]) / _RECENT_DAYS
        else:
            return None, variability
        days = (self._day - self._since).days + 1
        return daily * max(
            [1, *(factor for each in self._events.of(sku) for factor in each[:days])]
        ), variability
