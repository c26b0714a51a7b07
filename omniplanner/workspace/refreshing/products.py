"""Merges freshly read products, suppliers, settings and events with the store's. The manager's stay on top."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from omniplanner.domain.accepted_markdowns import accepted_markdowns
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import STOCK_COUNTS
from omniplanner.domain.dated import event_scope
from omniplanner.domain.grouping import grouped
from omniplanner.domain.inputs import Inputs, without
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.workspace.ledger import number_in
from omniplanner.workspace.refreshing.evidence import Evidence
from omniplanner.workspace.refreshing.report import Report, ValueChange

_LARGE_CHANGE = 1.25  # of a price or a cost, as a ratio
_MISSING = ProblemKind(
    "product_left_the_files",
    "Products that left the files",
    "This product is no longer in the files, so its stock is not known and nothing is ordered. Type its On "
    "hand to plan it all the same, or delete it.",
)

_PRODUCTS_MISSING_FROM_FILES = ProblemKind(
    "products_missing_from_files",
    "Products that the files no longer have",
    "The files lack {products:# product} that they had before. If you exported only a part of the store, "
    "undo this refresh and export all products.",
)
_MISSING_PRODUCT_ON_ORDER = ProblemKind(
    "missing_product_on_order",
    "Missing products that are on order",
    "This product has left the files, but is still on order. If it only has a new SKU, cancel its open "
    "orders and add them under that one, or they will be ordered again.",
)

_EVENT_GIVEN_TWICE = ProblemKind(
    "event_given_twice",
    "Events that the files and you both give",
    "The files and you both give an event from {start} to {end}. Yours is used.",
)


def merged(old: Inputs | None, fresh: Inputs) -> Inputs:
    if old is None:
        return fresh
    inputs = replace(fresh, typed={**fresh.typed, **old.typed}) if old.typed else fresh
    return old if inputs == old else inputs


def merge_suppliers(old: Store, fresh: Store) -> dict[str, Inputs]:
    known = {supplier_key(name): (name, inputs) for name, inputs in old.catalogue.suppliers.items()}
    suppliers = {
        name: merged(known.pop(supplier_key(name), (name, None))[1], inputs)
        for name, inputs in fresh.catalogue.suppliers.items()
        if supplier_key(name) not in old.memory.deleted_suppliers
    }
    own = {name: inputs for name, inputs in known.values() if inputs.typed or not _is_from_file(inputs)}
    return suppliers | {name: merged(inputs, Inputs()) for name, inputs in own.items()}


def merge_products(
    old: Store, fresh: Store, evidence: Evidence, report: Report
) -> tuple[dict[str, Inputs], frozenset[str]]:
    """The products in the files' order, then the others; and the SKUs that the files no longer have."""
    products, marked = {}, {each.sku for each in accepted_markdowns(old.catalogue.events, date.min)}
    for sku, inputs in fresh.products.items():
        if before := old.products.get(sku):
            report.jumps += _price_jumps(sku, before, inputs, sku in marked)
            if (units := old.site.stock_adjustment(sku)) and (
                figure := number_in(inputs.read, "on_hand")
            ) is not None:
                inputs = inputs.with_read({"on_hand": round(figure + units, 6)})
            products[sku] = merged(_recounted(sku, before, inputs, evidence, report), inputs)
        elif sku not in old.memory.deleted_products:
            report.new.append(sku)
            products[sku] = inputs
    for sku, before in old.products.items():
        if sku not in products:
            if _is_from_file(before) and sku not in old.memory.missing:
                report.missing.append(sku)
                before = _as_missing(sku, before)
            products[sku] = _recounted(sku, before, before, evidence, report)
    _warn_of_stranded_orders(old, report)
    if len(report.missing) > max(5, len(old.products) / 2):
        report.warn(_PRODUCTS_MISSING_FROM_FILES(products=len(report.missing)))
    return products, old.memory.missing.union(report.missing).difference(fresh.products)


def _warn_of_stranded_orders(old: Store, report: Report) -> None:
    """Warn of orders for a product that left the files: under a new SKU it would be ordered again."""
    if report.new:
        ordered = {order.sku for order in old.site.orders}
        for sku in filter(ordered.__contains__, report.missing):
            report.warn(_MISSING_PRODUCT_ON_ORDER(), sku)


def with_counts_since(start: Store, edited: Store, fresh: Store, report: Report) -> Store:
    """`fresh` with the counts that were typed while the files were being read, since those are newer."""
    for sku, inputs in edited.products.items() if edited.products is not start.products else ():
        before = start.products.get(sku, inputs)
        if before is inputs or start.site.stock_adjustment(sku) != edited.site.stock_adjustment(sku):
            continue  # a delivery or waste changes a typed count too, but is no new count
        for key in STOCK_COUNTS:
            if key in inputs.typed and inputs.typed[key] != before.typed.get(key):
                fresh = fresh.with_typed([sku], key, inputs.typed[key])
                report.replaced = [each for each in report.replaced if (each.sku, each.key) != (sku, key)]
    return fresh


def _is_from_file(inputs: Inputs) -> bool:
    return bool(inputs.read or inputs.origins)


def _as_missing(sku: str, inputs: Inputs) -> Inputs:
    return Inputs(
        without(inputs.read, (*STOCK_COUNTS, "on_order")),
        without(inputs.typed, STOCK_COUNTS),
        {**inputs.unreadable, "on_hand": Problem(Severity.ERROR, _MISSING(), sku=sku)},
    )


def _recounted(sku: str, old: Inputs, fresh: Inputs, evidence: Evidence, report: Report) -> Inputs:
    """`old` without typed counts that a newer figure replaces. If no file counts it, deduct its sales."""
    first_figure = sku not in evidence.old_figures and "on_hand" in fresh.read
    if not (old.typed and (evidence.is_fresh or first_figure)):
        return old
    for key in STOCK_COUNTS:
        if (typed := number_in(old.typed, key)) is None:
            continue
        figure = number_in(fresh.read, key)
        if key == "on_hand" and figure is None and sku not in evidence.old_figures:
            if sold := evidence.sold.get(sku):
                old = old.with_typed(key, max(0.0, typed - sold))
        elif evidence.is_later_day or any(
            old.read.get(each) != fresh.read.get(each) for each in (key, "on_hand")
        ):
            old = old.with_typed(key, None)
            if figure != typed:
                report.replaced.append(ValueChange(sku, key, typed, figure))
    return old


def _price_jumps(sku: str, old: Inputs, fresh: Inputs, is_marked_down: bool) -> list[ValueChange]:
    """A fall in Price after an accepted markdown is the manager's own doing."""
    jumps = []
    for key in ("price", "cost"):
        before, after = number_in(old.read, key), number_in(fresh.read, key)
        if not before or after is None or (is_marked_down and key == "price" and 0 < after < before):
            continue
        if max(before, after) >= _LARGE_CHANGE * min(before, after):
            jumps.append(ValueChange(sku, key, before, after))
    return jumps


class _Events:
    def __init__(self, events: Iterable[Event]) -> None:
        self._by_scope = grouped((event_scope(event), event) for event in events)

    def overlapping(self, event: Event) -> list[Event]:
        alike = self._by_scope[event_scope(event)]
        return [each for each in alike if each.start <= event.end and event.start <= each.end]


def merge_events(old: Store, fresh: Store, today: date, report: Report) -> tuple[Event, ...]:
    """Apply the files' changes to the events. A past event stays, because it explains past sales."""
    listed, lists, current = set(old.memory.file_events), set(fresh.catalogue.events), set(old.catalogue.events)
    added = [event for event in fresh.catalogue.events if event not in listed and event not in current]
    dropped, replacements = listed - lists, _Events(added)
    events = [
        event
        for event in old.catalogue.events
        if event not in dropped or (event.end < today and not replacements.overlapping(event))
    ]
    own, edited = _Events(current - listed), _Events(dropped - current)
    for event in added:
        rivals = own.overlapping(event)
        same_days = any((each.start, each.end) == (event.start, event.end) for each in rivals)
        if same_days or (rivals and edited.overlapping(event)):
            report.note(_EVENT_GIVEN_TWICE(start=event.start, end=event.end), event.sku)
        elif event.sku not in old.memory.deleted_products:
            events.append(event)
    return tuple(events)
