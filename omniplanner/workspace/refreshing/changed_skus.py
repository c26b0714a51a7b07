"""A product that comes back under a new SKU keeps its orders, its sales and what was typed for it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.site import Site
from omniplanner.domain.site_rows import SITE_KEYS
from omniplanner.domain.store import Store
from omniplanner.workspace.refreshing.report import Report

_SKU_DIFFERS = ProblemKind(
    "sku_differs_between_sites",
    "Products with a new SKU at some sites",
    "Some sites' files list this product as {new}. It keeps its old SKU until all of them do.",
)
_SKU_CHANGED = ProblemKind(
    "sku_changed_in_files",
    "Products with a new SKU",
    "This is taken to be {old} under a new SKU, so it keeps that product's open orders and sales.",
)


def with_changed_skus(old: Store, fresh: Store, report: Report) -> Store:
    """`old` with a product renamed where it left the files and a new one has its barcode, or else its name."""
    gone = {
        sku: inputs
        for sku, inputs in old.products.items()
        if sku not in fresh.products and inputs.origins and sku not in old.memory.missing
    }
    come = {
        sku: inputs
        for sku, inputs in (fresh.products.items() if gone else ())
        if sku not in old.products and sku not in old.memory.deleted_products
    }
    skus = _pairs(gone, come, old.products, fresh.products)
    for was, now in sorted(skus.items()):
        report.warn(_SKU_CHANGED(old=was), now)
    return _renamed(old, skus) if skus else old


def with_one_sku_at_all_sites(old: Store, fresh: Store, report: Report) -> Store:
    """The chain `fresh` with the old SKU of each product that has a new one in only some sites' files."""
    come = {sku: each for sku, each in fresh.products.items() if sku not in old.products}
    if not (fresh.is_chain and come):
        return fresh
    shops = {name: fresh.at(name) for name in fresh.site_names}

    def tables(sku: str) -> set[object]:
        return {(each.file, each.sheet) for shop in shops.values() for each in shop.products[sku].origins}

    def is_stocked(shop: Store, sku: str) -> bool:
        return any(map(shop.products[sku].read.get, SITE_KEYS))

    known = {sku: each for sku, each in fresh.products.items() if sku in old.products}
    skus = {
        now: was
        for was, now in _pairs(known, come, known, come).items()
        if now not in old.memory.deleted_products and tables(was).isdisjoint(tables(now))
        if not any(is_stocked(shop, was) and is_stocked(shop, now) for shop in shops.values())
    }
    if not skus:
        return fresh
    for now, was in sorted(skus.items()):
        report.warn(_SKU_DIFFERS(new=now), was)
    for name, shop in shops.items():
        rows = {sku: each for sku, each in shop.products.items() if sku not in skus}
        rows |= {
            was: shop.products[now].with_read({"sku": was})
            for now, was in skus.items()
            if is_stocked(shop, now)
        }
        shop = _renamed(shop.with_catalogue(products=rows), skus).with_site(
            orders=tuple(replace(each, sku=skus.get(each.sku, each.sku)) for each in shop.site.orders)
        )
        sold = (replace(each, sales=each.sales.renamed(skus)) for each in shop.site.memory.sales_tables)
        shops[name] = shop.with_site_memory(sales_tables=tuple(sold))
    return replace(Store.joined(shops), problems=fresh.problems)


def _pairs(
    gone: Mapping[str, Inputs], come: Mapping[str, Inputs], old: Mapping[str, Inputs], new: Mapping[str, Inputs]
) -> dict[str, str]:
    """Those that share a barcode, or else a name, which no other of all `old` or all `new` products has."""
    gone, come, skus = dict(gone), dict(come), {}
    for key in ("barcode", "name") if come else ():
        before, after = _only_ones(old, key), _only_ones(new, key)
        for value in before.keys() & after.keys():
            was, now = before[value], after[value]
            if was in gone and now in come and _may_be_one(gone[was], come[now]):
                skus[was] = now
                del gone[was], come[now]
    return skus


def _only_ones(products: Mapping[str, Inputs], key: str) -> dict[str, str]:
    """Each value of `key` that only one product has, with its SKU."""
    values = {sku: str(each.read[key]).casefold() for sku, each in products.items() if key in each.read}
    counts = Counter(values.values())
    return {value: sku for sku, value in values.items() if counts[value] == 1}


def _may_be_one(old: Inputs, new: Inputs) -> bool:
    both = old.read.keys() & new.read.keys() & {"barcode", "supplier", "unit"}
    return all(old.read[key] == new.read[key] for key in both)


def _renamed(store: Store, skus: Mapping[str, str]) -> Store:
    def renamed(items: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(replace(each, sku=skus[each.sku]) if each.sku in skus else each for each in items)

    def at_site(site: Site) -> Site:
        # The files may still list its orders under the old SKU, so those must not depend on their rows.
        orders = tuple(
            replace(each, typed=not each.number, row=None) if each.sku in skus and not each.undated else each
            for each in site.orders
        )
        memory = replace(
            site.memory,
            file_orders=tuple(each for each in site.memory.file_orders if each.sku not in skus),
            file_transfers=tuple(each for each in site.memory.file_transfers if each.sku not in skus),
            source_sales=tuple(each.renamed(skus) for each in site.memory.source_sales),
        )
        purchases = {
            key: replace(each, lines=renamed(each.lines)) for key, each in site.purchase_orders.items()
        }
        sales = site.sales and site.sales.renamed(skus)
        return replace(site, orders=renamed(orders), purchase_orders=purchases, sales=sales, memory=memory)

    catalogue = store.catalogue
    store = store.with_each_by_sku(lambda each: {skus.get(sku, sku): value for sku, value in each.items()})
    store = replace(store, sites=tuple(map(at_site, store.sites))).with_catalogue(
        events=renamed(catalogue.events),
        typed_kits={kit: renamed(parts) for kit, parts in catalogue.typed_kits.items()},
    )
    return store.with_memory(file_events=renamed(store.memory.file_events))
