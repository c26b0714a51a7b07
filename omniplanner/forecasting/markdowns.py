"""Takes the extra units that markdowns sold out of the sales, which leaves demand at the regular price."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags
from omniplanner.domain.catalogue import Event
from omniplanner.domain.markdowns import spells_before
from omniplanner.domain.sales import Sales
from omniplanner.domain.uplift import learn_uplift, log_uplift

_RATE_DAYS = 91  # before a markdown, which show the product's regular rate


def at_regular_price(
    sales: Sales, events: Sequence[Event], today: date, categories: Sequence[int] = ()
) -> Sales:
    """With the units of each markdown divided by the response to price, though never below the rate before it.

    Days of a promotion that is among the events are left to its factor.
    """
    if (spells := spells_before(sales, today)) is None:
        return sales
    first, last = spells.first[~spells.is_usual], spells.last[~spells.is_usual]
    counts = last - first + 1
    spell = np.repeat(np.arange(len(first)), counts)
    marked = first[spell] + np.arange(len(spell)) - (counts.cumsum() - counts)[spell]
    keys, units = sales.product_days()[spells.rows], (sales.store + sales.online)[spells.rows]
    sold = np.bincount(spell, units[marked], len(first))
    units[marked] = 0
    running = np.append(0, units.cumsum())
    launch = keys[np.searchsorted(keys, keys[first] >> 32 << 32)]
    since = np.maximum(keys[first] - _RATE_DAYS, launch)
    rate = (running[first] - running[np.searchsorted(keys, since)]) / np.maximum(keys[first] - since, 1)
    days = keys[last] - np.maximum(keys[np.maximum(first - 1, 0)], since).clip(max=keys[first])
    weights, rows = np.ones(len(sales)), spells.rows[marked]
    uplift = learn_uplift(sales, events, categories or [0] * len(sales.skus), today)
    extra = log_uplift(uplift.both.mean[sales.product[rows]], -np.log(spells.share[marked]))
    weights[rows] = np.maximum(np.exp(-extra), np.minimum(rate * days / sold, 1)[spell])
    weights[rows[_promoted(sales.take(rows), events)]] = 1
    return replace(sales, store=sales.store * weights, online=sales.online * weights)


def _promoted(sales: Sales, events: Sequence[Event]) -> Flags:
    found, places = np.zeros(len(sales), np.bool_), {sku: at for at, sku in enumerate(sales.skus)}
    for event in events:
        if max(event.store_factor, event.online_factor) > 1 and (not event.sku or event.sku in places):
            at = places[event.sku] if event.sku else None
            own = slice(None) if at is None else slice(*np.searchsorted(sales.product, [at, at + 1]))
            found[own] |= (sales.day[own] >= event.start.toordinal()) & (
                sales.day[own] <= event.end.toordinal()
            )
    return found
