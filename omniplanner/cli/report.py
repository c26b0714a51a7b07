"""`omniplanner report`: the owner's figures for a period."""

import argparse
import textwrap

from omniplanner.cli import options
from omniplanner.cli.loading import about, asked_for, every_sku, read
from omniplanner.cli.plan import add_planning
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.planning.reporting import NO_CATEGORY, owner_report
from omniplanner.planning.reporting.figures import Report, Row
from omniplanner.planning.reporting.period import Period
from omniplanner.planning.reporting.summary import columns, groups, headlines, title_of
from omniplanner.planning.wording import supplier_name

NO_RESULT: dict[str, object] = {"date": None, "from": None, "to": None, "total": None} | {
    key: []
    for key in ("suppliers", "categories", "sites", "classes", "products", "months", "stock_ages", "notes")
}

_IN_TERMINAL = ("sales", "change", "margin", "margin_share", "stock_value", "turnover", "gmroi")
_NOTHING_TO_REPORT = ProblemKind(
    "nothing_to_report",
    "Nothing to report on",
    "The files hold no products and no sales. Add an export of each.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_planning(parser)
    for option, name, meaning in (
        ("--from", "first", "the period's first day; by default the period is the last whole month"),
        ("--to", "last", "its last day; after --from, by default the day before --date"),
    ):
        parser.add_argument(option, dest=name, type=options.day, metavar="YYYY-MM-DD", help=meaning)
    options.add_output(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    period = Period.chosen(args.first, args.last, args.date)
    reading = read(args, terminal, sample=not args.sales)
    if not (known := every_sku(reading.store)):
        return terminal.fail([*reading.problems, Problem(Severity.ERROR, _NOTHING_TO_REPORT())])
    skus = asked_for(args.sku, known)
    report = owner_report(reading.store, period, args.date, skus=skus)
    if args.output:
        from omniplanner.spreadsheets.writing.owner_report import write_report

        write_report(args.output, report, terminal.progress)
    _print(report, terminal, with_tables=not args.output)
    result = {"date": args.date, **_as_json(report)} if terminal.as_json else {}
    return terminal.finish(about(reading.problems, skus), result)


def _print(report: Report, terminal: Terminal, with_tables: bool) -> None:
    terminal.say(f"{title_of(report)}\n".replace("’", "'"))
    terminal.table(("Figure", "Total", ""), (each[:3] for each in headlines(report)), "<><")
    shown = [each for each in columns(report) if each.key in _IN_TERMINAL]
    for title, rows in groups(report).items() if with_tables else ():
        terminal.say("")
        cells = ([row.name, *(each.kind.text(each.value(row)) for each in shown)] for row in rows)
        terminal.table([title, *(each.title for each in shown)], cells, "<" + ">" * len(shown))
    for note in report.notes:
        terminal.say(f"\n{textwrap.fill(note, 100)}")


def _as_json(report: Report) -> dict[str, object]:
    def figures(row: Row) -> dict[str, object]:
        return {**row.now._asdict(), "year_before": row.before._asdict()}

    def named(key: str, rows: list[Row], blank: str = "") -> list[dict[str, object]]:
        return [
            {key: None if row.name == blank else row.name, "name": row.name, **figures(row)} for row in rows
        ]

    def product(row: Row) -> dict[str, object]:
        texts = {
            key: getattr(row, key) or None for key in ("sku", "name", "supplier", "category", "abc", "unit")
        }
        return {**texts, "units_sold": row.units_sold, "on_hand": row.on_hand, **figures(row)}

    return {
        "from": report.period.first,
        "to": report.period.last,
        "total": figures(report.total),
        "suppliers": named("supplier", report.suppliers, supplier_name("")),
        "categories": named("category", report.categories, NO_CATEGORY),
        "sites": named("site", report.sites),
        "classes": [{"abc": row.name[0], **figures(row)} for row in report.classes],
        "products": list(map(product, report.products)),
        "months": [
            {"from": period.first, "to": period.last, "sales": sales, "year_before": before}
            for period, sales, before in report.months
        ],
        "stock_ages": [band._asdict() for band in report.ages],
        "notes": report.notes,
    }
