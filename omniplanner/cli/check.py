"""`omniplanner check`: what was read and what is wrong with it."""

import argparse
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, asked_for, every_sku, read
from omniplanner.cli.products_file import write_products
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.columns import PRODUCT_COLUMNS, SITE_COLUMNS, Kind, Value
from omniplanner.domain.layers import Layers
from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import Severity, counted
from omniplanner.domain.resolve import contradictions
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import NoRows, Reading, TableKind

_SHOWN = ("sku", "name", "supplier", "price", "cost", "on_hand", "on_order", "store_demand", "online_demand")
_KEYS = (*PRODUCT_COLUMNS, "site")
NO_RESULT: dict[str, object] = {"products": [], "sales": []}

_EVENT_EXTRAS = ("category", "supplier", "supplier_closed", "site", "discount", "kind")  # only where given


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    options.add_sku(parser)
    options.add_date(parser, "the morning that dates are checked against")
    options.add_output(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    try:
        reading = read(args, terminal)
    except NoRows as empty:
        if empty.problem.sheet != TableKind.PRODUCTS.sheet:
            raise
        # Nothing is wrong with a template that has yet to be filled in.
        reading = Reading(Store(), [replace(empty.problem, severity=Severity.WARNING)])
    store = reading.store
    skus = asked_for(args.sku, every_sku(store))
    # They keep a product from being planned, but not from being read.
    found = (each for name in store.site_names for each in contradictions(store.at(name), args.date))
    unplannable = [replace(each, severity=Severity.WARNING) for each in found]
    problems = about(reading.problems + unplannable, skus)
    products = _products(store, skus)
    usable = (
        products
        or any(site.sales for site in store.sites)
        or (not store.products and (_orders(store) or store.catalogue.events or store.catalogue.suppliers))
    )
    if not usable and any(problem.severity is Severity.ERROR for problem in problems):
        return terminal.fail(problems)
    if args.output:
        write_products(args.output, products)
    if not terminal.as_json:
        _print(terminal, store, products, listed=not args.output)
    return terminal.finish(problems, _as_json(store, products, skus) if terminal.as_json else {})


def _products(store: Store, skus: Collection[str] | None) -> list[dict[str, Value]]:
    """With what their supplier and the store's settings give, but no default."""
    layers = {name: Layers(store.at(name)) for name in store.site_names}
    products = []
    for sku in (sku for sku in store.products if skus is None or sku in skus):
        for name, own in layers.items():
            values, faults = own.given(sku)
            if not faults:
                products.append(values | {"sku": sku} | ({"site": name} if store.is_chain else {}))
    return products


def _name(store: Store, site: Site) -> str | None:
    return site.name if store.is_chain else None


def _orders(store: Store) -> list[dict[str, object]]:
    return [
        {"sku": each.sku, "quantity": each.quantity, "arrives": each.arrives, "site": _name(store, site)}
        for site in store.sites
        for each in site.orders
        if not (each.source and store.is_chain)
    ]


def _of_a_chain(store: Store) -> dict[str, object]:
    """The sites as they are planned, with what was assumed, and the transfers on their way."""
    return {
        "sites": [
            {"site": name, "supplied_from": each.supplied_from, "ships_online": each.ships_online}
            for name, each in site_terms(store).items()
        ],
        "transfers": [
            {"sku": each.sku, "from": each.source, "to": site.name}
            | {"quantity": each.quantity, "arrives": each.arrives}
            for site in store.sites
            for each in site.orders
            if each.source
        ],
    }


def _as_json(store: Store, products: list[dict[str, Value]], skus: Collection[str] | None) -> dict[str, object]:
    return {
        "products": [_values(dict.fromkeys(_KEYS) | each, _KEYS) for each in products],
        "sales": [
            row for site in store.sites if site.sales for row in _sales(site.sales, skus, _name(store, site))
        ],
        "orders": _orders(store),
        "events": [
            {"from": each.start, "to": each.end, "sku": each.sku}
            | {key: each.given(key) for key in ("store_factor", "online_factor")}
            | {key: value for key in _EVENT_EXTRAS if (value := getattr(each, key))}
            for each in store.catalogue.events
        ],
        "suppliers": [
            {"supplier": name, **_values(each.values)} for name, each in store.catalogue.suppliers.items()
        ],
        "settings": _values(store.catalogue.settings.values),
        **(_of_a_chain(store) if store.is_chain else {}),
    }


def _values(values: Mapping[str, Value | None], keys: Collection[str] | None = None) -> dict[str, object]:
    shown: dict[str, object] = {key: values[key] for key in keys or values}
    if values.get("order_days"):
        shown["order_days"] = PRODUCT_COLUMNS["order_days"].show(values["order_days"])
    return shown


def _sales(sales: Sales, skus: Collection[str] | None, site: str | None) -> list[dict[str, object]]:
    days = {day: date.fromordinal(day).isoformat() for day in range(sales.day.min(), sales.day.max() + 1)}
    columns = (
        sales.product,
        sales.day,
        sales.store,
        sales.online,
        sales.in_stock,
        sales.prices,
        sales.full_prices,
    )
    flags = (False, True, None)
    return [
        {
            "sku": sales.skus[product],
            "date": days[day],
            "store": store,
            "online": online,
            "in_stock": flags[flag],
            "site": site,
            **({} if math.isnan(price) else {"price": price, "full_price": full}),
        }
        for product, day, store, online, flag, price, full in zip(
            *(each.tolist() for each in columns), strict=True
        )
        if skus is None or sales.skus[product] in skus
    ]


def _print(terminal: Terminal, store: Store, products: list[dict[str, Value]], listed: bool) -> None:
    columns = [PRODUCT_COLUMNS[key] for key in _SHOWN if any(key in each for each in products)]
    columns[1:1] = [SITE_COLUMNS["site"]] * store.is_chain
    if products and listed:
        rows = ([column.show(each.get(column.key)) for column in columns] for each in products)
        align = "".join("<" if column.kind is Kind.TEXT else ">" for column in columns)
        terminal.table([column.title for column in columns], rows, align)
        terminal.say("")
    counts = {
        "product": len({each["sku"] for each in products}),
        "site": len(store.sites) * store.is_chain,
        "supplier": len(store.catalogue.suppliers),
        "setting": len(store.catalogue.settings.values),
        "open order": len(_orders(store)),
        "transfer": sum(bool(each.source) for site in store.sites for each in site.orders) * store.is_chain,
        "event": len(store.catalogue.events),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    for site in store.sites:
        if not (sales := site.sales):
            continue
        where = f" at {site.name}" if store.is_chain else ""
        first, last = date.fromordinal(sales.day.min()), date.fromordinal(sales.day.max())
        parts.append(
            f"the sales of {counted(len(sales.skus), 'product')}{where} from {first} to {last} "
            f"({sales.store.sum():,.0f} units in the store, {sales.online.sum():,.0f} online)"
        )
    terminal.say(f"Read {', '.join(parts) or 'nothing'}.")
