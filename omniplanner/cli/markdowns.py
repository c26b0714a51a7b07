"""`omniplanner markdowns`: what to mark down, how far and when."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from omniplanner.cli import options
from omniplanner.cli import plan as plan_command
from omniplanner.cli.loading import about, load_store
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.network import online_site
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_text
from omniplanner.planning.markdowns import MarkdownList, NewPrice, Proposal, markdown_list
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options

NO_RESULT: dict[str, object] = {"date": None, "products": []}

_TITLES = ("Site", "SKU", "Name", "From", "Off", "Price", "New price", "Left without", "Left with", "Gain")
_NOTE = ProblemKind("markdown_note", "What the markdowns assume or leave out", "{text}")
_OUTPUT_NEEDED = ProblemKind(
    "price_file_needs_output", "A price file needs a name", "--like needs -o, such as -o prices.csv."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    plan_command.add_arguments(parser)
    parser.add_argument(
        "--like", type=Path, metavar="EXPORT", help="make OUT this export of products, with today's new prices"
    )


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    if args.like and not args.output:
        raise UserError(_OUTPUT_NEEDED())
    store, problems = load_store(args, terminal)
    # All products are planned even with --sku, since a style's other sizes bear on its price.
    pipeline = Pipeline(Options(args.method, args.coverage, args.workers), args.budget)
    chain = pipeline.plan_chain(store, args.date, None, terminal.progress)
    skus = set(args.sku) if args.sku else None
    problems = about(problems + chain.problems, skus)
    plans = {name: each.plan for name, each in chain.sites.items()}
    if not any(skus is None or sku in skus for plan in plans.values() for sku in plan.lines):
        return terminal.fail(problems)
    found = markdown_list(store, plans, terminal.progress)
    if skus:
        asked = (each for each in found.proposals if any(product.sku in skus for product in each.products))
        found = replace(found, proposals=tuple(asked))
    rows = [(group, each) for group in found.proposals for each in group.products]
    problems += [Problem(Severity.NOTE, _NOTE(text=text)) for text in found.notes]
    if args.output:
        problems += _write(args, store, found, terminal)
    elif rows and not terminal.as_json:
        first = 0 if store.is_chain else 1
        terminal.table(_TITLES[first:], (_cells(*each)[first:] for each in rows), "<<<<>>>>>>"[first:])
        terminal.say("")
    gain = math.fsum(each.gain for each in found.proposals)
    summary = (
        f"{counted(len(rows), 'product')} to mark down, for a gain of {gain:,.2f}"
        if rows
        else "nothing to mark down"
    )
    terminal.say(f"{args.date}: {summary}." + f" Saved as {args.output}." * bool(args.output))
    return terminal.finish(problems, {"date": args.date, "products": [_as_json(*each) for each in rows]})


def _write(args: argparse.Namespace, store: Store, found: MarkdownList, terminal: Terminal) -> list[Problem]:
    from omniplanner.cli import inputs
    from omniplanner.spreadsheets.documents.shop_export import read_export
    from omniplanner.spreadsheets.documents.web_shop import fill_in_prices
    from omniplanner.spreadsheets.writing.files import write_table
    from omniplanner.spreadsheets.writing.markdowns import markdown_table
    from omniplanner.workspace.markdowns import accept, prices_on

    if not args.like:
        write_table(args.output, markdown_table(found), terminal.progress)
        return []
    site = online_site(store)
    shop = accept(store.at(site), [each for each in found.proposals if each.site in (None, site)])
    export = read_export(args.like, progress=terminal.progress, needs_stock=False)
    sources = [inputs.sources(args), *filter(None, [store.memory.sources])]
    upload = fill_in_prices(
        args.output, export, prices_on(shop, args.date), shop, sources, site * store.is_chain
    )
    terminal.say(f"The file has today's price of {counted(upload.products, 'product')}. {upload.where}")
    return upload.warnings


def _cells(group: Proposal, each: NewPrice) -> tuple[str, ...]:
    name = each.name + f" (dated {group.end})" * group.is_dated
    prices = (f"{price:,.2f}" for price in (each.price, each.new_price))
    left = (quantity_text(round(units, 1), each.unit) for units in (each.left_without, each.left_with))
    return (
        group.site or "",
        each.sku,
        name,
        str(group.start),
        f"{each.discount:.0%}",
        *prices,
        *left,
        f"{each.gain:,.2f}",
    )


def _as_json(group: Proposal, each: NewPrice) -> dict[str, object]:
    return {
        "sku": each.sku,
        "site": group.site,
        "name": each.name or None,
        "discount": each.discount,
        "from": group.start,
        "until": group.end,
        "dated": group.is_dated,
        "price": each.price,
        "new_price": each.new_price,
        "move_first": each.elsewhere,
        "left_without": round(each.left_without, 3),
        "left_with": round(each.left_with, 3),
        "gain": round(each.gain, 2),
    } | ({"unit": each.unit} if each.unit else {})
