"""Profit and its parts under each policy, and what optimising gains."""

from collections.abc import Iterable

import numpy as np

from omniplanner.domain.calendar import WEEKS_A_YEAR
from omniplanner.solvers.results import Figures
from omniplanner.ui.product_panel.policy_tab import PolicyTab, SideBySide
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Figure
from omniplanner.ui.widgets.plot import Plot

# A field of `Figures`, its name, and a short one for the chart.
_PARTS = (
    ("revenue", "Sales", "Sales"),
    ("purchase_cost", "Purchases", "Buying"),
    ("shipping_cost", "Shipping", "Shipping"),
    ("shelf_holding_cost", "Holding on the shelf", "Shelf"),
    ("backroom_holding_cost", "Holding in the backroom", "Backroom"),
    ("order_cost", "Order costs", "Orders"),
    ("picking_cost", "Picking from the shelf", "Picking"),
    ("fetching_cost", "Fetching from the backroom", "Fetching"),
    ("waste_cost", "Disposing of waste", "Waste"),
    ("lost_sale_cost", "Lost sale costs", "Lost"),
)


def _part(figures: Figures, key: str) -> float:
    """What it adds to a week's profit."""
    return float(getattr(figures, key)) * (1 if key in ("revenue", "weekly_profit") else -1)


class ProfitTab(PolicyTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.gain = Figure("What optimising gains")
        self.table, self.losses = SideBySide(), SideBySide()
        self.plot = Plot(session, "Where the gain comes from", "Part of the profit", "Gain a year", 100)
        self.plot.y_axis.whole = False
        self.lay_out(self.gain, self.table, self.losses, self.plot)

    def draw(self) -> None:
        both, currency = [policy.figures for policy in self.policies], self.session.currency
        parts = [part for part in _PARTS if part[0] == "revenue" or any(_part(each, part[0]) for each in both)]
        amounts = {name: [_part(each, key) for each in both] for key, name, _ in parts}
        gains = np.array([(exact - heuristic) * WEEKS_A_YEAR for heuristic, exact in amounts.values()])
        before, after = amounts["Profit"] = [each.weekly_profit for each in both]
        rows = [[name, *map(formats.money, pair)] for name, pair in amounts.items()]
        self.table.fill([["In an average week", *self.plain_names], *rows], total=True)
        self._show_losses(both)
        share = f", {(after - before) / before:z.2%} of its profit" if before > 0 else ""
        self.gain.set(
            formats.money_in(currency, (after - before) * WEEKS_A_YEAR, signed=True), f"a year{share}"
        )

        plot, xs = self.plot, np.arange(len(parts))
        low, high = min(0.0, gains.min()), max(0.01, gains.max())
        plot.clear(self.subject)
        plot.x_axis.named = [(at, part[2]) for at, part in enumerate(parts)]
        plot.frame(-0.6, len(parts) - 0.4, low - (high - low) * 0.06, high + (high - low) * 0.06)
        plot.bars(xs, np.maximum(gains, 0), "accent", width=0.6)
        plot.bars(xs, np.minimum(gains, 0), "faint", width=0.6)
        plot.on_hover(xs, lambda at: f"{parts[at][1]}\n{formats.money_in(currency, gains[at], True)} a year")
        self.remark()

    def _show_losses(self, both: list[Figures]) -> None:
        """Waste beside lost sales, for goods that spoil."""
        product, unit = self.product, self.product.measure.unit or "units"
        self.losses.setVisible(any(each.wasted_units >= 0.005 for each in both))

        def lost(figures: Figures) -> float:
            in_store = product.store_demand.mean * (1 - figures.store_fill_rate)
            return 7 * (in_store + product.online_demand.mean * (1 - figures.online_fill_rate))

        def quantities(counts: Iterable[float]) -> list[str]:
            return [f"{count * product.measure.step:z,.1f}" for count in counts]

        self.losses.fill(
            [
                ["Waste and lost sales a week", *self.plain_names],
                [f"Lost sales, in {unit}", *quantities(map(lost, both))],
                [f"Waste, in {unit}", *quantities(each.wasted_units for each in both)],
                ["Its part of Purchases", *(formats.money(each.wasted_units * product.cost) for each in both)],
            ]
        )
