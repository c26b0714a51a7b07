"""`omniplanner backtest`: how the estimates and the plan would have done."""

import argparse
import textwrap
from dataclasses import asdict, astuple
from pathlib import Path

from omniplanner.cli import inputs, options
from omniplanner.cli.loading import about, asked_for, every_sku, read
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import UserError
from omniplanner.planning.backtest import SAMPLE, WEEKS, backtest
from omniplanner.planning.backtest.results import REPLAY_TITLES, WASTED, Backtest
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

NO_RESULT: dict[str, object] = {"calibration": None, "replay": None}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    add = parser.add_argument
    add("--method", type=Method, choices=list(Method), default=Method.HEURISTIC, help="for the replay")
    for option, default, meaning in (
        ("--weeks", WEEKS, "test the last N weeks"),
        ("--sample", SAMPLE, "test at most N products"),
    ):
        add(option, type=options.count, default=default, metavar="N", help=f"{meaning}; default {default}")
    options.add_sku(parser)
    options.add_date(parser, "only sales before this date count")
    options.add_solving(parser)
    options.add_output(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    reading = read(args, terminal)
    how, skus = Options(args.method, args.coverage, args.workers), asked_for(args.sku, every_sku(reading.store))
    try:
        found = backtest(reading.store, args.date, how, terminal.progress, args.weeks, args.sample, skus)
    except UserError as error:
        return terminal.fail([*reading.problems, error.problem])  # the reading may say why sales are missing
    if args.output:
        _write(args.output, found)
    terminal.say("\n\n".join(textwrap.fill(sentence, 100) for sentence in found.sentences))
    if found.replay is not None:
        terminal.say("")
        shown = [at for at, title in enumerate(REPLAY_TITLES) if title != WASTED or found.replay.has_waste]
        rows = ([outcome.cells[at] for at in shown] for outcome in found.replay.outcomes)
        terminal.table([REPLAY_TITLES[at] for at in shown], rows, f"<{'>' * (len(shown) - 2)}<")
    return terminal.finish(about(reading.problems + found.problems, skus), _as_json(found))


def _write(path: Path, found: Backtest) -> None:
    from omniplanner.spreadsheets.writing.files import write_table
    from omniplanner.spreadsheets.writing.table import Field, OutputTable, Style

    styles = (Style.DATE, Style.COUNT, Style.RATE, Style.NUMBER, Style.NUMBER)
    titles = ("Week from", "Products", "Within the 95% bound", "Units expected", "Units sold")
    fields = list(map(Field, titles, styles))
    write_table(
        path, OutputTable("Backtest", fields, map(astuple, found.calibration.weeks), lead=found.sentences)
    )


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
