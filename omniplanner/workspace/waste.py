"""What the manager says of fresh goods: what was thrown away, and which dates the rest has."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from omniplanner.domain.batches import in_order, newest, on_hand, stock_by_date, total
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import Waste
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_words
from omniplanner.workspace.ledger import Ledger

_BAD_WASTE = ProblemKind(
    "bad_waste",
    "More waste than stock",
    "{sku} has {stock} on hand, so enter from 0 to that. If there was more, correct its On hand first.",
)
_TOO_MUCH_DATED = ProblemKind(
    "too_much_dated",
    "More dates than stock",
    "These dates are for {dated}, but {sku} has {stock} on hand. Correct a quantity, or its On hand first.",
)
_BAD_DATED_QUANTITY = ProblemKind(
    "bad_dated_quantity",
    "A quantity that does not have this date",
    "Only {stock} of {sku} had this date, so enter more than 0 and no more than that.",
)


def record_waste(store: Store, wasted: Mapping[str, float], today: date) -> Store:
    """Take the oldest units off On hand. They stay off until the files' figure shows that they are gone."""
    wasted = {sku: units for sku, units in wasted.items() if units and sku in store.products}
    ledger = Ledger(store)
    for sku, units in wasted.items():
        if not 0 < units <= on_hand(store, sku):
            raise UserError(
                _BAD_WASTE(sku=sku, stock=quantity_words(on_hand(store, sku), store.catalogue.unit_of(sku)))
            )
        ledger.add_stock(sku, read=-units, typed=-units)
        if "on_hand" in store.products[sku].read:
            ledger.waste[sku] = (*ledger.waste.get(sku, ()), Waste(units, today))
    for sku, batches in stock_by_date(store, today, wasted).items():
        ledger.own_batches[sku] = tuple(newest(batches, total(batches) - wasted[sku]))
    return ledger.store().with_site(record=store.site.record.with_waste(today, wasted))


def correct_date(store: Store, sku: str, batch: Batch, units: float, expires: date, today: date) -> Store:
    """Give `units` of one of `stock_by_date`'s batches another last day. The rest keep theirs."""
    batches = stock_by_date(store, today, [sku]).get(sku, [])
    there = batch.quantity if batch in batches else 0
    if not 0 < units <= there:
        raise UserError(_BAD_DATED_QUANTITY(sku=sku, stock=quantity_words(there, store.catalogue.unit_of(sku))))
    return set_dates(store, sku, [*batches, replace(batch, quantity=-units), Batch(units, expires)])


def set_dates(store: Store, sku: str, batches: Iterable[Batch]) -> Store:
    """Put these in place of the product's dates. Units that they leave out came with the last delivery."""
    batches, unit = in_order(batches), store.catalogue.unit_of(sku)
    if total(batches) > (stock := on_hand(store, sku)):
        dated = quantity_words(total(batches), unit)
        raise UserError(_TOO_MUCH_DATED(dated=dated, sku=sku, stock=quantity_words(stock, unit)))
    return store.with_site(own_batches={**store.site.own_batches, sku: tuple(batches)})
