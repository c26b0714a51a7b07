"""`omniplanner refresh`: what Refresh does in the window, on a store file that it makes if there is none."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from omniplanner.cli import inputs, options
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.workspace import deliveries
from omniplanner.workspace.refreshing import unattended
from omniplanner.workspace.refreshing.file_times import OlderFigures
from omniplanner.workspace.refreshing.report import (
    Report,
    StockDifference,
    ValueChange,
    stock_warnings,
    uncured_problems,
)
from omniplanner.workspace.storage import SUFFIX, StoreFile, is_store_file

_STORE_NOT_FIRST = ProblemKind(
    "store_not_first",
    "No store file",
    "This is not a store file. Name the store file first, as in: omniplanner refresh shop{suffix} stock.csv",
)
_STORE_AMONG_EXPORTS = ProblemKind(
    "store_among_exports",
    "Several store files",
    "Give one store file, and only spreadsheets or exports after it.",
)
_NO_STORE_TO_REFRESH = ProblemKind(
    "no_store_to_refresh",
    "No store file",
    "This store file is not there. Check its name, or add the exports to make it from.",
)
_DELIVERY_QUESTION = ProblemKind(
    "delivery_question", "Questions about deliveries", "{question} Answer in the window."
)
_EXPORTS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".gz")
NO_RESULT: dict[str, object] = {
    "date": None,
    "created": False,
    "counted_at": None,
    "files": [],
    "new": [],
    "missing": [],
    "jumps": [],
    "replaced": [],
    "delivered": [],
    "differences": [],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("store", type=Path, metavar="STORE", help=f"the store file, such as shop{SUFFIX}")
    inputs.add_arguments(parser)
    options.add_date(parser, "the morning of the refresh")
    parser.add_argument(
        "--newest", action="store_true", help="take the stock as counted now, if a wrong clock dates it earlier"
    )


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    _check_paths(args.store, args.files)
    created = not args.store.exists()
    store, report = (_create if created else _refresh)(args, terminal)
    when = f"{store.counted_at:%Y-%m-%d %H:%M}" if store.counted_at else "before"
    made = f"Made {args.store}, with {counted(len(store.products), 'product')} and the stock of {when}."
    terminal.say(made if created else report.summary(when))
    if not created and (changes := list(_changes(report))):
        terminal.table(("Change", "SKU", "Detail"), changes, "<<<")
    questions = [
        Problem(
            Severity.WARNING,
            _DELIVERY_QUESTION(question=f"{name}: " * store.is_chain + each.text),
            sku=each.sku,
        )
        for name in store.site_names
        for each in deliveries.questions(store.at(name))
    ]
    problems = dict.fromkeys(
        [*report.problems, *stock_warnings(store, args.date), *questions, *uncured_problems(store)]
    )
    result = {
        "date": args.date,
        "created": created,
        "counted_at": store.counted_at and store.counted_at.isoformat(timespec="seconds"),
        "files": [str(path) for path in store.memory.sources.paths] if store.memory.sources else [],
        "new": report.new,
        "missing": report.missing,
        "jumps": [_as_json(change) for change in report.jumps],
        "replaced": [_as_json(change) for change in report.replaced],
        "differences": [_as_json(each) for each in report.differences],
        "delivered": [{"sku": sku, "units": units} for sku, units in report.delivered.items()],
    }
    return terminal.finish(list(problems), result)


def _as_json(change: ValueChange | StockDifference) -> dict[str, object]:
    return {key: value for key, value in asdict(change).items() if key != "site" or value}


def _changes(report: Report) -> Iterator[tuple[str, str, str]]:
    yield from ((each.title, each.sku, each.text) for each in report.differences)
    yield from (("Missing", sku, "") for sku in report.missing)
    for title, changes in (("Large jump", report.jumps), ("Count replaced", report.replaced)):
        for each in changes:
            column = PRODUCT_COLUMNS[each.key]
            what = f"{column.title} at {each.site}" if each.site else column.title
            yield (
                title,
                each.sku,
                f"{what}: {column.show(each.old)} to {column.show(each.new) or 'unknown'}",
            )
    yield from (("New", sku, "") for sku in report.new)
    yield from (("Delivered", sku, counted(units, "unit")) for sku, units in report.delivered.items())


def _check_paths(store: Path, files: list[Path]) -> None:
    """A forgotten STORE must not let the first export pass for one."""
    if not is_store_file(store) and (store.exists() or store.suffix.lower() in _EXPORTS):
        raise UserError(_STORE_NOT_FIRST(suffix=SUFFIX), store.name)
    for path in filter(is_store_file, files):
        raise UserError(_STORE_AMONG_EXPORTS(), path.name)


def _create(args: argparse.Namespace, terminal: Terminal) -> tuple[Store, Report]:
    sources = inputs.sources(args)
    if not sources.paths:
        raise UserError(_NO_STORE_TO_REFRESH(), args.store.name)
    store, report = unattended.start(sources, args.date, terminal.progress)
    try:
        file = StoreFile.create(args.store, store)
    except MemoryError:  # it may come while the finished file is read back
        terminal.store_saved = args.store.exists()
        raise
    terminal.store_saved = True
    with file:
        report.problems += file.problems
    return store, report


def _refresh(args: argparse.Namespace, terminal: Terminal) -> tuple[Store, Report]:
    sources = inputs.sources(args)
    with StoreFile.open(args.store) as file:
        try:
            store, report = unattended.refresh(file.store, sources, args.date, terminal.progress, args.newest)
        except OlderFigures as error:
            raise UserError(
                error.problem.finding.adding("If only their time is wrong, add --newest.")
            ) from None
        file.save(store)
        terminal.store_saved = True
        report.problems += file.problems
    return store, report
