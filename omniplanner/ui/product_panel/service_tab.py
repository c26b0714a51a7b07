"""Service on each day of the cycle, for each channel."""

import numpy as np

from omniplanner.domain.calendar import WEEKDAY_NAMES, day_and_month
from omniplanner.ui.product_panel.policy_tab import ROLES, WIDTHS, PolicyTab, SideBySide
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.plot import Plot

_DOTTED_DAYS = 31


class ServiceTab(PolicyTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plots = {
            "store": Plot(session, "Days with every walk-in served", "Day of the order cycle", "Service", 92),
            "online": Plot(
                session, "Days with every online order served", "Day of the order cycle", "Service", 92
            ),
        }
        for plot in self.plots.values():
            plot.y_axis.whole = False
            plot.y_axis.describe = lambda share: f"{formats.number(100 * share)}%"
        self.table = SideBySide()
        self.lay_out(*self.plots.values(), self.table)

    def draw(self) -> None:
        channels = [channel for channel in self.plots if getattr(self.product, f"{channel}_demand").mean]
        rows = [["", *self.plain_names]]
        for channel, plot in self.plots.items():
            plot.setVisible(channel in channels)
        for channel in channels:
            self._draw_channel(channel)
            for key, name in (("fill_rate", "demand that is sold"), ("cycle_service", "day before a delivery")):
                shares = [getattr(policy.figures, f"{channel}_{key}") for policy in self.policies]
                rows.append([f"{channel.capitalize()}: {name}", *map(formats.percent, shares)])
        self.table.fill(rows)
        self.remark("" if len(channels) == 2 else "It is sold through one channel only.")

    def _draw_channel(self, channel: str) -> None:
        plot, days = self.plots[channel], self.comparison.exact.days
        curves = [getattr(policy.figures, f"{channel}_service") for policy in self.policies]
        xs = np.arange(len(days))
        names = [
            WEEKDAY_NAMES[day.date.weekday()] if len(days) <= 7 else day_and_month(day.date) for day in days
        ]

        def describe(at: int) -> str:
            head = formats.day(days[at].date) + ("" if days[at].orders is None else ", an order day")
            pairs = zip(self.plain_names, curves, strict=True)
            return head + "".join(f"\n{name}: {formats.percent(curve[at])}" for name, curve in pairs)

        span = max(1 - float(np.min(curves)), 0.01)
        plot.clear(self.subject)
        plot.x_axis.named = list(enumerate(names))
        plot.frame(-0.4, len(days) - 0.6, max(-0.04, 1 - 1.15 * span), 1 + 0.1 * span)
        plot.on_hover(xs, describe)
        for name, curve, role, width in zip(self.plain_names, curves, ROLES, WIDTHS, strict=True):
            plot.line(xs, np.array(curve), role, name, dots=len(days) <= _DOTTED_DAYS, width=width)
