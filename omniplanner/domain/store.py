"""A store's inputs as they were given: one catalogue and its sites. `resolve` turns them into products."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from functools import cached_property
from operator import is_
from typing import Any, TypeVar

from omniplanner.domain.catalogue import Catalogue
from omniplanner.domain.columns import Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import sales_of_parts
from omniplanner.domain.memory import Memory, SiteMemory
from omniplanner.domain.offers import Offer, offer_of, supplier_key, terms_in, with_offer, with_terms
from omniplanner.domain.problems import Problem
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Site
from omniplanner.domain.site_rows import NOT_STOCKED, SITE_KEYS, differing, divided, keys_of, only, own_part

_T = TypeVar("_T")
_NO_ROW = Inputs()
_SITE_FIELDS_BY_SKU = (
    *("products", "overrides", "bought_from", "ordered_on", "expiries", "promised"),
    *("own_batches", "waste", "receipts", "unclear", "transfer_overrides", "sent"),
)
_RECORD_FIELDS_BY_SKU = ("columns", "differences", "open_counts")


@dataclass(frozen=True)
class Store:
    """A catalogue, its sites and the refresh's memory. Immutable: an edit makes a copy that shares the rest."""

    catalogue: Catalogue = field(default_factory=Catalogue)
    sites: tuple[Site, ...] = (Site(),)
    memory: Memory = field(default_factory=Memory)
    problems: tuple[Problem, ...] = ()  # found by the last reading

    @classmethod
    def of(cls, products: Mapping[str, Inputs] | None = None, **values: Any) -> "Store":
        """A single shop. `values` are fields of any of its parts, by name."""

        def own(part: Any) -> dict[str, Any]:
            return {each.name: values.pop(each.name) for each in fields(part) if each.name in values}

        catalogue = Catalogue(products or {}, **own(Catalogue))  # first: `settings` are the store's
        site = Site(**own(Site), memory=SiteMemory(**own(SiteMemory)))
        return cls(catalogue, (site,), Memory(**own(Memory)), **values)

    @property
    def products(self) -> Mapping[str, Inputs]:
        return self.catalogue.products

    @property
    def site(self) -> Site:
        """The only site. Whatever plans or refreshes takes a store with one."""
        (site,) = self.sites
        return site

    @property
    def is_chain(self) -> bool:
        return len(self.sites) > 1

    @property
    def site_names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.sites)

    @property
    def counted_at(self) -> datetime | None:
        """When the newest stock figures of any site date from."""
        return max((site.counted_at for site in self.sites if site.counted_at), default=None)

    @property
    def all_inputs(self) -> tuple[Inputs, ...]:
        """The catalogue's inputs, and those of every site."""
        own = (each for site in self.sites for each in (*site.products.values(), site.settings))
        return (*self.catalogue.all_inputs, *own)

    def site_named(self, name: str) -> Site:
        return {each.name: each for each in self.sites}[name]

    def with_site_named(self, name: str, /, **changes: Any) -> "Store":
        sites = (replace(each, **changes) if each.name == name else each for each in self.sites)
        return replace(self, sites=tuple(sites))

    def at(self, name: str) -> "Store":
        """One site as a single shop: each product's inputs there are laid over the catalogue's.

        A row that did not change is the same object as last time. Other sites' events are left out.
        """
        site = self.site_named(name)
        if not self.is_chain and not site.products:
            return self
        products = {}
        for sku, shared in self.products.items():
            own, known = _own_row(site, sku, shared), site.laid.get(sku)
            if known is None or known[0] is not shared or known[1] is not own:
                known = site.laid[sku] = shared, own, own.over(shared) if own is not _NO_ROW else shared
            products[sku] = known[2]
        events = self.catalogue.events
        if any(each.site not in ("", name) for each in events):
            events = tuple(each for each in events if each.site in ("", name))
        catalogue = replace(self.catalogue, products=products, events=events)
        return replace(self, catalogue=catalogue, sites=(replace(site, products={}, laid={}),))

    def with_shop(self, name: str, shop: "Store") -> "Store":
        """The inverse of `at`: with one site, and what the sites share, as they are in an edited `shop`."""
        if not self.is_chain:
            return shop
        site, shown = self.site_named(name), self.at(name)
        shared, own = {}, {}
        for sku, row in shop.products.items():
            before = self.products.get(sku)
            here = _own_row(site, sku, before) if before else _NO_ROW
            if before is None or row is not shown.products[sku]:
                before, here = divided(row, before, here)
                if not differing(laid := here.over(before), row, keys_of(laid)):
                    site.laid[sku] = before, here, row
            shared[sku] = before
            if here is not _NO_ROW and here is not NOT_STOCKED:
                own[sku] = here
        events = self.catalogue.events
        if shop.catalogue.events != shown.catalogue.events:
            events = (*shop.catalogue.events, *(each for each in events if each.site not in ("", name)))
        catalogue = replace(shop.catalogue, products=_kept(self.products, shared), events=events)
        new = replace(shop.site, products=_kept(site.products, own), laid=site.laid)
        sites = tuple(_same_or(each, new) if each is site else each for each in self.sites)
        sites = self.sites if all(map(is_, sites, self.sites)) else sites
        return _same_or(self, replace(shop, catalogue=_same_or(self.catalogue, catalogue), sites=sites))

    @classmethod
    def joined(cls, shops: Mapping[str, "Store"]) -> "Store":
        """The chain of these single shops, by name. The first gives what the sites share.

        A column that all of a product's rows give comes from the first. Any other value is the site's own.
        """
        first = next(iter(shops.values()))
        if len(shops) == 1:
            return first.with_site(name=next(iter(shops)))
        shared: dict[str, Inputs] = {}
        sites = []
        for name, shop in shops.items():
            own = {}
            for sku, row in shop.products.items():
                keys = keys_of(row)
                if sku not in shared:
                    rows = (each.products[sku] for each in shops.values() if sku in each.products)
                    shared[sku] = only(row, keys.intersection(*map(keys_of, rows)) - SITE_KEYS)
                own[sku] = own_part(row, shared[sku], differing(row, shared[sku], keys))
            sites.append(replace(shop.site, name=name, products=own, laid={}))
        catalogues = [each.catalogue for each in shops.values()]
        events = [*first.catalogue.events]
        for each in catalogues[1:]:
            known = set(events)
            events += [event for event in each.events if event not in known]
        catalogue = replace(
            first.catalogue,
            products=shared,
            suppliers=_united(each.suppliers for each in catalogues),
            offers=_united(each.offers for each in catalogues),
            events=tuple(events),
        )
        problems = tuple(dict.fromkeys(each for shop in shops.values() for each in shop.problems))
        return cls(catalogue, tuple(sites), first.memory, problems)

    def with_catalogue(self, **changes: Any) -> "Store":
        return replace(self, catalogue=replace(self.catalogue, **changes))

    def with_site(self, **changes: Any) -> "Store":
        return replace(self, sites=(replace(self.site, **changes),))

    def with_memory(self, **changes: Any) -> "Store":
        return replace(self, memory=replace(self.memory, **changes))

    def with_site_memory(self, **changes: Any) -> "Store":
        return self.with_site(memory=replace(self.site.memory, **changes))

    def with_each_by_sku(self, change: Callable[[Mapping[str, Any]], Mapping[str, Any]]) -> "Store":
        """With `change` applied to the products and all else that is kept by SKU, to rename or delete."""

        def changed(site: Site) -> Site:
            memory = replace(site.memory, came_orders=change(site.memory.came_orders))
            memory = replace(memory, file_on_order=change(memory.file_on_order), falls=change(memory.falls))
            parts: dict[str, Any] = {name: change(getattr(site, name)) for name in _SITE_FIELDS_BY_SKU}
            kept: dict[str, Any] = {name: change(getattr(site.record, name)) for name in _RECORD_FIELDS_BY_SKU}
            return replace(site, memory=memory, record=replace(site.record, **kept), **parts)

        return (
            replace(self, sites=tuple(map(changed, self.sites)))
            .with_catalogue(products=change(self.products), offers=change(self.catalogue.offers))
            .with_memory(kept_counts=change(self.memory.kept_counts))
        )

    @property
    def demand_is_guessed(self) -> bool:
        """Whether a figure that was typed for the whole store stands in for sales."""
        typed = self.catalogue.settings.typed
        return all(site.sales is None for site in self.sites) and bool(
            typed.keys() & {"store_demand", "online_demand"}
        )

    @property
    def sales_of_parts(self) -> Sales | None:
        """What left the stock: the site's sales, with each kit's counted as its parts'. Not for forecasts."""
        parts, sales = self.catalogue.kit_parts, self.site.sales
        return sales_of_parts(sales, parts) if parts and sales is not None else sales

    @cached_property
    def parts_by_date(self) -> dict[date, "Store"]:
        """The cache of `parts.store_of_parts`."""
        return {}

    def with_typed(self, skus: Iterable[str], key: str, value: Value | None) -> "Store":
        """With `value` typed for each of these products. None takes the typed value away again."""
        if key == "supplier" and self.catalogue.offers:
            return self.buying_from(dict.fromkeys(skus, value))
        edited = {sku: self.products[sku].with_typed(key, value) for sku in skus}
        return self.with_catalogue(products={**self.products, **edited})

    def buying_from(self, suppliers: Mapping[str, Value | None]) -> "Store":
        """With a supplier typed for each of these SKUs, or with None the files' own again.

        Where that supplier has an offer, its terms replace the product's, which are kept as an offer too.
        """
        products, offers = dict(self.products), dict(self.catalogue.offers)
        usual = self.catalogue.settings.values.get("supplier", "")
        for sku, supplier in suppliers.items():
            old, known = products[sku], offers.get(sku, ())
            new = old.with_typed("supplier", supplier)
            before, after = (str(each.values.get("supplier", usual)) for each in (old, new))
            if supplier_key(before) != supplier_key(after) and (offer := offer_of(known, after)):
                left = offer_of(known, before) or Offer(before)
                offers[sku] = with_offer(known, replace(left, terms=terms_in(old)))
                new = with_terms(new, offer.terms)
            products[sku] = new
        return self.with_catalogue(products=products, offers=offers)

    def as_bought_on(self, day: date) -> "Store":
        """With the products that are bought from another supplier on that day alone moved there."""
        moves = self.site.bought_from.items()
        moved = {sku: each.supplier for sku, each in moves if each.day == day and sku in self.products}
        return self.buying_from(moved) if moved else self


def _own_row(site: Site, sku: str, shared: Inputs) -> Inputs:
    return site.products.get(sku) or (_NO_ROW if "on_hand" in shared.values else NOT_STOCKED)


def _kept(old: Mapping[str, _T], new: Mapping[str, _T]) -> Mapping[str, _T]:
    """`old` if `new` holds the same objects, so that saving and undo see no change."""
    return old if len(old) == len(new) and all(old.get(key) is each for key, each in new.items()) else new


def _same_or(old: _T, new: _T) -> _T:
    """`old` if every field of the dataclass `new` is the same object."""
    names = (each.name for each in fields(old))  # type: ignore[arg-type]
    return old if all(getattr(old, name) is getattr(new, name) for name in names) else new


def _united(mappings: Iterable[Mapping[str, _T]]) -> dict[str, _T]:
    united: dict[str, _T] = {}
    for mapping in mappings:
        united |= {key: each for key, each in mapping.items() if key not in united}
    return united
