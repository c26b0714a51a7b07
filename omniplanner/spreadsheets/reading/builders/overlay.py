"""Tables of open orders and events laid over a store: they replace its files' rows, but not the manager's."""

from dataclasses import replace

from omniplanner.domain.catalogue import Event
from omniplanner.domain.dated import event_scope
from omniplanner.domain.grouping import grouped
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.order_rows import RowMatcher, rows_by_sku, with_doubt
from omniplanner.domain.store import Store


def orders_over(base: Store, listed: tuple[OpenOrder, ...]) -> tuple[OpenOrder, ...]:
    """With the manager's own orders that no row repeats, or they would be ordered again."""
    tracked, rows = grouped((order.sku, order) for order in base.site.orders), rows_by_sku(listed)
    matcher, orders = RowMatcher(base, rows), list[OpenOrder]()
    for sku in dict.fromkeys([*rows, *tracked]):
        matched = matcher.match(sku, tracked[sku], rows[sku])
        own = [order for order in tracked[sku] if order.is_own]
        for listing in matched.kept + matched.changed:
            # A row without open orders was received or cancelled in the window.
            if (row := listing.now) and listing.orders:
                units = (
                    listing.to_come(row[0], sku in base.site.receipts)
                    if listing.is_own or row == listing.before
                    else row[0]
                )
                orders.append(OpenOrder(sku, units, row[1], may_repeat=listing.orders[0].may_repeat))
                for order in listing.orders:
                    if order.is_own:
                        own.remove(order)
        own = [replace(order, row=None) for order in own]
        orders += [*(with_doubt(order, own) for order in matched.new), *own]
    return tuple(orders)


def events_over(base: Store, listed: tuple[Event, ...]) -> tuple[Event, ...]:
    """With the manager's own events, unless a row is for the same products and days: the two would multiply."""
    if not base.memory.sources:  # such as the sample store, whose events are nobody's own
        return listed
    from_files, given = (
        set(base.memory.file_events),
        {(event_scope(each), each.start, each.end) for each in listed},
    )
    own = (each for each in base.catalogue.events if each not in from_files)
    return (*listed, *(each for each in own if (event_scope(each), each.start, each.end) not in given))
