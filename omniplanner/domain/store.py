"""A store's inputs as they were given: one catalogue and its sites. `resolve` turns them into products."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from typing import Any

from omniplanner.domain.catalogue import Catalogue
from omniplanner.domain.columns import Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import sales_of_parts
from omniplanner.domain.memory import Memory, SiteMemory
from omniplanner.domain.offers import Offer, offer_of, supplier_key, terms_in, with_offer, with_terms
from omniplanner.domain.problems import Problem
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Site

_SITE_FIELDS_BY_SKU = (
    *("overrides", "bought_from", "ordered_on", "expiries"),
    *("own_batches", "waste", "receipts", "unclear"),
)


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

        site = Site(**own(Site), memory=SiteMemory(**own(SiteMemory)))
        return cls(Catalogue(products or {}, **own(Catalogue)), (site,), Memory(**own(Memory)), **values)

    @property
    def products(self) -> Mapping[str, Inputs]:
        return self.catalogue.products

    @property
    def site(self) -> Site:
        """The only site. Whatever plans or refreshes takes a store with one."""
        (site,) = self.sites
        return site

    def at(self, name: str) -> "Store":
        """One site as a single shop, to plan: each product's inputs there are laid over the catalogue's."""
        site = {each.name: each for each in self.sites}[name]
        own = {
            sku: each.over(self.products[sku]) for sku, each in site.products.items() if sku in self.products
        }
        catalogue = replace(self.catalogue, products={**self.products, **own})
        return replace(self, catalogue=catalogue, sites=(replace(site, products={}),))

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
        site = self.site
        return (
            self.with_catalogue(products=change(self.products), offers=change(self.catalogue.offers))
            .with_site(**{name: change(getattr(site, name)) for name in _SITE_FIELDS_BY_SKU})
            .with_site_memory(file_on_order=change(site.memory.file_on_order))
            .with_memory(kept_counts=change(self.memory.kept_counts))
        )

    @property
    def demand_is_guessed(self) -> bool:
        """Whether a figure that was typed for the whole store stands in for sales."""
        typed = self.catalogue.settings.typed
        return self.site.sales is None and bool(typed.keys() & {"store_demand", "online_demand"})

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
