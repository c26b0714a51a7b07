"""`omniplanner backtest`: how the estimates and the plan would have done."""

import argparse
import textwrap
from dataclasses import asdict

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, read
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import UserError
from omniplanner.planning.backtest import SAMPLE, WEEKS, backtest
from omniplanner.planning.backtest.results import REPLAY_TITLES, Backtest
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    add = parser.add_argument
    add("--method", type=Method, choices=list(Method), default=Method.HEURISTIC, help="for the replay")
    add("--weeks", type=_count, default=WEEKS, metavar="N", help=f"test the last N weeks; default {WEEKS}")
    add("--sample", type=_count, default=SAMPLE, metavar="N", help=f"test at most N products; default {SAMPLE}")
    options.add_sku(parser)
    options.add_date(parser, "only sales before this date count")
    options.add_solving(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    reading = read(args, terminal)
    how, skus = Options(args.method, args.coverage, args.workers), set(args.sku) if args.sku else None
    try:
        found = backtest(reading.store, args.date, how, terminal.progress, args.weeks, args.sample, skus)
    except UserError as error:
        return terminal.fail([*reading.problems, error.problem])  # the reading may say why sales are missing
    terminal.say("\n\n".join(textwrap.fill(sentence, 100) for sentence in found.sentences))
    if found.replay is not None:
        terminal.say("")
        terminal.table(REPLAY_TITLES, (outcome.cells for outcome in found.replay.outcomes), "<>>>>><")
    return terminal.finish(about(reading.problems + found.problems, skus), _as_json(found))


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _as_json(found: Backtest) -> dict[str, object]:
    replay = None
    if found.replay is not None:
        policies = [{**asdict(each), "fill_rate": each.fill_rate} for each in found.replay.outcomes]
        replay = {"products_replayed": found.replay.products, "policies": policies}
    return {
        "from": found.first,
        "to": found.last,
        "products_tested": found.products,
        "products_available": found.available,
        "calibration": asdict(found.calibration),
        "replay": replay,
        "summary": found.sentences,
    }
