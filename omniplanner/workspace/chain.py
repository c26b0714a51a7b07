"""Edits to a chain. Each is made on one site as a single shop, and what concerns the others is passed on."""

from dataclasses import replace

from omniplanner.domain.columns import DEFAULT_COLUMNS, SITE_COLUMNS, Value
from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.workspace.edits import delete_products
from omniplanner.workspace.transfers import with_cancelled_returned


def with_edited_shop(store: Store, name: str, shop: Store) -> Store:
    """The chain after `store.at(name)` was edited into `shop`.

    A deleted product goes from every site, and a cancelled transfer's units go back to its sender.
    """
    if not store.is_chain:
        return shop
    if gone := store.products.keys() - shop.products.keys():
        store = delete_products(store, gone)
    return with_cancelled_returned(store.with_shop(name, shop))


def set_site_value(store: Store, name: str, key: str, value: Value | None) -> Store:
    """Type a column of the Sites table, or a default for the site's products. None takes it away again."""
    if value is not None and (objection := (DEFAULT_COLUMNS | SITE_COLUMNS)[key].objection(value)):
        raise UserError(objection)
    return store.with_site_named(name, settings=store.site_named(name).settings.with_typed(key, value))


def remove_site(store: Store, name: str) -> Store:
    """Without a site that has closed, and its sales and orders. It comes back if the files still have it."""
    sites = tuple(site for site in store.sites if site.name != name) or store.sites
    for site in sites:
        for key in ("supplied_from", "sends_to"):
            if site.settings.typed.get(key) == name:
                store = set_site_value(store, site.name, key, None)
    store = store.with_catalogue(events=tuple(each for each in store.catalogue.events if each.site != name))
    if len(sites) == 1:
        return store.at(sites[0].name)
    return replace(store, sites=tuple(store.site_named(site.name) for site in sites))
