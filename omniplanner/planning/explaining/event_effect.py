"""What an event's days would sell and earn, without it and with it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.dated import HORIZON, EventFactors
from omniplanner.domain.learnt_events import events_with_factors, is_learnt, shop_uplift
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.promotion_days import kinds_in
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_words
from omniplanner.domain.uplift import ASSUMED_ELASTICITY
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.seasons import PEAK, peak_height
from omniplanner.planning.wording import money

_AT_ONCE = 2000  # products


class UsualSales(NamedTuple):
    """In the store and online, with the season and the events that the store has already."""

    quantity: tuple[float, float]  # of the products that have the `unit` of most
    unit: str
    products: int
    at_a_peak: int  # products whose season peaks on these days
    learnt: tuple[float, float]  # `quantity` with the event, if its factors are blank
    profit: Floats  # of all the products, by channel: without the event, at its price, and with `learnt`
    currency: str

    def with_factors(self, store_factor: float | None, online_factor: float | None) -> str:
        """None is a blank factor."""
        after = profit = 0.0
        for channel, factor in enumerate((store_factor, online_factor)):
            after += self.learnt[channel] if factor is None else self.quantity[channel] * factor
            profit += self.profit[2, channel] if factor is None else self.profit[1, channel] * factor
        sums = sum(self.quantity), after
        words = [quantity_words(round(each, 1 if each < 10 else 0), self.unit) for each in sums]
        without, with_it = (money(each, self.currency, 0) for each in (self.profit[0].sum(), profit))
        return (
            f"These days are expected to sell about {words[0]} without the event, and {words[1]} with it. "
            f"Their gross profit goes from {without} to {with_it}, if the stock lasts."
        )

    def warning(self, store_factor: float | None, online_factor: float | None) -> str:
        if not self.at_a_peak or max(store_factor or 0, online_factor or 0) <= 1:
            return ""
        whose = f" for {counted(self.at_a_peak, 'product')}" if self.products > 1 else ""
        return (
            f"The forecast already has a peak on these days{whose}, and the event would multiply it. "
            "Add it only if it is something new this year."
        )


def usual_sales(
    store: Store, products: Sequence[Product], events: Sequence[Event], progress: Progress
) -> UsualSales | None:
    """For new `events` with the same days, from the plan date on. None without products or such days."""
    start, end = events[0].start, events[0].end
    if not products:
        return None
    today = products[0].today
    first, stop = max(0, (start - today).days), min((end - today).days + 1, HORIZON)
    if stop <= first:
        return None
    units = [product.measure.unit for product in products]
    unit = max(sorted(set(units)), key=units.count)
    with_them = store.with_catalogue(events=tuple(dict.fromkeys((*store.catalogue.events, *events))))
    factors = [
        EventFactors(events_with_factors(store_of_parts(each, today), today), today)
        for each in (store, with_them)
    ]
    quantity, profit = np.zeros((2, 2)), np.zeros((3, 2))
    for at in range(0, len(products), _AT_ONCE):
        progress.check()
        some = products[at : at + _AT_ONCE]
        usual = np.array(expected_sales(some, stop))[:, :, first:]
        before, after = (_by_day(each, some, stop)[:, :, first:] for each in factors)
        learnt = usual * ratio(after, before, 1)
        steps = np.array([[each.measure.step * (each.measure.unit == unit)] for each in some])
        quantity += (np.array([usual, learnt]) * steps).sum(axis=(2, 3))
        price = np.array([[each.price] for each in some])
        discounts = np.array([each.discounts(stop)[first:] for each in some])
        margins = np.array([(each.margin, each.net_online_price - each.cost) for each in some]).T[:, :, None]
        now, then = (margins - price * each for each in (discounts, discounts.clip(events[0].discount)))
        profit += np.array([usual * now, usual * then, learnt * then]).sum(axis=(2, 3))
    peaks = sum(peak_height(product, first, stop) >= PEAK for product in products)
    without, with_it = ((in_store, online) for in_store, online in quantity.tolist())
    return UsualSales(without, unit, len(products), peaks, with_it, profit, store.catalogue.currency)


def _by_day(factors: EventFactors, products: Sequence[Product], days: int) -> Floats:
    """By channel, product and day."""
    found = np.ones((2, len(products), days))
    for row, product in enumerate(products):
        for channel, each in enumerate(factors.of(product.sku)):
            found[channel, row, : len(each)] = each[:days]
    return found


def basis(store: Store, today: date, event: Event) -> str:
    """What the blank factors of `event` rest on."""
    if not is_learnt(event):
        return ""
    uplift, sentences = shop_uplift(store, today), []
    if event.discount and uplift.both.learnt[0]:
        sentences.append("The response to price is learnt from your sales.")
    elif event.discount:
        sentences.append(
            "Your sales show too few discounts to learn from, so this mostly assumes that half the price "
            f"sells {2**ASSUMED_ELASTICITY:g} times as much."
        )
    if kinds_in(event.kind).difference(uplift.kinds):
        sentences.append(f"Without a past event of the kind {event.kind}, that is assumed to add nothing.")
    elif kinds_in(event.kind):
        sentences.append(f"What {event.kind} adds is learnt from past events.")
    return " ".join(sentences)
