"""Tables of open orders and events laid over a store: they replace its files' rows, but not the manager's."""

from collections import defaultdict
from itertools import chain

from omniplanner.domain.store import NEAR_DAYS, Event, OpenOrder, Store


def orders_over(base: Store, listed: tuple[OpenOrder, ...]) -> tuple[OpenOrder, ...]:
    """With the manager's own orders that no row repeats, or they would be ordered again."""
    own = defaultdict(list)
    for order in base.orders:
        if order.is_own:
            own[order.sku].append(order)
    for row in listed:
        if repeated := [order for order in own[row.sku] if _repeats(row, order)]:
            own[row.sku].remove(min(repeated, key=lambda order: abs(row.arrives - order.arrives)))
    return (*listed, *chain.from_iterable(own.values()))


def _repeats(row: OpenOrder, order: OpenOrder) -> bool:
    days = abs((row.arrives - order.arrives).days)
    similar = days == 0 or (row.quantity == order.quantity and days <= NEAR_DAYS)
    return similar or order.row == (row.quantity, row.arrives)


def events_over(base: Store, listed: tuple[Event, ...]) -> tuple[Event, ...]:
    """With the manager's own events, unless a row is for the same product and days: the two would multiply."""
    if not base.sources:  # such as the sample store, whose events are nobody's own
        return listed
    from_files, given = set(base.file_events), {(each.sku, each.start, each.end) for each in listed}
    own = (each for each in base.events if each not in from_files)
    return (*listed, *(each for each in own if (each.sku, each.start, each.end) not in given))
