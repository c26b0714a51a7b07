"""`omniplanner compare`: the heuristic beside the exact policy."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, load_store
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.calendar import WEEKS_A_YEAR
from omniplanner.domain.problems import Problem
from omniplanner.domain.product import Product
from omniplanner.domain.resolve import resolve
from omniplanner.planning.chain import shops_to_plan
from omniplanner.planning.engine import compare_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Comparison, Policy

_COLUMNS = {
    "SKU": "",
    "Site": "",
    "Method": "",
    "Weekly profit": ",.2f",
    "Heuristic's": ",.2f",
    "Gain a year": ",.2f",
    "Store service": ".1%",
    "Heuristic's store": ".1%",
    "Online service": ".1%",
    "Heuristic's online": ".1%",
    "Order RMSE": ".2f",
    "Split RMSE": ".2f",
}
NO_RESULT: dict[str, object] = {"products": []}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    options.add_sku(parser)
    options.add_date(parser)
    options.add_solving(parser)
    options.add_output(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    store, problems = load_store(args, terminal)
    how = Options(coverage=args.coverage, workers=args.workers)
    products: list[dict[str, Any]] = []
    seasons = []
    for name, shop in shops_to_plan(store).items():  # each as if suppliers delivered to it
        resolved = resolve(shop, args.date, args.sku)
        asked = [each for each in resolved.products.values() if each.daily_demand or not store.is_chain]
        found = {product.sku: result for product, result in compare_products(asked, how, terminal.progress)}
        problems += resolved.problems if asked or resolved.refused else []
        for product in asked:
            if isinstance(result := found[product.sku], Problem):
                problems.append(result)
            else:
                products.append(_as_json(product, result, name if store.is_chain else None))
        seasons += [each.season_end is not None for each in asked]
    problems = about(problems, args.sku)
    if not products:
        only_seasons = seasons and all(seasons)
        return (
            terminal.finish(problems, NO_RESULT)
            if only_seasons and not args.output
            else terminal.fail(problems)
        )
    rows = list(map(_row, products))
    columns = {title: style for title, style in _COLUMNS.items() if store.is_chain or title != "Site"}
    if args.output:
        _write(args.output, columns, rows)
    else:
        cells = (list(map(format, row, columns.values())) for row in rows)
        terminal.table(list(columns), cells, "<" * (len(columns) - 9) + ">" * 9)
    best, usual = (sum(each[key]["weekly_profit"] for each in products) for key in ("exact", "heuristic"))
    terminal.say(
        f"\nWeekly profit is {best:,.2f} when optimised and {usual:,.2f} by the heuristic: "
        f"{(best - usual) * WEEKS_A_YEAR:,.2f} more a year. Service is on the day before a delivery."
        + " Each site counts as a shop by itself, without transfers."
        * store.is_chain
    )
    return terminal.finish(problems, {"products": products})


def _as_json(product: Product, comparison: Comparison, site: str | None) -> dict[str, Any]:
    def figures(policy: Policy) -> dict[str, Any]:
        return {
            "method": policy.method,
            "simulated": policy.simulated,
            **asdict(policy.figures.in_unit(product.measure)),
        }

    return {
        "sku": product.sku,
        "site": site,
        "cycle_starts": comparison.exact.days[0].date,
        "order_rmse": product.measure.quantity(comparison.order_rmse),
        "split_rmse": product.measure.quantity(comparison.split_rmse),
        "exact": figures(comparison.exact),
        "heuristic": figures(comparison.heuristic),
    }


def _row(product: dict[str, Any]) -> tuple[Any, ...]:
    both = exact, heuristic = product["exact"], product["heuristic"]
    return (
        product["sku"],
        *filter(None, [product["site"]]),
        str(exact["method"]),
        *(each["weekly_profit"] for each in both),
        round((exact["weekly_profit"] - heuristic["weekly_profit"]) * WEEKS_A_YEAR, 4) + 0.0,
        *(each[f"{channel}_cycle_service"] for channel in ("store", "online") for each in both),
        product["order_rmse"],
        product["split_rmse"],
    )


def _write(path: Path, columns: dict[str, str], rows: list[tuple[Any, ...]]) -> None:
    from omniplanner.spreadsheets.writing.files import write_table
    from omniplanner.spreadsheets.writing.table import Field, OutputTable, Style

    styles = {"": Style.TEXT, ".1%": Style.RATE}
    fields = [Field(title, styles.get(shown, Style.MONEY)) for title, shown in columns.items()]
    write_table(path, OutputTable("Comparison", fields, rows))
