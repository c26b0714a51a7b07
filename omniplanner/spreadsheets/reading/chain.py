"""Builds each site as a single shop, from its part of every table, and joins them into a chain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omniplanner.domain.columns import DEMANDS, SITE_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.network import Activity, SiteTerms, activity_of, terms_from
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.site import Site
from omniplanner.domain.site_rows import SITE_KEYS, keys_of, only
from omniplanner.domain.sources import Sources, TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.products import read_products
from omniplanner.spreadsheets.reading.builders.shop import build_shop
from omniplanner.spreadsheets.reading.builders.site_products import (
    NO_SITE,
    Products,
    gives,
    has_loose_amounts,
    lists_at,
    pooled,
    share_descriptions,
    uncounted,
    with_local_values,
)
from omniplanner.spreadsheets.reading.builders.site_sales import SiteSales, walk_in_weights
from omniplanner.spreadsheets.reading.builders.sites import read_sites
from omniplanner.spreadsheets.reading.contents.kind import judge_beside_products
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.reading.table.locations import pick_locations
from omniplanner.spreadsheets.reading.table.sites import stays_single
from omniplanner.spreadsheets.reading.table.typed_table import OWED, Table

SITES_ASSUMED = ProblemKind(
    "sites_assumed",
    "How the sites work together was assumed",
    "The sites are {sites}. Suppliers are taken to deliver to {receiving}, and online orders to ship from "
    "“{online}”. Goods can move on any day and take 1 day, for {unit} of their Cost and {trip} a trip. A Sites "
    "table changes this, and --location NAME plans one site by itself.",
)
_ONLINE_SITE_ASSUMED = ProblemKind(
    "online_site_assumed",
    "The site that ships online was assumed",
    "Online orders that name no site are taken to ship from “{online}”. Say yes under Ships online to choose.",
)
_STOCK_POOLED = ProblemKind(
    "stock_pooled",
    "Sites that are planned as one",
    "The sales name no site, so they are held against the stock of all sites together: {sites}. To plan each "
    "site, add a column Site to the sales.",
)
_STOCK_WITHOUT_SITE = ProblemKind(
    "stock_without_site",
    "Stock that names no site",
    "The stock of {products:# product} names no site, and is taken to be at “{site}”: {skus}.",
)
_TOTAL_STOCK_NOT_USED = ProblemKind(
    "total_stock_not_used",
    "Stock that is not given by site",
    "On hand names no site here, so each site keeps its count. Use an export with the stock of each location.",
)
_ROWS_WITHOUT_SITE = ProblemKind(
    "rows_without_site",
    "Rows that name no site",
    "{table} has {rows:# row} without a Site. Where?",
)
_TRANSFER_TO_ITSELF = ProblemKind(
    "transfer_to_itself", "Transfers that go nowhere", "From and To are both “{site}”. Correct one of them."
)


class ChainReader:
    """Reads the chain of `sites`, or a single shop with the stock of all where no sale names one.

    `table/sites.py` has named each row's site. `base` and `edited` are as for `read_store`.
    """

    def __init__(
        self, tables: Sequence[Table], sites: Sequence[str], base: Store, sources: Sources, edited: Store
    ) -> None:
        self._tables, self._sites, self._defaults = tables, sites, sources.defaults
        self._stays_single = stays_single(edited, sources)
        self._base, self._edited = base, edited
        self._of = {kind: [table for table in tables if table.kind is kind] for kind in TableKind}
        self._web_counts = [each for each in self._of[TableKind.PRODUCTS] if each.choices.adds_stock]
        self._lists = [each for each in self._of[TableKind.PRODUCTS] if each not in self._web_counts]
        self._offers = dict(base.catalogue.offers)
        # A saved site that no list names keeps its figures.
        named = {name for table in self._lists for name in table.text("site").values}
        self._counted = [name for name in sites if name in named or name not in edited.site_names]
        self._left_out: set[str] = set()
        self._parts: dict[str, list[Table]] = {}
        self._products = {name: self._read_products(name) for name in sites}
        self._loose = self._read_products(NO_SITE) if has_loose_amounts(self._lists) else {}
        share_descriptions({NO_SITE: self._loose, **self._products} if self._loose else self._products)
        self._sales = [SiteSales(table, sites) for table in self._of[TableKind.SALES]]
        pick_locations(self._web_counts, None, None)

    def read(self) -> Store:
        judge_beside_products(self._tables, self._products[self._sites[0]])
        known = {name: _shop(self._base, name).site.settings for name in self._sites}
        settings = read_sites(self._of[TableKind.SITES], known)
        if len(self._sites) == 1 or (not self._edited.is_chain and self._demand_names_no_site(settings)):
            return self._as_one_shop()
        if any(each.names_sites for each in self._sales):
            for each in self._sales:
                each.ask_for_site()
        in_force = {name: self._in_force(name, own) for name, own in settings.items()}
        activities, walk_ins = self._activities(in_force)
        terms = terms_from(in_force, activities)
        online = next(name for name, each in terms.items() if each.ships_online)
        receiving = _receiving(terms)
        weights = walk_in_weights(walk_ins)
        for each in self._sales:
            each.place(online, weights)
        main = max(receiving, key=lambda name: activities[name].stock)
        self._place_loose_amounts(main, online, dict(zip(self._sites, weights.tolist(), strict=True)))
        self._fill_blanks()
        self._products[online] = self._with_web_counts(self._products[online])
        self._place_rows(receiving, online)
        self._tell_assumptions(terms, in_force, online, receiving)
        shops = {name: self._build(name).with_site(settings=settings[name]) for name in self._sites}
        products = {name: dict(shop.products) for name, shop in shops.items()}
        share_descriptions(products)  # such as a price that only one site's sales give
        shops = {name: shop.with_catalogue(products=products[name]) for name, shop in shops.items()}
        return with_local_values(Store.joined(shops), products)

    def _read_products(self, name: str) -> Products:
        parts = lists_at(self._lists, name)
        known = _shop(self._base, name).products if name else {}
        if not self._base.is_chain and not self._stays_single:  # or each site would have the one shop's stock
            known = {sku: only(row, keys_of(row) - SITE_KEYS) for sku, row in known.items()}
        found = read_products([part for part in parts.values() if len(part)], known, self._offers)
        for table, part in parts.items():
            table.adopt(part)
        self._parts[name] = list(parts.values())
        self._left_out.update(found.left_out)
        return dict(found.products)

    def _with_web_counts(self, products: Products) -> Products:
        return dict(read_products(self._web_counts, products, self._offers).products)

    def _in_force(self, name: str, read: Inputs) -> Inputs:
        """With what the manager has set in the store that is being refreshed."""
        own = _shop(self._edited, name).site.settings if self._edited.is_chain else Inputs()
        return replace(read, typed=own.typed) if self._of[TableKind.SITES] else own

    def _demand_names_no_site(self, settings: Mapping[str, Inputs]) -> bool:
        if self._stays_single:
            return True
        rows = (row for products in self._products.values() for row in products.values())
        if any(each.names_sites for each in self._sales) or any(row.read.keys() & DEMANDS for row in rows):
            return False
        if any(each.has_walk_ins for each in self._sales):
            return True
        if any(row.read.get("store_demand") for row in self._loose.values()):
            return True
        return bool(self._sales) and not any(each.values.get("ships_online") for each in settings.values())

    def _as_one_shop(self) -> Store:
        if len(self._sites) > 1:
            self._first_list().warn(_STOCK_POOLED(sites=listed(self._sites, 20)))
        for at, table in enumerate(self._lists):
            for parts in (self._parts[name] for name in self._sites):
                for sku, batches in parts[at].batches.items():
                    table.batches[sku] = table.batches.get(sku, ()) + batches
        for table in self._of[TableKind.EVENTS]:
            table.fields.pop("site", None)
        products = self._with_web_counts(pooled(self._products, self._loose))
        base = self._base.with_catalogue(offers=self._offers)
        return build_shop(
            self._tables, ProductLookup(products, self._left_out), base, self._defaults, self._edited
        )

    def _first_list(self) -> Table:
        return next((each for each in self._lists if "site" in each.fields), self._tables[0])

    def _activities(self, settings: Mapping[str, Inputs]) -> tuple[dict[str, Activity], dict[str, float]]:
        """Also the units that each site has sold in the store. A saved store's history counts too."""
        sold = sum((each.sold() for each in self._sales), np.zeros((2, len(self._sites))))
        activities, walk_ins = {}, {}
        for name, store, online in zip(self._sites, *sold.tolist(), strict=True):
            saved = _shop(self._edited, name).site
            sales, past = saved.sales, saved if saved.name == name else Site(name, sales=saved.sales)
            known = activity_of(replace(past, products=self._products[name], settings=settings[name]))
            activities[name] = known._replace(
                has_walk_ins=known.has_walk_ins or store > 0, sold_online=known.sold_online + online
            )
            walk_ins[name] = store + (0.0 if sales is None else max(float(sales.store.sum()), 0.0))
        if not any(walk_ins.values()):
            walk_ins = {name: float(each.has_walk_ins) for name, each in activities.items()}
        return activities, walk_ins

    def _place_loose_amounts(self, main: str, online: str, weights: Mapping[str, float]) -> None:
        """An amount that names no site is a total, and counts only for a product that no site has one for."""
        homes = {"on_hand": main, "on_order": main, "owed": online, "online_demand": online}
        placed = []
        for sku, row in self._loose.items():
            for key in (*homes, "store_demand"):
                if not gives(row, key) or any(gives(each[sku], key) for each in self._products.values()):
                    continue
                if key == "on_hand" and main not in self._counted:
                    continue
                figure: Any = row.read.get(key)
                for name, share in ({homes[key]: 1} if key in homes else weights).items():
                    own = self._products[name][sku]
                    self._products[name][sku] = (
                        replace(own, unreadable={**own.unreadable, key: row.unreadable[key]})
                        if figure is None
                        else own.with_read({key: figure * share})
                    )
                placed += [sku] if key == "on_hand" and figure else []
        if placed:
            self._first_list().warn(_STOCK_WITHOUT_SITE(products=len(placed), site=main, skus=listed(placed)))
        elif not any("site" in each.fields for each in self._lists):
            for table in (each for each in self._lists if "on_hand" in each.fields):
                table.warn(_TOTAL_STOCK_NOT_USED())

    def _fill_blanks(self) -> None:
        """A site has no stock of what only others count. Without sales, the same goes for demand."""
        everywhere = self._products.values()
        counted = {sku for each in everywhere for sku, row in each.items() if gives(row, "on_hand")}
        wanted = {sku for each in everywhere for sku, row in each.items() if row.read.keys() & DEMANDS}
        has_sales = bool(self._sales) or any(site.sales for site in self._edited.sites)
        for name, products in self._products.items():
            for sku in counted - uncounted(self._lists, name) if name in self._counted else ():
                if not gives(products[sku], "on_hand"):
                    products[sku] = products[sku].with_read({"on_hand": 0.0})
            for sku in () if has_sales else wanted:
                if not any(gives(products[sku], key) for key in DEMANDS):
                    products[sku] = products[sku].with_read({"store_demand": 0.0})

    def _place_rows(self, receiving: Sequence[str], online: str) -> None:
        """Give a site to the open orders and expiries that name none, and check the transfers."""
        for table in (*self._of[TableKind.ORDERS], *self._of[TableKind.EXPIRIES]):
            blank = ~table.filled(["site"])
            likely = [online] if OWED in table.fields else receiving
            likely = self._sites if table.kind is TableKind.EXPIRIES else likely
            name = likely[0]
            if blank.any() and len(likely) > 1:
                finding = _ROWS_WITHOUT_SITE(table=table.kind.sheet, rows=int(blank.sum()))
                name = table.ask(f"{table.kind}-site", finding, {each: each for each in likely})
            table.fields["site"] = table.text("site").map(lambda own, name=name: own or name)  # type: ignore[misc]
        for table in self._of[TableKind.TRANSFERS]:
            ends = table.text("source").combine(table.text("destination"), lambda one, to: one and one == to)
            for index in np.flatnonzero(ends.where(bool)).tolist():
                finding = _TRANSFER_TO_ITSELF(site=table.fields["source"][index])
                table.warn_lines(table.error(index, "destination", finding))
            table.keep(~ends.where(bool))
            # A row without a To is reported with the first site's.
            table.fields["site"] = table.text("destination").map(lambda name: name or self._sites[0])

    def _tell_assumptions(
        self,
        terms: Mapping[str, SiteTerms],
        settings: Mapping[str, Inputs],
        online: str,
        receiving: Sequence[str],
    ) -> None:
        if not self._tables:
            return  # a store file by itself, which has its notes from the last refresh
        if not any(each.values or each.origins for each in settings.values()):
            unit, trip = (
                SITE_COLUMNS[key].show(SITE_COLUMNS[key].default) for key in ("transfer_cost", "trip_cost")
            )
            where = "each" if len(receiving) == len(terms) else listed(receiving, 20)
            finding = SITES_ASSUMED(
                sites=listed(list(terms), 20), receiving=where, online=online, unit=unit, trip=trip
            )
            self._first_list().note(finding)
        elif not settings[online].values.get("ships_online") and any(each.has_online for each in self._sales):
            self._first_list().note(_ONLINE_SITE_ASSUMED(online=online))

    def _build(self, name: str) -> Store:
        parts = {each.table: each.at(name) for each in self._sales}
        for table in self._tables:
            if table.kind in (TableKind.ORDERS, TableKind.EXPIRIES, TableKind.TRANSFERS):
                parts[table] = table.part(table.text("site").where(name.__eq__))
            elif table.kind not in (TableKind.PRODUCTS, TableKind.SALES):
                parts[table] = table.part()
        shop = build_shop(
            [*self._parts[name], *parts.values()],
            ProductLookup(self._products[name], self._left_out),
            _shop(self._base, name).with_catalogue(offers=self._offers),
            self._defaults,
            _shop(self._edited, name),
        )
        for table, part in (*parts.items(), *zip(self._lists, self._parts[name], strict=True)):
            table.adopt(part)
        return shop


def _receiving(terms: Mapping[str, SiteTerms]) -> list[str]:
    """The sites that suppliers deliver to, without stockrooms that serve nobody."""
    hubs = {each.supplied_from for each in terms.values()}
    direct = [each for each in terms.values() if not each.supplied_from]
    busy = [each for each in direct if each.name in hubs or each.ships_online or not each.is_warehouse]
    return [each.name for each in busy or direct]


def _shop(store: Store, name: str) -> Store:
    """A site of a saved store. One that it does not have yet shares only the catalogue."""
    if not store.is_chain:
        return store
    return store.at(name) if name in store.site_names else replace(store, sites=(Site(name),))
