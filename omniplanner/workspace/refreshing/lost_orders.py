"""Open orders that leave the files all at once, as when one supplier's list is saved over another's."""

from dataclasses import replace
from datetime import date

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.order_rows import with_row
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.workspace.file_changes import KEEP, OPEN_ORDERS, REPLACE, FileChange
from omniplanner.workspace.importing.succession import suppliers_of
from omniplanner.workspace.refreshing.evidence import file_figures

_MANY, _LARGE_SHARE = 3, 1 / 3  # of the orders that are not due yet. Fewer were cancelled one by one

_OPEN_ORDERS_LEFT_THE_FILES = ProblemKind(
    "open_orders_left_the_files",
    "Open orders that left the files",
    "The files no longer list {orders:# open order} before the due date, and the stock shows no delivery: "
    "{skus}. The new list may be filtered, or another supplier's.",
)


def orders_of_other_lists(store: Store, given: tuple[OpenOrder, ...]) -> tuple[OpenOrder, ...]:
    """The files' orders that a list given beside the store leaves alone, as it is another supplier's."""
    rows = [each for each in given if not each.is_own]
    skus, suppliers = {each.sku for each in rows}, suppliers_of(store, rows)
    shares_none = skus.isdisjoint(each.sku for each in store.site.memory.file_orders)
    return tuple(
        each
        for each in (store.site.orders if rows else ())
        if not (each.is_own or each.sku in skus)
        if (not named & suppliers if (named := suppliers_of(store, [each])) and suppliers else shares_none)
    )


def with_orders_held(old: Store, fresh: Store, files: FileChange, today: date) -> Store:
    """Ask whether orders that left the files are still coming. If so, they become the manager's own."""
    awaited = [each for each in old.site.orders if not (each.is_own or each.undated) and each.arrives >= today]
    awaited = [each for each in awaited if not each.source]
    if not awaited or files.removed:
        return old
    rows = {(each.sku, part) for each in fresh.site.orders for part in (each.quantity, each.arrives)}
    has_rows = {each.sku for each in fresh.site.orders} if not files.has_new_names else set()
    faulty = {sku for sku, inputs in fresh.products.items() if "on_order" in inputs.unreadable}
    before, after = file_figures(old), file_figures(fresh)
    lost = [
        each
        for each in awaited
        if each.sku not in has_rows and each.sku not in faulty
        if not any((each.sku, part) in rows for part in with_row(each).row or ())
        if after.get(each.sku, 0) <= before.get(each.sku, 0)
    ]
    known = set(old.site.memory.file_orders)
    new = [each for each in fresh.site.orders if each not in known]
    is_foreign = files.has_new_names or not suppliers_of(old, lost) & suppliers_of(old, new)
    is_other_list = new and is_foreign and len(lost) == len(awaited)
    if not (is_other_list or len(lost) >= max(_MANY, _LARGE_SHARE * len(awaited))):
        return old
    units, listed_units = sum(each.quantity for each in lost), sum(each.quantity for each in fresh.site.orders)
    answers = {
        KEEP: f"They are still coming: {listed_units + units:,g} units on order",
        REPLACE: f"They were cancelled: {listed_units:,g} units on order",
    }
    finding = _OPEN_ORDERS_LEFT_THE_FILES(orders=len(lost), skus=listed([*dict.fromkeys(e.sku for e in lost)]))
    if files.ask(OPEN_ORDERS, answers, finding, None) == REPLACE:
        return old
    held, gone = set(lost), {(each.sku, with_row(each).row) for each in lost}
    orders = (
        replace(each, typed=True, row=None, may_repeat=None) if each in held else each
        for each in old.site.orders
    )
    in_files = (each for each in old.site.memory.file_orders if (each.sku, with_row(each).row) not in gone)
    return old.with_site(orders=tuple(orders)).with_site_memory(file_orders=tuple(in_files))
