"""What flows of units earn and cost."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.solvers.results import Figures
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.play import Flows
from omniplanner.solvers.simulation.shop import column


class Money(NamedTuple):
    """Amounts in the shape of the flows.

    A unit's cost is charged when it sells or expires. That values opening and closing stock at cost, so no
    policy gains from running down the one or loses by holding the other.
    """

    revenue: Units
    costs: dict[str, Units]  # by their names in `Figures`
    write_down: Units  # of a season's leftovers, to their Leftover value
    # The rest is no part of the sum.
    spent: Units  # on the units ordered
    waste: Units  # what expired units cost to buy and to throw away
    lost_revenue: Units
    lost_margin: Units

    @property
    def profit(self) -> Units:
        return np.asarray(self.revenue - sum(self.costs.values()) - self.write_down)


def accounts(products: Sequence[Product], flows: Flows) -> Money:
    """The flows' last axis is the product."""
    each = partial(column, products, unset=0.0)
    price, cost, shipping, disposal = map(each, ("price", "cost", "shipping_cost", "waste_cost"))
    return Money(
        revenue=price * flows.sold,
        costs={
            "purchase_cost": cost * (flows.sold + flows.wasted),
            "shipping_cost": shipping * flows.online_sold,
            "shelf_holding_cost": each("shelf_holding_cost") * flows.shelf,
            "backroom_holding_cost": each("backroom_holding_cost") * flows.backroom,
            "order_cost": each("order_cost") * flows.orders,
            "lost_sale_cost": each("store_lost_sale_cost") * flows.store_lost
            + each("online_lost_sale_cost") * flows.online_lost,
            "picking_cost": each("picking_cost") * flows.picked,
            "fetching_cost": each("fetching_cost") * flows.fetched,
            "waste_cost": disposal * flows.wasted,
        },
        write_down=cost * (1 - each("leftover_value")) * flows.leftover,
        spent=cost * flows.ordered,
        waste=(cost + disposal) * flows.wasted,
        lost_revenue=price * flows.lost,
        lost_margin=np.maximum(each("margin"), 0) * flows.store_lost
        + np.maximum(each("net_online_price") - cost, 0) * flows.online_lost,
    )


def long_run_figures(product: Product, days: Flows, service: Units, eves: Sequence[int]) -> Figures:
    """From the mean flows on each day of a cycle, and by channel and day the chance of meeting all demand.

    `eves` are the days before a delivery.
    """
    week = Flows(*(7 * np.mean(each) for each in days))
    money, service = accounts([product], week), service.clip(0, 1)
    on_eves = service[:, eves or slice(None)].mean(axis=1).tolist()
    fill_rates = [
        float(sold / (sold + lost)) if sold + lost else 1.0
        for sold, lost in ((week.store_sold, week.store_lost), (week.online_sold, week.online_lost))
    ]
    return Figures(
        weekly_profit=money.profit.item(),
        revenue=money.revenue.item(),
        **{name: cost.item() for name, cost in money.costs.items()},
        store_service=tuple(service[0].tolist()),
        online_service=tuple(service[1].tolist()),
        store_cycle_service=on_eves[0],
        online_cycle_service=on_eves[1],
        store_fill_rate=fill_rates[0],
        online_fill_rate=fill_rates[1],
        mean_stock=float(week.stock) / 7,
        wasted_units=float(week.wasted),
    )
