"""What another price would earn on the stock of products whose season ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.what_if import Scaled
from omniplanner.planning.markdowns.lots import Shop, as_arrays, days_to_sell, period_starts
from omniplanner.planning.markdowns.model import SellOff
from omniplanner.planning.markdowns.proposals import ASSUMED_RESPONSE, Proposal, new_price, proposal
from omniplanner.planning.wording import money


@dataclass(frozen=True, slots=True)
class PriceTrial:
    proposals: tuple[Proposal, ...]  # one for each product, from today
    profit_now: float  # until the season ends, after the cost of the stock
    notes: tuple[str, ...]

    @property
    def gain(self) -> float:
        return math.fsum(each.gain for each in self.proposals)

    @property
    def sentence(self) -> str:
        if abs(self.gain) < 0.005:
            return "Profit would stay the same."
        way = "rise" if self.gain > 0 else "fall"
        return f"Until the season ends, profit would {way} by {money(abs(self.gain))}."


def try_price(store: Store, today: date, skus: Sequence[str], price: float | Scaled) -> PriceTrial | None:
    """None unless each of the products has a season that is still to end."""
    products = list(resolve(store, today, skus).products.values())
    if not products or not all(p.season_end is not None and days_to_sell(p) and p.price > 0 for p in products):
        return None
    shop = Shop(store, today)
    lots = [shop.lot(product) for product in products]
    model = SellOff(as_arrays(lots, np.array([period_starts(lot.days) for lot in lots])))
    prices = [
        max(0.01, round(lot.price * price.factor, 2) if isinstance(price, Scaled) else price) for lot in lots
    ]
    pairs = list(zip(lots, prices, strict=True))
    net, uplift = np.array([(new * lot.net, lot.uplift(new, lot.price)) for lot, new in pairs]).T
    now, then = model.unchanged, model.changed(net, uplift, 0)
    figures = np.column_stack((now.left, then.left, then.profit - now.profit)).tolist()
    proposals = tuple(
        proposal([lot], round(1 - new / lot.full_price, 8), 0, (new_price(lot, new, *own),))
        for (lot, new), own in zip(pairs, figures, strict=True)
    )
    notes = ["This is for the stock and the open orders, without further orders."]
    if any(new < lot.price for lot, new in pairs):
        notes.append("Adopting a lower price makes it a markdown, and stops reordering.")
    notes += [ASSUMED_RESPONSE] * (not all(each.is_learnt for each in proposals))
    cost = math.fsum(lot.stock * lot.product.cost for lot in lots)
    return PriceTrial(proposals, float(now.profit.sum()) - cost, tuple(notes))
