"""The order and the order-up-to level against stock, and how often each stock level occurs."""

import numpy as np

from omniplanner.ui.product_panel.policy_tab import (
    ROLES,
    WIDTHS,
    PolicyTab,
    at_levels,
    count,
    frequencies,
    in_transit,
    mark_today,
    stock_levels,
)
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.plot import Plot

_STOCK = "Stock on an order day (units)"


class OrderTab(PolicyTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.orders = Plot(session, "What to order", _STOCK, "Units", 150)
        self.often = Plot(session, "How often each stock occurs", _STOCK, "Days", 90)
        self.often.y_axis.whole = False
        self.often.y_axis.describe = lambda share: f"{formats.number(100 * share)}%"
        self.orders.heading.insertWidget(2, self.day)
        self.lay_out(self.orders, self.often)

    def list_days(self) -> None:
        self.offer_days([at for at, day in enumerate(self.comparison.exact.days) if day.orders is not None])

    def draw(self) -> None:
        measure = self.product.measure
        for axis in (self.orders.x_axis, self.orders.y_axis, self.often.x_axis):
            axis.describe = measure.text
        days, stock = self.chosen_days(), self.product.stock
        levels = stock_levels(days, stock, ordering=True)
        orders = [at_levels(day.orders, levels) for day in days if day.orders is not None]
        coming = [sum(units for _, units in day.in_transit) for day in days]
        targets = [levels + order + units for order, units in zip(orders, coming, strict=True)]
        shares = [frequencies(day, levels) for day in days]

        def describe(at: int) -> str:
            return f"With {measure.text(levels[at])} in stock" + "".join(
                f"\n{name}: order {count(order[at], measure)}, up to {count(target[at], measure)}"
                f" ({formats.percent(share[at])} of days)"
                for name, order, target, share in zip(self.names, orders, targets, shares, strict=True)
            )

        right, step = float(levels[-1]), float(levels[1])
        for plot, top in ((self.orders, np.nanmax(targets) * 1.24), (self.often, np.max(shares) * 1.1)):
            plot.clear(self.subject, measure.unit)
            plot.frame(-step / 2, right + step / 2, -top / 60 if plot is self.orders else 0, max(top, 1e-3))
            plot.on_hover(levels, describe)
        for which, name in enumerate(self.names):
            self.orders.line(levels, orders[which], ROLES[which], name, width=WIDTHS[which])
            reached = np.where(orders[which] > 0, targets[which], np.nan)
            self.orders.line(levels, reached, ROLES[which], dashed=True, width=1.3)
            self.often.bars(
                levels + (which - 0.5) * 0.42 * step, shares[which], ROLES[which], name, 0.42 * step
            )
        self.orders.line([], [], "muted", "Order-up-to level", dashed=True)
        mark_today(self.orders, measure, stock, right)
        mark_today(self.often, measure, stock, right, labelled=False)
        never = not any(np.nansum(order) for order in orders)
        self.remark("Ordering this product does not pay." if never else in_transit(days, measure))
