"""Edits to a chain: to one site as a single shop, passed on to the others, and to the Sites table."""

from dataclasses import replace

from omniplanner.domain.columns import DEFAULT_COLUMNS, SITE_COLUMNS, Value
from omniplanner.domain.network import site_named, site_terms, sites_listed, split_transfer_cost
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.store import Store
from omniplanner.workspace.edits import delete_products
from omniplanner.workspace.transfers import with_cancelled_returned

SUPPLIERS = "suppliers"  # typed as Supplied from

_NO_SUCH_SITE = ProblemKind(
    "typed_site_unknown", "No such site", "There is no site called “{name}”. The sites are {sites}."
)
_SUPPLY_LOOP = ProblemKind(
    "typed_supply_loop",
    "Sites that supply each other",
    "{hub} gets its goods from {site}, so it cannot supply it. Change the Supplied from of {hub} first.",
)
_BAD_COST = ProblemKind(
    "typed_transfer_cost", "Bad transfer cost", "Enter an amount, such as 0.20, or a share of Cost, such as 2%."
)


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
    (DEFAULT_COLUMNS | SITE_COLUMNS)[key].check(value)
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


def with_hub(store: Store, hub: str | None) -> Store:
    """Suppliers deliver to `hub` for every site, or with None to each site. Those name themselves."""
    for name in store.site_names:
        store = set_site_value(store, name, "supplied_from", hub or name)
    return store


def with_online_site(store: Store, site: str) -> Store:
    for name in store.site_names:
        store = set_site_value(store, name, "ships_online", name == site)
    return store


def with_site_answer(store: Store, name: str, key: str, value: Value | None) -> Store:
    """Type one cell of the Sites table, and change no other. Raises `UserError`."""
    names, terms = store.site_names, site_terms(store)
    for site in store.sites:  # a proposal would lapse once the table has anything in it
        if "supplied_from" not in site.settings.values:
            hub = terms[site.name].supplied_from
            store = set_site_value(store, site.name, "supplied_from", hub or site.name)
    text = "" if value is None else str(value)
    if key == "supplied_from" and text:
        value = above = site_named(text, names) or (name if text.casefold() == SUPPLIERS else None)
        if above is None:
            raise UserError(_NO_SUCH_SITE(name=text, sites=", ".join(names)))
        while value != name and (above := terms[above].supplied_from):
            if above == name:
                raise UserError(_SUPPLY_LOOP(hub=value, site=name))
    elif key == "sends_to" and (unknown := sites_listed(text, names)[1]):
        raise UserError(_NO_SUCH_SITE(name=unknown[0], sites=", ".join(names)))
    elif key == "transfer_cost" and text and split_transfer_cost(text) is None:
        raise UserError(_BAD_COST())
    elif key == "ships_online" and value:
        return with_online_site(store, name)
    return set_site_value(store, name, key, value)
