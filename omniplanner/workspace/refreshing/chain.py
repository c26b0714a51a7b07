"""The refresh of a chain: each site as a single shop, once the moves between them are accounted for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import Problem, ProblemKind, UserError
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.refreshing.changed_skus import with_changed_skus, with_one_sku_at_all_sites
from omniplanner.workspace.refreshing.evidence import file_figures, holds_stock_only
from omniplanner.workspace.refreshing.listed_transfers import ListedTransfers
from omniplanner.workspace.refreshing.merge import ShopRefresh
from omniplanner.workspace.refreshing.moves import SiteMoves, settle_moves
from omniplanner.workspace.refreshing.products import merged
from omniplanner.workspace.refreshing.report import Report
from omniplanner.workspace.refreshing.sales_sources import with_fresh_sales

SAME_STOCK = 0.25  # the `stock_distance` below which two counts are of one place

_SITE_ADDED = ProblemKind("site_added", "New sites", "{site} is new in the files, and is planned as a site.")
_SITE_RENAMED = ProblemKind(
    "site_renamed_in_files",
    "Sites with a new name",
    "{new} is taken to be {old} under a new name, so it keeps that site's sales and orders.",
)
_SITE_MISSING = ProblemKind(
    "site_missing_from_files",
    "Sites that the files no longer have",
    "The files give no stock for {site}, so it keeps its earlier figures. Export all locations and refresh. "
    "If it has closed, remove the site.",
)
_FILES_NAME_NO_SITE = ProblemKind(
    "files_name_no_site",
    "Files that name no site",
    "These files name no site for their stock, so nothing was changed. Export the stock by location.",
)


def refresh_chain(
    old: Store,
    fresh: Store,
    counted_at: Mapping[str, datetime],
    today: date,
    problems: Iterable[Problem] = (),
    files: FileChange | None = None,
) -> tuple[Store, Report]:
    """`merge.refresh` where either store is a chain. `counted_at` is by the name of each site of `fresh`."""
    report, files, problems = Report(), files or FileChange(), tuple(problems)
    if not fresh.is_chain and not fresh.site.name:
        raise UserError(_FILES_NAME_NO_SITE())
    fresh = with_one_sku_at_all_sites(old, fresh, report)
    shops = {name: fresh.at(name) for name in fresh.site_names}
    old = with_changed_skus(_with_sites_of(old, fresh, files, report), fresh, report)
    uncounted = [name for name in old.site_names if not _counts(fresh, name) and _counts(old, name)]
    steps, listed = {}, {}
    for name in (each for each in shops if each not in uncounted):
        before, shop = _as_shop(old, name), shops[name]
        listed[name] = ListedTransfers(before, shop)
        shop = shop.with_site(orders=tuple(each for each in shop.site.orders if not each.source))
        is_depot = holds_stock_only(before, shop)
        steps[name] = ShopRefresh(before, shop, counted_at[name], today, problems, files, is_depot)
    if not steps:
        raise UserError(_FILES_NAME_NO_SITE())
    # One export counts all its sites anew, also those where nothing has moved.
    new_counts = {each.counted_at for each in steps.values() if each.evidence.is_fresh}
    for step in steps.values():
        step.evidence.is_fresh = step.evidence.is_fresh or step.counted_at in new_counts
    moves = {name: SiteMoves(step, listed[name]) for name, step in steps.items()}
    settle_moves(moves)
    done = {}
    for name, step in steps.items():
        step.start_from(moves[name].shop())
        shop = listed[name].apply(step.finish())
        done[name] = shop.with_site(settings=merged(shop.site.settings, shops[name].site.settings))
        report.add(step.report, name)
    kept = []
    for name in (each for each in old.site_names if each not in done):
        site = old.site_named(name)
        if name in shops:
            sold = with_fresh_sales(old.at(name), shops[name], files, report).site
            site = replace(site, sales=sold.sales, memory=sold.memory)
        if name in uncounted:
            report.warn(_SITE_MISSING(site=name))
        kept.append(site)
    return _joined(old, fresh, done, kept), report


def _counts(store: Store, name: str) -> bool:
    """Whether files have given stock for this site."""
    if name not in store.site_names:
        return False
    rows = store.site_named(name).products if store.is_chain else store.products
    return any("on_hand" in each.read or "on_hand" in each.unreadable for each in rows.values())


def _with_sites_of(old: Store, fresh: Store, files: FileChange, report: Report) -> Store:
    """`old` as a chain that has every site of `fresh`. A single shop becomes the site that it was read for."""
    if not old.is_chain:
        named = [each for each in (old.site.name, files.before.location) if each in fresh.site_names]
        own = named[0] if named else min(fresh.site_names, key=lambda name: stock_distance(old, fresh.at(name)))
        other = next(name for name in fresh.site_names if name != own)
        old = Store.joined({str(own): old, other: Store()})
        old = replace(old, sites=old.sites[:1])
    gone = [name for name in old.site_names if name not in fresh.site_names]
    for name in [each for each in fresh.site_names if each not in old.site_names]:
        distances = {each: stock_distance(old.at(each), fresh.at(name)) for each in gone}
        if distances and distances[was := min(distances, key=distances.__getitem__)] < SAME_STOCK:
            gone.remove(was)
            old = _renamed(old, was, name)
            report.warn(_SITE_RENAMED(new=name, old=was))
        else:
            old = replace(old, sites=(*old.sites, Site(name)))
            report.note(_SITE_ADDED(site=name))
    return old


def stock_distance(one: Store, other: Store) -> float:
    """How far two shops' stock figures are apart, from 0 to 1."""
    first, second = file_figures(one), file_figures(other)
    pairs = [(first[sku], second[sku]) for sku in first.keys() & second.keys()]
    both = sum(abs(a) + abs(b) for a, b in pairs)
    return sum(abs(a - b) for a, b in pairs) / both if both else 1.0


def _renamed(store: Store, old: str, new: str) -> Store:
    def named(items: tuple, field: str) -> tuple:  # type: ignore[type-arg]
        return tuple(replace(each, **{field: new}) if getattr(each, field) == old else each for each in items)

    def settings(inputs: Inputs) -> Inputs:
        typed = {
            key: ", ".join(new if each.strip() == old else each.strip() for each in str(value).split(","))
            for key, value in inputs.typed.items()
            if key in ("supplied_from", "sends_to")
        }
        return replace(inputs, typed={**inputs.typed, **typed})

    sites = tuple(
        replace(
            site,
            orders=named(site.orders, "source"),
            receipts={sku: named(each, "source") for sku, each in site.receipts.items()},
            sent={sku: named(each, "destination") for sku, each in site.sent.items()},
            transfer_overrides={sku: named(each, "source") for sku, each in site.transfer_overrides.items()},
            settings=settings(site.settings),
            memory=replace(site.memory, file_transfers=named(site.memory.file_transfers, "source")),
        )
        for site in named(store.sites, "name")
    )
    store = replace(store, sites=sites).with_catalogue(events=named(store.catalogue.events, "site"))
    return store.with_memory(file_events=named(store.memory.file_events, "site"))


def _as_shop(chain: Store, name: str) -> Store:
    """A site to refresh. A new one has no old figures, and no file counts a product that was added by hand."""
    shop, site = chain.at(name), chain.site_named(name)
    if not site.products and site.counted_at is None:
        return shop.with_catalogue(products=chain.products)
    by_hand = {
        sku: Inputs(typed=shop.products[sku].values)
        for sku, shared in chain.products.items()
        if not (shared.read or shop.products[sku].origins) and shared.typed
    }
    if not by_hand:
        return shop
    return shop.with_catalogue(products={**shop.products, **by_hand}).with_site(
        receipts={sku: each for sku, each in site.receipts.items() if sku not in by_hand},
        sent={sku: each for sku, each in site.sent.items() if sku not in by_hand},
    )


def _joined(old: Store, fresh: Store, done: Mapping[str, Store], kept: list[Site]) -> Store:
    """The refreshed shops and the sites that were `kept`, in the files' order."""
    # A second shop, since one alone would keep its own columns in the catalogue.
    store = Store.joined({**done, "": Store()})
    sites = {site.name: site for site in (*store.sites[:-1], *kept)}
    names = dict.fromkeys((*fresh.site_names, *old.site_names)) if not kept else old.site_names
    unread = {site.name for site in kept}
    events = store.catalogue.events + tuple(each for each in old.catalogue.events if each.site in unread)
    # A site with its first sales takes away the store-wide guess of demand.
    settings = min((each.catalogue.settings for each in done.values()), key=lambda each: len(each.typed))
    store = replace(store, sites=tuple(sites[name] for name in names))
    return store.with_catalogue(events=events, settings=settings).with_memory(
        file_events=fresh.catalogue.events
    )
