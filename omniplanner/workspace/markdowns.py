"""Accepting markdowns, and the prices that those give today."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

from omniplanner.domain.accepted_markdowns import MARKDOWN, LabelPrice, accepted_markdowns, discounted
from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.site_rows import NOT_STOCKED
from omniplanner.domain.store import Store
from omniplanner.planning.markdowns import Proposal


def accept(shop: Store, proposals: Iterable[Proposal]) -> Store:
    """Each product gets an event, which ends any earlier markdown, and is not ordered again.

    Its Full price is kept, since a shop's next export may show only the new price. A price that is not lower is
    just typed in. A markdown for one date of a fresh product changes nothing here.
    """
    products, layers, added, starts = dict(shop.products), Layers(shop), [], {}
    for proposal in proposals:
        for each in () if proposal.is_dated else proposal.products:
            row = products[each.sku]
            starts[each.sku] = proposal.start
            if each.new_price > each.price or each.new_price >= each.full_price:
                if each.new_price != layers.lookup(each.sku, "price")[0]:
                    products[each.sku] = row.with_typed("price", each.new_price)
                continue
            if layers.lookup(each.sku, "full_price")[0] != each.full_price:
                row = row.with_typed("full_price", each.full_price)
            products[each.sku] = row.with_typed("clearance", True)
            added.append(
                Event(
                    proposal.start,
                    proposal.end,
                    each.sku,
                    discount=each.discount,
                    kind=MARKDOWN,
                    site=proposal.site or "",
                )
            )
    events = []
    for event in shop.catalogue.events:
        start = starts.get(event.sku or "")
        if start is None or not accepted_markdowns([event], start):
            events.append(event)
        elif event.start < start:
            events.append(replace(event, end=start - timedelta(1)))
    return shop.with_catalogue(products=products, events=(*events, *added))


def accept_at(store: Store, name: str, proposals: Iterable[Proposal]) -> Store:
    """`accept` at one site of a store. In a chain the other sites keep their prices, and go on ordering."""
    before = store.at(name)
    shop = accept(before, (replace(each, site=name if store.is_chain else None) for each in proposals))
    if not store.is_chain:
        return shop
    own = dict(store.site_named(name).products)
    for sku, row in shop.products.items():
        for key, value in row.typed.items():
            if before.products[sku].typed.get(key) != value:
                own[sku] = own.get(sku, _own_start(store, sku)).with_typed(key, value)
    with_events = store.with_shop(name, before.with_catalogue(events=shop.catalogue.events))
    return with_events.with_site_named(name, products=own)


def _own_start(store: Store, sku: str) -> Inputs:
    """What a site without a row of its own for the product has."""
    return Inputs() if "on_hand" in store.products[sku].values else NOT_STOCKED


def prices_on(shop: Store, day: date) -> dict[str, LabelPrice]:
    """By SKU, for the accepted markdowns that run on that day."""
    layers, found = Layers(shop), {}
    running = [each for each in accepted_markdowns(shop.catalogue.events, day) if each.start <= day]
    for event in sorted(running, key=lambda each: each.discount):
        if event.sku is not None and event.sku in shop.products:
            given = layers.given(event.sku)[0]
            if full := max(given.get("full_price") or 0, given.get("price") or 0):
                found[event.sku] = LabelPrice(discounted(full, event.discount), full)
    return found
