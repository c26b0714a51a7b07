"""The question to ask where Open orders have no row for an order of the manager's that is still open.

Its supplier may have cut or dropped it, or the till may have lost the row. Until it is answered the order
counts, so that nothing is ordered twice.
"""

from collections.abc import Mapping
from dataclasses import replace

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.domain.store import Store
from omniplanner.workspace import orders, repeats
from omniplanner.workspace.ledger import Ledger


def questions(store: Store) -> list[OpenOrder]:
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
    doubted = {question.own.sku for question in repeats.questions(store)} if asked else ()
    return [order for order in asked if order.sku not in doubted]


def answer(store: Store, is_coming: Mapping[OpenOrder, bool]) -> Store:
    """Apply the answers: cancel the orders that are not coming, and do not ask about the others again."""
    ledger = Ledger(store)
    for order, coming in is_coming.items():
        if coming:
            ledger.put(order, replace(order, unlisted=Unlisted.COMING))
    return orders.cancel(ledger.store(), (order for order, coming in is_coming.items() if not coming))
