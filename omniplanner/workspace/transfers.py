"""Sending stock between a chain's sites. On its way it is an open order, which `orders` receives or moves."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from omniplanner.domain.batches import on_hand
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import Receipt
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Sent, Transfer, TransferOverride
from omniplanner.domain.units import exact, quantity_words
from omniplanner.workspace import orders
from omniplanner.workspace.ledger import Ledger
from omniplanner.workspace.on_order import date_on_order

_NOTHING_TO_SEND = ProblemKind.of(
    "nothing_to_send", "There is nothing to send, or it is already marked as sent."
)
_MORE_THAN_IN_STOCK = ProblemKind(
    "transfer_exceeds_stock",
    "Transfers of more than there is",
    "{site} has {stock} of {sku}, so it cannot send {units}. Send less, or correct its On hand first.",
)
_BAD_TRANSFER = ProblemKind(
    "bad_transfer",
    "Transfers that cannot be made",
    "A transfer needs one of the store's products, two different sites and a quantity of 0 or more. "
    "Check that of {sku} from {source} to {destination}.",
)


def on_their_way(store: Store) -> list[tuple[str, OpenOrder]]:
    """Every open transfer, after the name of its destination."""
    return [(site.name, order) for site in store.sites for order in site.orders if order.source]


def set_override(
    store: Store, sku: str, source: str, destination: str, quantity: float | None, today: date
) -> Store:
    """Keep the manager's own quantity for today. With None, the plan decides again."""
    _check(store, Transfer(sku, source, destination, quantity or 0, today))
    overrides = dict(store.site_named(destination).transfer_overrides)
    own = tuple(each for each in overrides.pop(sku, ()) if each.source != source and each.day == today)
    if quantity is not None:
        own += (TransferOverride(today, source, quantity),)
    return store.with_site_named(destination, transfer_overrides={**overrides, sku: own} if own else overrides)


def mark_sent(store: Store, transfers: Iterable[Transfer], today: date) -> Store:
    """Take the units off their senders' On hand, and expect them at their destinations.

    Where On hand does not cover them, the sender's deliveries that are due are received first.
    A transfer that is already marked today is skipped, so that a double click adds nothing.
    """
    marked = {
        (each.sku, each.source, name, each.quantity) for name, each in on_their_way(store) if each.sent == today
    }
    new = [
        each
        for each in transfers
        if each.quantity and (each.sku, each.source, each.destination, each.quantity) not in marked
    ]
    if not new:
        raise UserError(_NOTHING_TO_SEND())
    for each in new:
        _check(store, each)
    ledgers = {}
    for name in dict.fromkeys(name for each in new for name in (each.source, each.destination)):
        ledgers[name] = Ledger(_with_enough(store.at(name), [e for e in new if e.source == name], today))
        date_on_order(ledgers[name], (each.sku for each in new if each.destination == name), today)
    for name, ledger in ledgers.items():
        ledger.look_up_dates((each.sku for each in new if each.source == name), today)
    for each in new:
        dates = _send(
            ledgers[each.source], each.sku, Sent(each.quantity, today, each.destination), each.arrives
        )
        order = OpenOrder(each.sku, each.quantity, each.arrives, typed=True, source=each.source)
        ledgers[each.destination].add(replace(order, sent=today, dates=dates))
    store = _with_ledgers(store, ledgers)
    overridden = {site.name: site.transfer_overrides for site in store.sites}
    for each in new:
        if each.sku in overridden[each.destination]:
            store = set_override(store, each.sku, each.source, each.destination, None, today)
    return store


def _check(store: Store, transfer: Transfer) -> None:
    sites = {transfer.source, transfer.destination}.intersection(store.site_names)
    if transfer.sku not in store.products or len(sites) < 2 or not transfer.quantity >= 0:
        raise UserError(
            _BAD_TRANSFER(sku=transfer.sku, source=transfer.source, destination=transfer.destination)
        )


def _with_enough(shop: Store, leaving: list[Transfer], today: date) -> Store:
    """The sender, after receiving the due deliveries that these transfers draw on."""
    wanted: dict[str, float] = {}
    for each in leaving:
        wanted[each.sku] = exact(wanted.get(each.sku, 0) + each.quantity)
    if short := [sku for sku, units in wanted.items() if units > on_hand(shop, sku)]:
        ledger, came = Ledger(shop), []
        date_on_order(ledger, short, today)
        for sku in short:
            stock = on_hand(shop, sku)
            for order in ledger.orders(sku):
                if order.arrives <= today and stock < wanted[sku]:
                    came.append((order, order.quantity))
                    stock = exact(stock + order.quantity)
            _check_stock(shop, sku, stock, wanted[sku])
        return orders.receive(ledger.store(), came, today)
    return shop


def _check_stock(shop: Store, sku: str, stock: float, units: float) -> None:
    if units > stock:
        has, sends = (quantity_words(each, shop.catalogue.unit_of(sku)) for each in (stock, units))
        raise UserError(_MORE_THAN_IN_STOCK(site=shop.site.name, sku=sku, stock=has, units=sends))


def _send(ledger: Ledger, sku: str, sent: Sent, arrives: date) -> tuple[tuple[float, date], ...]:
    if "on_hand" in ledger.inputs(sku).read:
        ledger.sent[sku] = (*ledger.sent.get(sku, ()), sent)
    return ledger.take_out(sku, sent.units, sent.day, max(0, (arrives - sent.day).days))


def with_cancelled_returned(store: Store) -> Store:
    """Give the senders back what was cancelled at the destinations, and take what was added there."""
    ledgers: dict[str, Ledger] = {}
    for site in store.sites:
        for order in site.cancelled_transfers:
            if order.source in store.site_names and order.sku in store.products:
                if order.source not in ledgers:
                    ledgers[order.source] = Ledger(store.at(order.source))
                _give_back(ledgers[order.source], order, site.name)
    store = _with_ledgers(store, ledgers)
    for name in [site.name for site in store.sites if site.cancelled_transfers]:
        store = store.with_site_named(name, cancelled_transfers=())
    return store


def _give_back(ledger: Ledger, order: OpenOrder, destination: str) -> None:
    sku, day = order.sku, ledger.before.site.counted_on or order.arrives
    ledger.look_up_dates([sku], day)
    if order.quantity < 0:
        _check_stock(ledger.before, sku, on_hand(ledger.before, sku), -order.quantity)
        _send(ledger, sku, Sent(-order.quantity, order.sent or day, destination), order.arrives)
        return
    # What the files have already taken off is added to their figure, until they show it again.
    rest = order.quantity - (
        ledger.close_sent(sku, destination, order.quantity, order.sent) if order.sent else 0
    )
    if rest > 0 and "on_hand" in ledger.inputs(sku).read:
        ledger.receipts[sku] = (*ledger.receipts.get(sku, ()), Receipt(rest, day, source=destination))
    ledger.put_in(sku, order.quantity, order.dates)


def _with_ledgers(store: Store, ledgers: dict[str, Ledger]) -> Store:
    for name, ledger in ledgers.items():
        store = store.with_shop(name, ledger.store())
    return store
