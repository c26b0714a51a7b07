"""Moving a product to another supplier, and keeping such moves and the offers through a refresh."""

from dataclasses import replace
from datetime import date

from omniplanner.domain.layers import Layers
from omniplanner.domain.offers import BoughtFrom, Offer, Terms, offer_of, supplier_key, with_offer
from omniplanner.domain.store import Store
from omniplanner.workspace.file_changes import FileChange, path_of


def move_line(store: Store, sku: str, supplier: str, only_on: date | None = None) -> Store:
    """Buy a product from `supplier`, for good or on one day. A typed order was for the old terms, and goes."""
    moves = {key: each for key, each in store.site.bought_from.items() if key != sku}
    overrides = dict(store.site.overrides)
    if sku in overrides and (rest := replace(overrides.pop(sku), order=None)).shelf is not None:
        overrides[sku] = rest
    if supplier_key(supplier) != supplier_key(Layers(store).supplier_name(sku)):
        if only_on:
            moves[sku] = BoughtFrom(only_on, supplier)
        else:
            listed = supplier_key(str(store.products[sku].read.get("supplier", "")))
            store = store.with_typed([sku], "supplier", None if supplier_key(supplier) == listed else supplier)
    return store.with_site(bought_from=moves, overrides=overrides)


def moved_for_good(store: Store) -> dict[str, str]:
    """By SKU, the supplier whose terms have taken the place of those in the files."""
    moved = {}
    for sku, offers in store.catalogue.offers.items():
        inputs = store.products[sku]
        typed, listed = offer_of(offers, inputs.typed.get("supplier")), offer_of(offers, _listed(store, sku))
        if "supplier" in inputs.typed and typed and listed and typed is not listed:
            moved[sku] = typed.supplier
    return moved


def _listed(store: Store, sku: str) -> str:
    return str(store.products[sku].read.get("supplier") or store.catalogue.settings.values.get("supplier", ""))


def with_fresh_offers(store: Store, fresh: Store, moved: dict[str, str], files: FileChange) -> Store:
    """The refreshed `store` with the offers of `fresh`, and its products `moved` again.

    An earlier offer stays until its list is read again or removed, and as long as the product is bought on it.
    """
    if not (store.catalogue.offers or fresh.catalogue.offers):
        return store
    outdated = [*files.now.paths, *files.removed]
    offers = {}
    for sku in store.products:
        old = store.catalogue.offers.get(sku, ())
        used = [offer_of(old, name) for name in (moved[sku], _listed(store, sku))] if sku in moved else []
        known = tuple(each for each in old if each in used or not path_of(each.file, outdated))
        for offer in fresh.catalogue.offers.get(sku, ()):
            known = with_offer(known, _with_corrections(offer, offer_of(old, offer.supplier) or Offer("")))
        if known:
            offers[sku] = known
    moved = {sku: supplier for sku, supplier in moved.items() if sku in offers}
    return store.with_catalogue(offers=offers).buying_from(moved)


def _with_corrections(fresh: Offer, old: Offer) -> Offer:
    """With what was typed for `old`, and its invoiced breaks for as long as the list's price is the same."""
    listed = tuple(each for each in old.listed if each in fresh.breaks)
    invoiced = {least: cost for least, cost in old.breaks if least in dict(listed)}
    breaks = tuple((dict(fresh.breaks) | invoiced).items())
    return replace(fresh, terms=Terms(fresh.terms.read, old.terms.typed), breaks=breaks, listed=listed)
