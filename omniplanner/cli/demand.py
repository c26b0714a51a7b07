"""`omniplanner demand`: demand estimated from the sales before a date."""

import argparse
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, asked_for, every_sku, read
from omniplanner.cli.products_file import write_products
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.columns import DEMANDS, FLAT_PATTERN
from omniplanner.domain.forecast import WEEKS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.problems import Problem, ProblemKind, Severity, counted
from omniplanner.domain.resolve import IS_KIT
from omniplanner.domain.store import Store
from omniplanner.domain.units import tidy
from omniplanner.forecasting import Forecasts, band, with_estimates

_WITHOUT_SALES = {
    "store_demand": 0.0,
    "online_demand": 0.0,
    "store_variability": 1.0,
    "online_variability": 1.0,
    "store_pattern": FLAT_PATTERN,
    "online_pattern": FLAT_PATTERN,
    "demand_uncertainty": 0.0,
    "selling_life": None,
}
_UNLISTED = Inputs()
NO_RESULT: dict[str, object] = {"date": None, "products": []}

_NO_SALES_HISTORY = ProblemKind(
    "no_sales_history", "Products without sales history", "This product has no sales history to estimate from."
)

_NO_SALES = ProblemKind.of(
    "no_sales", "The files hold no sales. Give a shop's sales export, or a table with Date, SKU and Units."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    options.add_date(parser, "only sales before this date count")
    options.add_sku(parser)
    parser.add_argument(
        "--ahead", type=_weeks, metavar="N", help=f"also the forecast for N weeks, up to {WEEKS}"
    )
    options.add_output(parser)


def _weeks(text: str) -> int:
    if (weeks := options.count(text)) > WEEKS:
        raise argparse.ArgumentTypeError(f"the forecast reaches {WEEKS} weeks ahead, so give 1 to {WEEKS}")
    return weeks


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    reading = read(args, terminal)
    if all(site.sales is None for site in reading.store.sites):
        return terminal.fail([*reading.problems, Problem(Severity.ERROR, _NO_SALES())])
    known = every_sku(reading.store)
    asked = asked_for(args.sku, known)
    store, problems = with_estimates(reading.store, args.date, terminal.progress)
    skus = asked or known
    shops = {name: store.at(name) for name in store.site_names}
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for name, shop in shops.items():
        parts = store_of_parts(shop, args.date)
        own = [
            _as_json(parts, sku, name if store.is_chain else None)
            for sku in skus
            if sku in parts.site.estimates
        ]
        if args.ahead:
            _add_forecasts(own, shop, args.date, args.ahead)
        found |= {(each["sku"], name): each for each in own}
    products = [found[sku, name] for sku in skus for name in shops if (sku, name) in found]
    estimated = {sku for sku, _ in found}
    if any(site.estimates for site in store.sites):
        problems += [_no_history(shops[store.sites[0].name], sku) for sku in skus if sku not in estimated]
    problems = about(reading.problems + problems, asked)
    result = {"date": args.date, "products": products}
    if not products:
        return terminal.fail(problems)
    site = ["Site"] * store.is_chain
    if args.output:
        write_products(args.output, products)
    else:
        titles = ("SKU", *site, "Name", "Channel", "Units a day", "Variability", "Pattern, Monday first")
        terminal.table(
            titles, (row for product in products for row in _rows(product)), "<" * len(site) + "<<<>><"
        )
    if args.ahead:
        terminal.say("")
        titles = ("SKU", *site, "Week from", "Store", "Online", "Up to here: at least", "at most")
        terminal.table(
            titles, (row for product in products for row in _forecast_rows(product)), "<" * len(site) + "<<>>>>"
        )
        terminal.say(
            "\nEach bound is on both channels' total from the plan date, and should hold 19 times in 20."
        )
    terminal.say(f"\nDemand of {counted(len(estimated), 'product')}, from the sales before {args.date}.")
    if given := len({product["sku"] for product in products if product["given"]}):
        terminal.say(f"For {counted(given, 'product')}, a plan uses the values in your files instead.")
    return terminal.finish(problems, result)


def _as_json(store: Store, sku: str, site: str | None) -> dict[str, Any]:
    own = store.products.get(sku, _UNLISTED).values
    given = {key: own[key] for key in _WITHOUT_SALES if key in own}
    found = {key: store.site.estimates[sku].get(key, blank) for key, blank in _WITHOUT_SALES.items()}
    return {"sku": sku, "site": site, "name": own.get("name"), **found, "given": given}


def _add_forecasts(products: list[dict[str, Any]], store: Store, today: date, weeks: int) -> None:
    """What a plan would take: with events, and with a demand or a Season that the files give."""
    forecasts, ends = Forecasts(store, today), 7 * np.arange(1, weeks + 1)
    figures = np.zeros((5, len(products), weeks))
    for row, product in enumerate(products):
        if forecast := forecasts.of(product["sku"]):
            by_week = (
                each.expected.reshape(-1, 7)[:weeks].sum(axis=1) for each in (forecast.store, forecast.online)
            )
            figures[:, row] = *by_week, *forecast.moments(0, ends)
    columns = (each.round(4).tolist() for each in (*figures[:2], *band(*figures[2:])))
    starts = [today + timedelta(7 * week) for week in range(weeks)]
    for product, *own in zip(products, *columns, strict=True):
        product["forecast"] = [
            {"start": start, "store": in_store, "online": online, "low": tidy(low), "high": tidy(high)}
            for start, in_store, online, low, high in zip(starts, *own, strict=True)
        ]


def _forecast_rows(product: Mapping[str, Any]) -> list[tuple[str, ...]]:
    return [
        (
            *filter(None, (product["sku"], product["site"])),
            str(week["start"]),
            *(f"{week[key]:,.1f}" for key in ("store", "online")),
            *(f"{week[key]:,}" for key in ("low", "high")),
        )
        for week in product["forecast"]
    ]


def _no_history(store: Store, sku: str) -> Problem:
    product = store.products.get(sku, _UNLISTED)
    if any(part.kit == sku for part in store.catalogue.kit_parts):
        return product.problem(Severity.NOTE, IS_KIT(), "sku", sku)
    if any(key in product.values for key in DEMANDS):
        return product.problem(
            Severity.NOTE, _NO_SALES_HISTORY().adding("A plan uses the demand that you gave."), "sku", sku
        )
    cure = "Enter its demand, or name a product under Similar to."
    return product.problem(Severity.WARNING, _NO_SALES_HISTORY().adding(cure), "sku", sku)


def _rows(product: Mapping[str, Any]) -> list[tuple[str, ...]]:
    channels = [channel for channel in ("store", "online") if product[f"{channel}_demand"]] or ["store"]
    return [
        (
            *filter(None, (product["sku"], product["site"])),
            product["name"] or "",
            channel,
            f"{product[f'{channel}_demand']:,.2f}",
            f"{product[f'{channel}_variability']:,.1f}",
            " ".join(f"{weight:.2f}" for weight in product[f"{channel}_pattern"]),
        )
        for channel in channels
    ]
