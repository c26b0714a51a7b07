"""The split between shelf and backroom against stock, for a chosen day."""

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.ui.product_panel.policy_tab import (
    ROLES,
    WIDTHS,
    PolicyTab,
    at_levels,
    count,
    in_transit,
    mark_today,
    stock_levels,
)
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.plot import Plot

_STOCK = "Stock that morning (units)"


class SplitTab(PolicyTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shelf = Plot(session, "On the shelf", _STOCK, "Units", 120)
        self.backroom = Plot(session, "In the backroom", _STOCK, "Units", 120)
        self.shelf.heading.insertWidget(2, self.day)
        self.lay_out(self.shelf, self.backroom)

    def basis(self, product: Product) -> object:
        return product, self._stock(product), self._planned(product)

    def list_days(self) -> None:
        self.offer_days(range(len(self.comparison.exact.days)))

    def draw(self) -> None:
        measure = self.product.measure
        for axis in (self.shelf.x_axis, self.shelf.y_axis, self.backroom.x_axis, self.backroom.y_axis):
            axis.describe = measure.text
        product, days, stock = self.product, self.chosen_days(), self._stock(self.product)
        levels = stock_levels(days, stock)
        shelves = [at_levels(day.shelves, levels) for day in days]
        backrooms = [levels - shelf for shelf in shelves]

        def describe(at: int) -> str:
            return f"With {measure.text(levels[at])} in stock" + "".join(
                f"\n{name}: shelf {count(shelf[at], measure)}, backroom {count(backroom[at], measure)}"
                for name, shelf, backroom in zip(self.names, shelves, backrooms, strict=True)
            )

        planned = self._planned(product) if self.day.currentIndex() == 0 and stock <= levels[-1] else ()
        for at, (plot, curves) in enumerate(((self.shelf, shelves), (self.backroom, backrooms))):
            top = max(1.0, np.nanmax(curves), *planned[at : at + 1]) * 1.28
            plot.clear(self.subject, measure.unit)
            plot.frame(-levels[-1] / 100, levels[-1] * 1.01, -top / 60, top)
            plot.on_hover(levels, describe)
            for name, curve, role, width in zip(self.names, curves, ROLES, WIDTHS, strict=True):
                plot.line(levels, curve, role, name, width=width)
            mark_today(plot, measure, stock, float(levels[-1]))
            if planned:
                plot.point(stock, planned[at], "Today’s plan")
        self.remark(
            ""
            if product.online_demand.mean
            else "It is not sold online, so the backroom only holds spare stock.",
            "" if product.store_demand.mean else "It is sold only online.",
            "Stock includes that morning’s order, which comes at once." if days[0].at_once else "",
            in_transit(days, measure),
        )

    def _planned(self, product: Product) -> tuple[int, ...]:
        """Today's shelf and backroom. Events, open orders and overrides take them off the curves."""
        line = self.session.lines.get(product.sku)
        return (line.shelf, line.backroom) if line else ()

    def _stock(self, product: Product) -> int:
        line = self.session.lines.get(product.sku)
        return product.stock_to_split(line.order if line else 0)
