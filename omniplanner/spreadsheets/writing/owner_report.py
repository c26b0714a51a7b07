"""The owner's report as a workbook."""

from collections.abc import Sequence
from pathlib import Path

from omniplanner.domain.calendar import month_name
from omniplanner.domain.progress import Progress
from omniplanner.planning.reporting.figures import Report, Row
from omniplanner.planning.reporting.summary import MEASURES, NOT_KNOWN, Kind, columns, groups, title_of
from omniplanner.spreadsheets.writing.files import atomic_write, file_kind, fill_workbook, write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style, Styled

_STYLES = {Kind.MONEY: Style.MONEY, Kind.SHARE: Style.RATE, Kind.CHANGE: Style.RATE, Kind.TIMES: Style.MONEY}
_SHEETS = {"Supplier": "Suppliers", "Category": "Categories", "Site": "Sites", "Class": "ABC classes"}


def write_report(path: str | Path, report: Report, progress: Progress | None = None) -> None:
    """A CSV file holds the products alone. Raises `UserError`."""
    if file_kind(path) == ".csv":
        write_table(path, _products(report), progress)
        return
    tables = [_summary(report), _months(report)]
    for title, rows in groups(report).items():
        tables.append(_table(report, _SHEETS[title], [Field(title)], rows, [(row.name,) for row in rows]))
    tables.append(_products(report))
    if report.ages:
        fields = [Field("Stock value by age"), Field("Since its last sale", Style.MONEY)]
        ages = OutputTable(
            "Age of stock", [*fields, Field("Since it came", Style.MONEY)], report.ages, charted=True
        )
        tables.append(ages.without_blank("Since it came"))
    with atomic_write(path) as file:
        fill_workbook(file, tables, progress or Progress(), title_of(report))


def _summary(report: Report) -> OutputTable:
    def cell(value: float | None, kind: Kind) -> Cell:
        return NOT_KNOWN if value is None else Styled(value, _STYLES[kind])

    total = report.total
    rows = [
        (title, cell(getattr(total.now, key), kind), cell(getattr(total.before, key), kind), meaning)
        for key, title, kind, meaning in MEASURES
    ]
    fields = [Field("Figure"), Field("This period", Style.MONEY), Field("Year before", Style.MONEY)]
    fields.append(Field("Meaning", Style.PROSE))
    facts: list[tuple[str, Cell]] = [("From", report.period.first), ("To", report.period.last)]
    facts.append(("Stock on", report.stock_day))
    return OutputTable("Summary", fields, rows, title_of(report), facts, notes=report.notes)


def _months(report: Report) -> OutputTable:
    fields = [Field("Month"), Field("Sales", Style.MONEY), Field("Year before", Style.MONEY)]
    rows = [(month_name(each.period.first), each.sales, each.before) for each in report.months]
    return OutputTable("Months", fields, rows, charted=True)


def _products(report: Report) -> OutputTable:
    fields = [Field("SKU", Style.CODE), *map(Field, ("Name", "Supplier", "Category", "Class", "Unit"))]
    fields += [Field("Sold", Style.COUNT), Field("On hand", Style.COUNT)]
    cells = [
        (row.sku, row.name, row.supplier, row.category, row.abc, row.unit, row.units_sold, row.on_hand)
        for row in report.products
    ]
    return _table(report, "Products", fields, report.products, cells)


def _table(
    report: Report, name: str, fields: list[Field], rows: list[Row], starts: Sequence[Sequence[Cell]]
) -> OutputTable:
    """`starts` are each row's cells under `fields`. The total leaves those blank, so it adds no quantities."""
    shown = columns(report, all_before=True)
    return OutputTable(
        name,
        [*fields, *(Field(each.title, _STYLES[each.kind]) for each in shown)],
        ((*start, *(each.value(row) for each in shown)) for start, row in zip(starts, rows, strict=True)),
        total=("Total", *[None] * (len(fields) - 1), *(each.value(report.total) for each in shown)),
        size=len(rows),
        printed_columns=len(fields) + len(shown) if len(fields) == 1 else None,
    )
