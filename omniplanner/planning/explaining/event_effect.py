"""What an event's days would sell without it, so that its factors can be shown as units."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.dated import HORIZON
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.units import quantity_words
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.seasons import PEAK, peak_height

_AT_ONCE = 2000  # products


class UsualSales(NamedTuple):
    """In the store and online, with the season and the events that the store has already."""

    quantity: tuple[float, float]  # of the products that have the `unit` of most
    unit: str
    products: int
    at_a_peak: int  # products whose season peaks on these days

    def with_factors(self, store_factor: float, online_factor: float) -> str:
        before, after = sum(self.quantity), self.quantity[0] * store_factor + self.quantity[1] * online_factor
        words = [quantity_words(round(each, 1 if each < 10 else 0), self.unit) for each in (before, after)]
        return f"These days are expected to sell about {words[0]} without the event, and {words[1]} with it."

    def warning(self, store_factor: float, online_factor: float) -> str:
        if not self.at_a_peak or max(store_factor, online_factor) <= 1:
            return ""
        whose = f" for {counted(self.at_a_peak, 'product')}" if self.products > 1 else ""
        return (
            f"The forecast already has a peak on these days{whose}, and the event would multiply it. "
            "Add it only if it is something new this year."
        )


def usual_sales(products: Sequence[Product], start: date, end: date, progress: Progress) -> UsualSales | None:
    """From the plan date on. None without products, or if no such day is left."""
    if not products:
        return None
    today = products[0].today
    first, stop = max(0, (start - today).days), min((end - today).days + 1, HORIZON)
    if stop <= first:
        return None
    units = [product.measure.unit for product in products]
    unit = max(sorted(set(units)), key=units.count)
    alike, sums = [product for product in products if product.measure.unit == unit], np.zeros(2)
    for at in range(0, len(alike), _AT_ONCE):
        progress.check()
        some = alike[at : at + _AT_ONCE]
        steps = np.array([product.measure.step for product in some])
        sums += [channel[:, first:].sum(axis=1) @ steps for channel in expected_sales(some, stop)]
    peaks = sum(peak_height(product, first, stop) >= PEAK for product in products)
    return UsualSales((float(sums[0]), float(sums[1])), unit, len(products), peaks)
