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
from omniplanner.workspace.on_order import date_on_order, with_on_order_beyond_transfers
from omniplanner.workspace.recording import with_stock_recorded
from omniplanner.workspace.refreshing.changed_skus import with_changed_skus
from omniplanner.workspace.refreshing.checks import report_lost_plans, report_new_errors, without_guessed_demand
from omniplanner.workspace.refreshing.differences import Differences
from omniplanner.workspace.refreshing.evidence import Evidence, file_figures
from omniplanner.workspace.refreshing.file_times import check_not_older, morning_of
from omniplanner.workspace.refreshing.learnt_values import with_learnt_values
from omniplanner.workspace.refreshing.listed_orders import ListedOrders, with_unreadable_rows
from omniplanner.workspace.refreshing.listed_transfers import listed_in
from omniplanner.workspace.refreshing.lost_orders import with_orders_held
from omniplanner.workspace.refreshing.products import merge_events, merge_products, merge_suppliers, merged
from omniplanner.workspace.refreshing.report import Report, ValueChange
from omniplanner.workspace.refreshing.sales import check_continuity, without_buyers_text
from omniplanner.workspace.refreshing.sales_sources import with_first_sources, with_fresh_sales

_FILES_OF_ANOTHER_STORE = ProblemKind.of(
    "files_of_another_store",
    "These files have none of this store's products, so nothing was changed. Choose this store's exports, "
    "or open these files as a new store.",
)


def first_store(read: Store, counted_at: datetime, problems: Iterable[Problem] = ()) -> Store:
    """A store from its first reading, ready for later refreshes."""
    store = replace(read, problems=tuple(problems)).with_memory(file_events=read.catalogue.events)
    for name in read.site_names:
        shop = store.at(name)
        supplies, transfers = tuple(each for each in shop.site.orders if not each.source), listed_in(shop)
        shop = with_first_sources(shop, shop).with_site(counted_at=counted_at, orders=supplies + transfers)
        shop = shop.with_site_memory(file_orders=supplies, file_transfers=transfers)
        shop = with_stock_recorded(shop, counted_at.date())
        store = store.with_shop(name, with_on_order_beyond_transfers(shop, counted_at.date()))
    return store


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
    step = ShopRefresh(old, fresh, counted_at, today, problems, files or FileChange())
    return step.finish(), step.report


class ShopRefresh:
    """One shop's refresh in two halves, between which a chain weighs its sites' `evidence` together."""

    def __init__(
        self,
        old: Store,
        fresh: Store,
        counted_at: datetime,
        today: date,
        problems: Iterable[Problem],
        files: FileChange,
        is_depot: bool = False,
    ) -> None:
        """`is_depot`: it is a site that sells nothing."""
        self.report, self.counted_at = Report(), counted_at
        self.arrived: dict[str, float] = {}  # by SKU: units from other sites that the stock now includes
        self._today, self._files, self._is_depot = today, files, is_depot
        check_not_older(old, counted_at)
        _check_belongs(old, fresh)
        old = with_changed_skus(old, fresh, self.report)
        # The files speak of their own supplier's terms, so those are the ones to compare and to learn from.
        self._moved = moved_for_good(old)
        if self._moved:
            old = old.buying_from(dict.fromkeys(self._moved))
        self._problems = tuple(each for each in problems if each.sku not in old.memory.deleted_products)
        old, fresh = _with_typed_orders_dated(old, today), with_unreadable_rows(old, fresh, self._problems)
        self.old = with_orders_held(old, fresh, files, today)
        self.fresh = with_learnt_values(old, fresh, files, self.report)
        self._sold = with_fresh_sales(
            self.old, replace(self.fresh, problems=self._problems), files, self.report
        )
        self._falls, self._in_chain = old.site.memory.falls, False
        self._figures = file_figures(self.fresh)
        self.evidence = self._weighed()

    def _weighed(self) -> Evidence:
        sales = self._sold.with_catalogue(kits=self.fresh.catalogue.kits).sales_of_parts
        return Evidence(self.old, self._figures, sales, self.counted_at, self._is_depot)

    def start_from(self, old: Store) -> None:
        """Go on from `self.old` with the stock and orders that the moves within a chain leave."""
        self._in_chain = True
        is_fresh, sold = self.evidence.is_fresh, self._sold.site
        self.old = old
        self._sold = old.with_site(sales=sold.sales, memory=replace(sold.memory, falls=old.site.memory.falls))
        self.evidence = self._weighed()
        self.evidence.is_fresh = is_fresh

    def finish(self) -> Store:
        old, fresh, evidence, figures, report = self.old, self.fresh, self.evidence, self._figures, self.report
        counted_at, today = self.counted_at, self._today
        before = old.site.counted_at or counted_at
        check_continuity(old.site.sales, fresh.site.sales, before.date(), report)
        products, missing = merge_products(old, fresh, evidence, report)
        store = (
            replace(self._sold, problems=self._problems)
            .with_catalogue(
                products=products,
                suppliers=merge_suppliers(old, fresh),
                settings=merged(old.catalogue.settings, fresh.catalogue.settings),
                events=merge_events(old, fresh, today, report),
                kits=fresh.catalogue.kits,
            )
            .with_site(
                expiries={sku: dated for sku, dated in fresh.site.expiries.items() if sku in products},
                promised={sku: each for sku, each in fresh.site.promised.items() if sku in products},
                waste={sku: each for sku, each in old.site.waste.items() if sku in figures},
                sent={sku: each for sku, each in old.site.sent.items() if sku in figures},
                counted_at=counted_at if evidence.is_fresh else before,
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
        supplied = dict(report.delivered)
        for sku, units in self.arrived.items():
            report.delivered[sku] = report.delivered.get(sku, 0) + units
        listed.apply(today)
        ledger.unclear = {
            sku: rise for sku, rise in ledger.unclear.items() if sku in figures and ledger.expects(sku)
        }
        store = evidence.fresh_goods.finish(ledger)
        differences = Differences(
            old, store, evidence, supplied, self._files, today, is_depot=self._is_depot, in_chain=self._in_chain
        )
        store = differences.recorded(self._falls, report)
        if evidence.is_fresh:
            store = with_stock_recorded(store, counted_at.date())
        report.recounted = store.site.counted_at != old.site.counted_at
        report_new_errors(old, store, report)
        store = without_guessed_demand(old, without_buyers_text(store, fresh.site.sales), report)
        report_lost_plans(old, store, today, report)
        return with_fresh_offers(store, fresh, self._moved, self._files)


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
