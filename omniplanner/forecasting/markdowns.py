"""Forecasts are fitted at the regular price, and then put at a lower one that has come to stay."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags
from omniplanner.domain.catalogue import Event
from omniplanner.domain.forecast import CHANNELS, ChannelForecast
from omniplanner.domain.layers import Layers
from omniplanner.domain.markdowns import current_markdowns, spells_before
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.domain.uplift import learn_uplift, log_uplift
from omniplanner.forecasting.model import Estimates, SalesHistory

_RATE_DAYS = 91  # before a markdown, which show the product's regular rate
_LASTING_DAYS = 14  # of sales at a lower Price, after which it is no promotion unless a Full price says so
_RECENT_DAYS = 56  # at a lasting price, which show its demand
_PRIOR_UNITS = 0.5  # the weight of the response to price beside them
_MAX_UPLIFT = 20.0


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


def put_at_lasting_prices(store: Store, history: SalesHistory, estimates: Estimates) -> None:
    """Scale the `estimates` of products whose Price is a lasting markdown, and give them a `forecast_price`.

    The factor starts from the response to price, and follows what has sold at that price: a markdown's first
    rush fades. One that is among the events is left to its factor.
    """
    sales, today = history.sales, history.today
    if not (marked := current_markdowns(sales, today)):
        return
    layers, keys = Layers(store), sales.product_days()
    end = int(sales.day.max(where=sales.day < today.toordinal(), initial=0)) + 1
    uplift = learn_uplift(sales, history.events, history.attributes.categories, today).both.mean
    promoted = {each.sku: each.end for each in sorted(history.events, key=lambda each: each.end)}
    for row, sku in enumerate(sales.skus):
        markdown, values = marked.get(sku), estimates.get(sku)
        if not (markdown and values) or markdown.is_usual or sku not in store.products:
            continue
        given, since = layers.given(sku)[0], markdown.since.toordinal()
        price, stop = given.get("price"), int(np.searchsorted(keys, row << 32 | end))
        last = int(sales.day[stop - 1])
        is_new_price = last - since > _LASTING_DAYS and (given.get("full_price") or 0) <= (price or 0)
        if not price or price > 1.1 * markdown.price or promoted.get(sku, date.min) >= markdown.since:
            continue
        forecasts = {channel: each for channel in CHANNELS if (each := values.get(f"{channel}_forecast"))}
        rate = sum(map(_coming_rate, forecasts.values()))
        if not (rate and (markdown.is_clearance or is_new_price)):
            continue
        until = end if given.get("on_hand", 1) > 0 else last + 1
        first = max(since + 1, until - _RECENT_DAYS)  # the first sale only shows that the price had changed
        rows = slice(np.searchsorted(keys, row << 32 | first), stop)
        sold = max(0, (sales.store[rows] + sales.online[rows]).sum())
        prior = _PRIOR_UNITS * history.attributes.portions[row]
        cuts = np.log(markdown.regular / np.array([markdown.price, price]))
        then, now = np.exp(log_uplift(uplift[row], cuts)).clip(1, _MAX_UPLIFT)
        factor = float(now / then * (prior + sold) / (prior / then + rate * max(0, until - first)))
        for channel, forecast in forecasts.items():
            values[f"{channel}_demand"] = round(factor * values[f"{channel}_demand"], 5)
            values[f"{channel}_forecast"] = replace(forecast, rates=factor * forecast.rates)
        values["forecast_price"] = price


def _coming_rate(forecast: ChannelForecast) -> float:
    """Units a day in the coming weeks, at this week's season."""
    weeks = slice(_RECENT_DAYS // 7)
    return float(forecast.rates[weeks].sum() / max(forecast.season[weeks].sum(), 1e-9) * forecast.season[0])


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
