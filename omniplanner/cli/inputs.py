"""The options that say which files to read, and how."""

import argparse
from datetime import date
from pathlib import Path

from omniplanner.cli import options
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.columns import DEFAULT_COLUMNS, Value
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.sources import OWN_FILE_KINDS
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import (
    EVERY_CHANNEL,
    Choices,
    Reading,
    Sources,
    TableKind,
    parse_typed,
    read_store,
)
from omniplanner.spreadsheets.reading.builders.settings import column_called, no_such_setting
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.table.day_columns import plain_setting

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}

_OPTION_WITHOUT_EQUALS = ProblemKind(
    "option_without_equals",
    "An option without “=”",
    '{option} "{text}" has no “=”. Write it like {option} "{example}".',
)
_OPTION_WITHOUT_VALUE = ProblemKind.of("option_without_value", "Give a value after the “=”.")
_BAD_DEFAULT_OPTION = ProblemKind.of("bad_default_option", '--default "{text}": {error}')
_BAD_COLUMN_OPTION = ProblemKind.of(
    "bad_column_option",
    '--column "{text}": there is no column “{name}”. Put our title first, as in "On hand=Qty left".',
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="spreadsheets or exports; a later file's value wins"
    )
    add = parser.add_argument_group("more input").add_argument
    for kind in OWN_FILE_KINDS:
        meaning = f"the {kind.sheet} table, from a file of its own; may be repeated"
        if kind is TableKind.SUPPLIER_LIST:
            meaning = "a supplier's price list or invoice: it gives costs, packs and codes; may be repeated"
        add(f"--{kind.replace('_', '-')}", type=Path, action="append", default=[], metavar="F", help=meaning)
    add("--default", action="append", metavar='"Lead time=3"', help="a store setting; may be repeated")
    add = parser.add_argument_group("how to read the files").add_argument
    add(
        "--column",
        action="append",
        metavar='"On hand=Qty left"',
        help="a column's header or letter; may be repeated",
    )
    add("--location", metavar="NAME", help="plan this location by itself; by default each is a site")
    add("--add-location", metavar="NAME", help="a second location, whose stock is added to On hand")
    add(
        "--online-channel",
        action="append",
        metavar="NAME",
        help="a sales channel that is online, or all, or none; may be repeated; every other one is the store",
    )
    add("--sheet", metavar="NAME", help="the sheet to read")
    add("--header-row", type=options.count, metavar="N", help="the row that holds the headers")
    add("--decimal", choices=_DECIMALS, metavar="point|comma", help="the decimal mark")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    add("--encoding", metavar="NAME", help="of a text file, such as utf-8 or cp1252")
    add(
        "--period",
        metavar="PERIOD",
        help="what a figure of sales covers: day, week, week-ending or month; or, for one total, its dates "
        '(2026-10-06..2027-01-03, "Oct 2026") or "90 days" up to the day of the export',
    )
    add(
        "--shared-skus",
        choices=("together", "apart"),
        help="whether variants that share a SKU are one product, or each its own; default apart",
    )
    add(
        "--answer",
        action="append",
        metavar="QUESTION=ANSWER",
        help="answers a question about a file, as its error message spells it; may be repeated",
    )


def load(args: argparse.Namespace, terminal: Terminal, sample: bool = False) -> Reading:
    """Read what `args` name. With `sample`, the sample store stands in when there is no FILE."""
    base: Store | None = None
    if sample and not args.files:
        from omniplanner.spreadsheets.sample import sample_store

        base = sample_store(getattr(args, "date", None) or date.today())
    return read_store(sources(args), terminal.progress, base)


def sources(args: argparse.Namespace) -> Sources:
    common = Choices(
        sheet=args.sheet,
        header_row=args.header_row,
        columns=dict(map(_column, args.column or ())),
        decimal=_DECIMALS.get(args.decimal),
        date_order=args.date_order,
        encoding=args.encoding,
        period=args.period,
        shared_skus=args.shared_skus,
        online_channels=_channels(args.online_channel),
        answers=dict(_split("--answer", text, "drafts=no") for text in args.answer or ()),
    )
    own = {kind: getattr(args, kind) for kind in OWN_FILE_KINDS}
    earlier = {path: Choices(kind=kind) for kind, paths in own.items() for path in paths[:-1]}
    return Sources(
        files=(*args.files, *earlier),
        tables={kind: paths[-1] for kind, paths in own.items() if paths},
        choices=earlier,
        defaults=dict(map(_default, args.default or ())),
        location=args.location,
        added_location=args.add_location,
        common=common,
    )


def _split(option: str, text: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UserError(_OPTION_WITHOUT_EQUALS(option=option, text=text, example=example))
    return name.strip(), value.strip()


def _default(text: str) -> tuple[str, Value]:
    name, typed = map(str, plain_setting(*_split("--default", text, "Lead time=3")))
    key = column_called(name)
    try:
        if key is None:
            raise UserError(no_such_setting(name))
        value = parse_typed(DEFAULT_COLUMNS[key], f"{typed} weeks" if Headers([name]).in_weeks else typed)
        if value is None:
            raise UserError(_OPTION_WITHOUT_VALUE())
    except UserError as error:
        raise UserError(_BAD_DEFAULT_OPTION(text=text, error=error)) from None
    return key, value


def _column(text: str) -> tuple[str, str]:
    """Parse `--column`. Titles are tried first: Quantity is one table's title, and a synonym in others."""
    name, header = _split("--column", text, "On hand=Qty left")
    for titles_only in (True, False):
        for kind in TableKind:
            if key := column_called(name, kind, titles_only):
                return key, header
    raise UserError(_BAD_COLUMN_OPTION(text=text, name=name))


def _channels(names: list[str] | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    return tuple(EVERY_CHANNEL if name == "all" else name for name in names if name != "none")
