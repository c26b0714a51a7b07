"""The questions to ask where Open orders and the manager's own orders disagree.

A row may repeat an order. An order may have no row, as its supplier cut it or the till lost it. Until a
question is answered all of them count, so that nothing is ordered twice.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.domain.order_rows import RowMatcher, doubted, with_doubt, with_row
from omniplanner.domain.store import Store
from omniplanner.workspace import orders
from omniplanner.workspace.deliveries import reconsider
from omniplanner.workspace.ledger import Ledger


@dataclass(frozen=True, slots=True)
class RepeatQuestion:
    """Is the order that the files list the manager's own?"""

    listed: OpenOrder
    own: OpenOrder


def possible_repeats(store: Store) -> list[RepeatQuestion]:
    """Rows that may be one of the manager's orders, changed by its supplier."""
    marked = [order for order in store.site.orders if order.may_repeat is not None]
    if not marked:
        return []
    ledger = Ledger(store)
    pairs = ((order, doubted(order, ledger.orders(order.sku))) for order in marked)
    return list(dict.fromkeys(RepeatQuestion(listed, own) for listed, own in pairs if own))


def answer_repeats(store: Store, is_same: Mapping[RepeatQuestion, bool]) -> Store:
    """Apply the manager's answers. An order confirmed as a duplicate is linked to the file's row."""
    ledger, matcher = Ledger(store), RowMatcher(store, (question.own.sku for question in is_same))
    for question, same in is_same.items():
        listed, own = question.listed, question.own
        orders = ledger.orders(own.sku)
        if listed not in orders:
            continue
        # Where a supplier split an order, the first of its rows has already taken the order's place.
        if not same or own not in orders:
            ledger.put(listed, replace(listed, may_repeat=None))
            continue
        listed_row = with_row(listed).row
        lags = own.sku in store.site.receipts  # the till lacks a delivery, so its row may still have it
        units = matcher.listing(own).to_come(listed.quantity, unbooked=True) if lags else listed.quantity
        matched = replace(own, arrives=listed.arrives, undated=False, row=listed_row)
        ledger.put(own, matched)
        ledger.close(matched, cancelled=max(0, own.quantity - units))
        # The units beyond ours, and other rows that were held against it, may be another of our orders.
        more = with_doubt(
            replace(listed, quantity=units - own.quantity, row=listed_row), ledger.orders(own.sku)
        )
        ledger.put(listed, more if more.quantity > 0 else None)
        for other in ledger.orders(own.sku):
            if other.may_repeat == own.number:
                ledger.put(other, with_doubt(other, ledger.orders(own.sku)))
        reconsider(ledger, own.sku)
    return ledger.store()


def unlisted_orders(store: Store) -> list[OpenOrder]:
    """Orders that lost their row, and the rests of part deliveries that never got one.

    They wait for the product's other questions, whose answers may settle them.
    """
    site = store.site
    own = [order for order in site.orders if order.is_own and not order.row and order.sku not in site.unclear]
    own = [order for order in own if not order.source]
    numbers = {order.number for order in own} & site.purchase_orders.keys() if site.memory.file_orders else ()
    booked_in_part = {
        (number, line.sku)
        for number in numbers
        for line in site.purchase_orders[number].lines
        if line.received and line.sku not in site.receipts
    }
    asked = [
        order
        for order in own
        if order.unlisted is Unlisted.DROPPED
        or (order.unlisted is None and (order.number, order.sku) in booked_in_part)
    ]
    doubted = {question.own.sku for question in possible_repeats(store)} if asked else ()
    return [order for order in asked if order.sku not in doubted]


def answer_unlisted(store: Store, is_coming: Mapping[OpenOrder, bool]) -> Store:
    """Apply the answers: cancel the orders that are not coming, and do not ask about the others again."""
    ledger = Ledger(store)
    for order, coming in is_coming.items():
        if coming:
            ledger.put(order, replace(order, unlisted=Unlisted.COMING))
    return orders.cancel(ledger.store(), (order for order, coming in is_coming.items() if not coming))
