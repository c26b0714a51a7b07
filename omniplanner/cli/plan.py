"""`omniplanner plan`: today's order and split."""

import argparse
import math
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from itertools import compress
from pathlib import Path

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, load_store
from omniplanner.cli.terminal import Encoded, Terminal, to_json
from omniplanner.domain.calendar import WEEKDAYS
from omniplanner.domain.channels import has_one_channel
from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.store import Store
from omniplanner.planning.engine import Deliver
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Line, Options, Plan
from omniplanner.solvers.results import Method

NO_RESULT: dict[str, object] = {"date": None, "products": []}

_iso = lru_cache(maxsize=512)(date.isoformat)  # a plan has few dates, each many times


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_planning(parser)
    options.add_output(parser)


def add_planning(parser: argparse.ArgumentParser) -> None:
    """The options that `make_plan` reads."""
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


def make_plan(
    args: argparse.Namespace, terminal: Terminal, deliver: Deliver | None = None
) -> tuple[Store, Plan]:
    """The store, and the final plan of the products that were asked for."""
    store, problems = load_store(args, terminal)
    how = Options(args.method, args.coverage, args.workers)
    skus = set(args.sku) if args.sku else None
    final = Pipeline(how, args.budget).plan(store, args.date, skus, terminal.progress, deliver).plan
    lines = {sku: line for sku, line in final.lines.items() if skus is None or sku in skus}
    return store, Plan(args.date, lines, about(problems + final.problems, skus))


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    texts = _Texts()
    store, plan = make_plan(args, terminal, texts.add if terminal.as_json else None)
    lines = plan.lines
    result = {"date": plan.date, "products": texts.of(lines.values()) if terminal.as_json else []}
    if not lines:
        return terminal.fail(plan.problems)
    told = _write(args, store, plan, terminal) if args.output else []
    if not terminal.as_json:
        _print(terminal, plan, args.output)
    return terminal.finish(plan.problems + told, result)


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

    def of(self, lines: Iterable[Line]) -> Encoded:
        return Encoded(map(self._text, lines))

    def _text(self, line: Line) -> str:
        own, text = self._texts[line.sku]
        return text if own is line else to_json(_as_json(line))  # a limit that changes a line makes a new one


def _as_json(line: Line) -> dict[str, object]:
    product = line.product
    arrives, next_order = line.arrives, line.next_order
    return {
        "sku": product.sku,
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


def _write(args: argparse.Namespace, store: Store, plan: Plan, terminal: Terminal) -> list[Problem]:
    from omniplanner.planning.policies import policies_of
    from omniplanner.spreadsheets.writing import write_plan

    left_out: list[Problem] = []
    policies = policies_of(plan, args.sku or (), args.coverage, terminal.progress, left_out)
    return write_plan(args.output, store, plan, policies, terminal.progress) + left_out


def _print(terminal: Terminal, plan: Plan, output: Path | None) -> None:
    lines = plan.lines.values()
    if output is None:
        titles = ("SKU", "Name", "Order", "Arrives", "Shelf", "Backroom", "Order value", "Method", "Warnings")
        one_channel = has_one_channel([line.product for line in lines])
        shown = [not (one_channel and title in ("Shelf", "Backroom")) for title in titles]
        rows = (tuple(compress(_cells(line), shown)) for line in lines)
        terminal.table(tuple(compress(titles, shown)), rows, "".join(compress("<<><>>><<", shown)))
        terminal.say("")
    ordered = [line.order_value for line in lines if line.order]
    saved = f" Saved as {output}." if output else ""
    terminal.say(
        f"{WEEKDAYS[plan.date.weekday()]} {plan.date}: {counted(len(lines), 'product')} planned, "
        f"{len(ordered):,} to order, for {math.fsum(ordered):,.2f}.{saved}"
    )


def _cells(line: Line) -> tuple[str, ...]:
    return (
        line.sku,
        line.product.labels.name,
        line.product.measure.text(line.order),
        str(line.arrives or ""),
        line.product.measure.text(line.shelf),
        line.product.measure.text(line.backroom),
        f"{line.order_value:,.2f}",
        line.method,
        " ".join(map(str, line.warnings)),
    )
