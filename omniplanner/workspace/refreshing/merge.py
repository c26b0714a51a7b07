"""The steps of a refresh, in order."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Problem, ProblemKind, UserError
from omniplanner.domain.purchases import Rise
from omniplanner.domain.store import Store
from omniplanner.workspace.deliveries import settle_together
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.ledger import Ledger, number_in
from omniplanner.workspace.offers import moved_for_good, with_fresh_offers
from omniplanner.workspace.on_order import date_on_order
from omniplanner.workspace.refreshing.buyers_text import without_buyers_text
from omniplanner.workspace.refreshing.changed_skus import with_changed_skus
from omniplanner.workspace.refreshing.checks import (
    report_lost_plans,
    report_new_errors,
    without_guessed_demand,
)
from omniplanner.workspace.refreshing.events import merge_events
from omniplanner.workspace.refreshing.evidence import Evidence, file_figures
from omniplanner.workspace.refreshing.file_times import check_not_older, morning_of
from omniplanner.workspace.refreshing.learnt_values import with_learnt_values
from omniplanner.workspace.refreshing.listed_orders import ListedOrders, with_unreadable_rows
from omniplanner.workspace.refreshing.lost_orders import with_orders_held
from omniplanner.workspace.refreshing.products import Count, merge_products, merge_suppliers, merged
from omniplanner.workspace.refreshing.report import Report, ValueChange
from omniplanner.workspace.refreshing.sales import check_continuity
from omniplanner.workspace.refreshing.sales_sources import with_first_sources, with_fresh_sales

_FILES_OF_ANOTHER_STORE = ProblemKind(
    "files_of_another_store",
    "Files of another store",
    "These files have none of this store's products, so nothing was changed. Choose this store's exports, "
    "or open these files as a new store.",
)


def first_store(read: Store, counted_at: datetime, problems: Iterable[Problem] = ()) -> Store:
    """A store from its first reading, ready for later refreshes."""
    return (
        replace(with_first_sources(read, read), problems=tuple(problems))
        .with_site(counted_at=counted_at)
        .with_memory(file_events=read.catalogue.events)
        .with_site_memory(file_orders=read.site.orders)
    )


def refresh(
    old: Store,
    fresh: Store,
    counted_at: datetime,
    today: date,
    problems: Iterable[Problem] = (),
    files: FileChange | None = None,
) -> tuple[Store, Report]:
    """The store after reading `fresh`, with its `problems` and stock figures as of `counted_at`.

    Afterwards, estimate demand again and ask `deliveries.questions`. Older figures than the store's, or
    another store's, are a `UserError`. Files that would drop past sales or open orders raise `Unsettled`.
    """
    report, files = Report(), files or FileChange()
    check_not_older(old, counted_at)
    _check_belongs(old, fresh)
    old = with_changed_skus(old, fresh, report)
    # The files speak of their own supplier's terms, so those are the ones to compare and to learn from.
    if moved := moved_for_good(old):
        old = old.buying_from(dict.fromkeys(moved))
    problems = tuple(problem for problem in problems if problem.sku not in old.memory.deleted_products)
    old, fresh = _with_typed_orders_dated(old, today), with_unreadable_rows(old, fresh, problems)
    old, fresh = with_orders_held(old, fresh, files, today), with_learnt_values(old, fresh, files, report)
    sold, figures = with_fresh_sales(old, replace(fresh, problems=problems), files, report), file_figures(fresh)
    evidence = Evidence(old, figures, sold.with_catalogue(kits=fresh.catalogue.kits).sales_of_parts, counted_at)
    before = old.site.counted_at or counted_at
    check_continuity(old.site.sales, fresh.site.sales, before.date(), report)
    count = Count(evidence.is_fresh, counted_at.date() > before.date(), evidence.old_figures, evidence.sold)
    products, missing = merge_products(old, fresh, count, report)
    store = (
        replace(sold, problems=problems)
        .with_catalogue(
            products=products,
            suppliers=merge_suppliers(old, fresh),
            settings=merged(old.catalogue.settings, fresh.catalogue.settings),
            events=merge_events(old, fresh, today, report),
            kits=fresh.catalogue.kits,
        )
        .with_site(
            expiries={sku: dated for sku, dated in fresh.site.expiries.items() if sku in products},
            waste={sku: each for sku, each in old.site.waste.items() if sku in figures},
            counted_at=counted_at if count.fresh else before,
        )
        .with_memory(
            missing=missing,
            count_times=fresh.memory.count_times,
            kept_counts=fresh.memory.kept_counts,
            file_events=fresh.catalogue.events,
            deleted_products=old.memory.deleted_products.intersection(fresh.products),
            deleted_suppliers=old.memory.deleted_suppliers.intersection(
                map(supplier_key, fresh.catalogue.suppliers)
            ),
        )
        .with_site_memory(file_orders=fresh.site.orders)
    )
    ledger = Ledger(store)
    listed = ListedOrders(ledger, old, fresh, report)
    listed.match()
    _settle_deliveries(ledger, evidence, figures, morning_of(before), report)
    listed.apply(today)
    ledger.unclear = {
        sku: rise for sku, rise in ledger.unclear.items() if sku in figures and ledger.expects(sku)
    }
    store = evidence.fresh_goods.finish(ledger)
    report.recounted = store.site.counted_at != old.site.counted_at
    report_new_errors(old, store, report)
    store = without_guessed_demand(old, without_buyers_text(store, fresh.site.sales), report)
    report_lost_plans(old, store, today, report)
    return with_fresh_offers(store, fresh, moved, files), report


def _check_belongs(old: Store, fresh: Store) -> None:
    from_files = [sku for sku, inputs in old.products.items() if inputs.read and sku not in old.memory.missing]
    if from_files and not any(sku in fresh.products for sku in from_files):
        raise UserError(_FILES_OF_ANOTHER_STORE())


def _with_typed_orders_dated(store: Store, today: date) -> Store:
    """Turn each typed On order into an open order that can be received, since no file clears it."""
    typed = [sku for sku, inputs in store.products.items() if number_in(inputs.typed, "on_order")]
    if not typed:
        return store
    ledger = Ledger(store)
    date_on_order(ledger, typed, store.site.counted_on or today)
    return ledger.store()


def _settle_deliveries(
    ledger: Ledger, evidence: Evidence, figures: Mapping[str, float], since: date, report: Report
) -> None:
    news = [sku for sku in figures if evidence.has_news(sku)]
    rises, dropped = {}, {}
    for sku in news:
        rise = None
        if evidence.is_fresh and sku in evidence.old_figures and evidence.fresh_goods.concerns(sku):
            plain = _plus(evidence.rise(sku), ledger.unclear.get(sku))
            rise = evidence.fresh_goods.without_waste(ledger, sku, plain, evidence.likely_sales(sku))
            dropped[sku] = rise.likely - plain.likely
        if sku in ledger.before.products and ledger.expects(sku):
            rise = rise or _plus(evidence.rise(sku), ledger.unclear.get(sku))
            first_day = ledger.since.setdefault(sku, since if sku in evidence.old_figures else None)
            rises[sku] = replace(rise, since=first_day)
    report.delivered |= settle_together(ledger, rises)
    for sku in news:
        explained = report.delivered.get(sku, 0) - dropped.get(sku, 0)
        if sku not in ledger.unclear and evidence.is_jump(sku, explained):
            report.jumps.append(ValueChange(sku, "on_hand", evidence.old_figures[sku], figures[sku]))


def _plus(rise: Rise, earlier: Rise | None) -> Rise:
    """Add the rise of an unanswered question to the new one."""
    if earlier is None:
        return rise
    estimated = rise.estimated or earlier.estimated
    return Rise(rise.low + earlier.low, rise.high + earlier.high, rise.likely + earlier.likely, estimated)
