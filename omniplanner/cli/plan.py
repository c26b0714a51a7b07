"""`omniplanner plan`: today's order and split, and a chain's transfers."""

import argparse
import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import compress, starmap
from pathlib import Path

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, load_store
from omniplanner.cli.terminal import Encoded, Terminal, to_json
from omniplanner.domain.calendar import WEEKDAYS
from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.product import has_one_channel
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_text
from omniplanner.planning.chain import ChainPlan, PlannedTransfer
from omniplanner.planning.engine import Deliver
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Line, Options
from omniplanner.solvers.results import Method

NO_RESULT: dict[str, object] = {"date": None, "products": [], "transfers": []}

SiteLine = tuple[str | None, Line]

_TITLES = ("SKU", "Name", "Site", "Order", "Arrives", "Shelf", "Backroom", "Order value", "Method", "Warnings")
_iso = lru_cache(maxsize=512)(date.isoformat)  # a plan has few dates, each many times


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_planning(parser)
    options.add_output(parser)


def add_planning(parser: argparse.ArgumentParser) -> None:
    """The options that `make_plans` reads."""
    inputs.add_arguments(parser)
    parser.add_argument(
        "--method", type=Method, choices=list(Method), default=Method.HEURISTIC, help="default heuristic"
    )
    options.add_sku(parser)
    options.add_date(parser)
    parser.add_argument(
        "--budget", type=_amount, metavar="AMOUNT", help="the most that today's orders may cost"
    )
    options.add_solving(parser)


def make_plans(
    args: argparse.Namespace, terminal: Terminal, deliver: Deliver | None = None
) -> tuple[Store, ChainPlan]:
    """The store, and each site's final plan of the products that were asked for."""
    store, problems = load_store(args, terminal)
    how = Options(args.method, args.coverage, args.workers)
    skus = set(args.sku) if args.sku else None
    plans = Pipeline(how, args.budget).plan_chain(store, args.date, skus, terminal.progress, deliver)
    plans = replace(plans, problems=about(problems + plans.problems, skus))
    return store, plans if skus is None else plans.only(skus)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    texts = _Texts()
    store, plans = make_plans(args, terminal, texts.add if terminal.as_json else None)
    lines = list(plans.lines(store.products))
    if not lines:
        return terminal.fail(plans.problems)
    result = {
        "date": args.date,
        "products": texts.of(lines) if terminal.as_json else [],
        "transfers": list(map(transfer_as_json, plans.transfers)),
    }
    told = _write(args, store, plans, terminal) if args.output else []
    if not terminal.as_json:
        _print(terminal, args.date, lines, plans, args.output)
    return terminal.finish(plans.problems + told, result)


def _amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not an amount of 0 or more, such as 2500 or 2500.50")


class _Texts:
    """Lines as JSON. They are encoded while the workers solve the others, rather than after the last."""

    def __init__(self) -> None:
        self._texts: dict[str, tuple[Line, str]] = {}  # by SKU

    def add(self, lines: list[Line], _: list[Problem]) -> None:
        self._texts.update((line.sku, (line, to_json(_as_json(line)))) for line in lines)

    def of(self, lines: Iterable[SiteLine]) -> Encoded:
        return Encoded(starmap(self._text, lines))

    def _text(self, site: str | None, line: Line) -> str:
        own, text = self._texts.get(line.sku, (None, ""))
        return (
            text if own is line else to_json(_as_json(line, site))
        )  # a limit that changes a line makes a new one


def transfer_as_json(transfer: PlannedTransfer) -> dict[str, object]:
    return {
        "sku": transfer.sku,
        "from": transfer.source,
        "to": transfer.destination,
        "quantity": transfer.quantity,
        "arrives": _iso(transfer.arrives),
        "why": transfer.why,
    } | ({"unit": transfer.measure.unit} if transfer.measure.unit else {})


def _as_json(line: Line, site: str | None = None) -> dict[str, object]:
    product = line.product
    arrives, next_order = line.arrives, line.next_order
    return {
        "sku": product.sku,
        "site": site,
        "name": product.labels.name or None,
        "supplier": product.labels.supplier or None,
        "method": line.method,
        "order": product.measure.quantity(line.order),
        "arrives": arrives and _iso(arrives),
        "shelf": product.measure.quantity(line.shelf),
        "backroom": product.measure.quantity(line.backroom),
        "order_value": round(line.order_value, 6),
        "next_order": next_order and _iso(next_order),
        "weekly_profit": line.weekly_profit,
        "warnings": list(map(str, line.warnings)),
    } | ({"unit": product.measure.unit} if product.measure.unit else {})


def _write(args: argparse.Namespace, store: Store, plans: ChainPlan, terminal: Terminal) -> list[Problem]:
    from omniplanner.planning.policies import policies_of
    from omniplanner.spreadsheets.writing.export import write_plan

    if store.is_chain:
        return write_plan(args.output, store, plans, (), terminal.progress)
    plan = replace(plans.sites[store.site.name].plan, problems=plans.problems)
    left_out: list[Problem] = []
    policies = policies_of(plan, args.sku or (), args.coverage, terminal.progress, left_out)
    return write_plan(args.output, store, plan, policies, terminal.progress) + left_out


def _print(terminal: Terminal, day: date, lines: list[SiteLine], plans: ChainPlan, output: Path | None) -> None:
    is_chain = len(plans.sites) > 1
    if output is None:
        hidden = {"Shelf", "Backroom"} if has_one_channel([line.product for _, line in lines]) else set()
        shown = [is_chain if title == "Site" else title not in hidden for title in _TITLES]
        rows = (tuple(compress(_cells(*each), shown)) for each in lines)
        terminal.table(tuple(compress(_TITLES, shown)), rows, "".join(compress("<<<><>>><<", shown)))
        terminal.say("")
        if plans.transfers:
            moves = (_transfer_cells(each, plans) for each in plans.transfers)
            terminal.table(("From", "To", "SKU", "Name", "Send", "Arrives"), moves, "<<<<><")
            terminal.say("")
    ordered = [line.order_value for _, line in lines if line.order]
    sites = f" at {len(plans.sites)} sites" * is_chain
    moved = f" {counted(len(plans.transfers), 'transfer')} to send." * is_chain
    saved = f" Saved as {output}." if output else ""
    terminal.say(
        f"{WEEKDAYS[day.weekday()]} {day}: {counted(len({line.sku for _, line in lines}), 'product')} planned"
        f"{sites}, {len(ordered):,} to order, for {math.fsum(ordered):,.2f}.{moved}{saved}"
    )


def _transfer_cells(transfer: PlannedTransfer, plans: ChainPlan) -> tuple[str, ...]:
    line = plans.sites[transfer.source].plan.lines.get(transfer.sku)
    name = line.product.labels.name if line else ""
    units = quantity_text(transfer.quantity, transfer.measure.unit)
    return transfer.source, transfer.destination, transfer.sku, name, units, str(transfer.arrives)


def _cells(site: str | None, line: Line) -> tuple[str, ...]:
    return (
        line.sku,
        line.product.labels.name,
        site or "",
        line.product.measure.text(line.order),
        str(line.arrives or ""),
        line.product.measure.text(line.shelf),
        line.product.measure.text(line.backroom),
        f"{line.order_value:,.2f}",
        line.method,
        " ".join(map(str, line.warnings)),
    )
