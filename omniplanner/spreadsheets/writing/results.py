"""A plan as tables: the summary, the orders, the split, the policies and the problems."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import timedelta

import numpy as np

from omniplanner import __version__
from omniplanner.domain.calendar import FULL_MONTHS, WEEKDAYS, short_day
from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.product import Product, has_one_channel
from omniplanner.domain.progress import Progress
from omniplanner.domain.sold import PERIODS
from omniplanner.domain.units import total_words
from omniplanner.planning.cautions import to_check
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.moves import dates_on_shelf
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.planning.wording import METHODS
from omniplanner.solvers.results import Method, Policy, PolicyDay
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style, Styled

SKU, NAME, SUPPLIER, METHOD = Field("SKU", Style.CODE), Field("Name"), Field("Supplier"), Field("Method")
ORDER, ARRIVES = Field("Order", Style.COUNT), Field("Arrives", Style.DATE)
SHELF, BACKROOM = Field("Shelf", Style.COUNT), Field("Backroom", Style.COUNT)
ORDER_VALUE, WEEKLY_PROFIT = Field("Order value", Style.MONEY), Field("Weekly profit", Style.MONEY)
NEXT_ORDER_DAY, WARNINGS = Field("Next order day", Style.DATE), Field("Warnings", Style.PROSE)
_NARROW_WARNINGS = Field(WARNINGS.title)  # so that the orders are legible when printed one page wide


def title(plan: Plan) -> str:
    day = plan.date
    return f"Plan for {WEEKDAYS[day.weekday()]} {day.day} {FULL_MONTHS[day.month - 1]} {day.year}"


def has_split(plan: Plan) -> bool:
    return not has_one_channel([line.product for line in plan.lines.values()])


def summary_table(plan: Plan, orders: Sequence[SupplierOrder], notes: Sequence[str]) -> OutputTable:
    """The totals, and today's orders by supplier."""
    lines = plan.lines.values()
    by_supplier = grouped((supplier_key(line.product.labels.supplier), line) for line in lines)
    rows = [
        _totals(group[0].product.labels.supplier or "No supplier", group)
        for _, group in sorted(by_supplier.items())
    ]
    fields = [
        SUPPLIER,
        *(Field(name, Style.COUNT) for name in ("Products", "Products to order", "Units to order")),
        ORDER_VALUE,
        NEXT_ORDER_DAY,
    ]
    total = (*_totals("Total", lines)[:-1], None)
    if fees := {supplier_key(order.supplier): order.fee for order in orders if order.fee}:
        fields.append(Field("Delivery fee", Style.MONEY))
        rows = [(*row, fees.get(key)) for row, key in zip(rows, sorted(by_supplier), strict=True)]
        total = (*total, math.fsum(fees.values()))
    notes = [*notes, f"Made by omniplanner {__version__}."]
    return OutputTable("Summary", fields, rows, title(plan), plan_facts(plan), total, notes)


def plan_facts(plan: Plan, planned: str = "Products planned") -> list[tuple[str, Cell]]:
    lines = plan.lines.values()
    profits = [line.weekly_profit for line in lines if line.weekly_profit is not None]
    split = {"Units on the shelf": _units(lines, "shelf"), "Units in the backroom": _units(lines, "backroom")}
    counts = {
        planned: len(lines),
        "Products with an optimal plan": sum(line.method is Method.EXACT for line in lines),
        **(split if has_split(plan) else {}),
        "Products with warnings": sum(bool(to_check(line.warnings)) for line in lines),
        "Errors, under Problems": sum(problem.severity is Severity.ERROR for problem in plan.problems),
    }
    facts: list[tuple[str, Cell]] = [("Plan date", plan.date)]
    if currency := next((line.product.labels.store_currency for line in lines), ""):
        facts.append(("Amounts are in", currency))
    facts += [(label, Styled(count, Style.COUNT)) for label, count in counts.items()]
    if profits:
        whose = "" if len(profits) == len(lines) else f" of {counted(len(profits), 'product')}"
        facts.append((f"Expected weekly profit{whose}", Styled(math.fsum(profits), Style.MONEY)))
    return facts


def _units(lines: Collection[Line], part: str) -> int | str:
    """In words where there are kilos or metres, which do not add up with pieces."""
    counts = [(getattr(line, part), line.product.measure) for line in lines]
    if any(count and measure.unit for count, measure in counts):
        return total_words((measure.quantity(count), measure.unit) for count, measure in counts)
    return sum(count for count, _ in counts)


def _totals(name: str, lines: Collection[Line]) -> Row:
    return (
        name,
        len(lines),
        sum(line.order > 0 for line in lines),
        _units(lines, "order"),
        math.fsum(line.order_value for line in lines),
        min(filter(None, (line.next_order for line in lines)), default=None),
    )


def orders_table(plan: Plan) -> OutputTable:
    """Every planned product: first those to order, by supplier."""
    lines = sorted(
        plan.lines.values(), key=lambda line: (not line.order, supplier_key(line.product.labels.supplier))
    )
    fields = [SKU, NAME, SUPPLIER, ORDER, Field("Packs", Style.COUNT), ARRIVES, ORDER_VALUE]
    fields += [NEXT_ORDER_DAY, METHOD, WEEKLY_PROFIT, _NARROW_WARNINGS]
    fields += [
        Field("In stock now", Style.COUNT),
        Field("On its way", Style.COUNT),
        Field("Weeks of cover", Style.NUMBER),
    ]
    if any(line.product.labels.sold for line in lines):
        fields += [
            *(Field(f"Sold in {days} days", Style.COUNT) for days in PERIODS),
            Field("Last sale", Style.DATE),
        ]
    ahead = outlook(lines)
    rows = [_order_row(line, ahead.weeks_of_cover(at)) for at, line in enumerate(lines)]
    to_order, across = sum(line.order > 0 for line in lines), fields.index(_NARROW_WARNINGS) + 1
    table = OutputTable("Orders", [*fields, Field("Unit")], rows, printed=to_order or 1, printed_columns=across)
    return table.without_blank("Unit")


def _order_row(line: Line, cover: float) -> Row:
    product, labels, quantity = line.product, line.product.labels, line.product.measure.quantity
    return (
        *(line.sku, labels.name, labels.supplier, quantity(line.order), _packs(line), line.arrives),
        *(line.order_value, line.next_order, METHODS[line.method], line.weekly_profit),
        " ".join(map(str, line.warnings)),
        *map(quantity, (product.stock, product.position - product.stock)),
        cover if math.isfinite(cover) else None,
        *((*labels.sold.recent, labels.sold.last_sale) if labels.sold else ()),
        product.measure.unit,
    )


def _packs(line: Line) -> int | None:
    """None for single units, and for a manager's own order that breaks a pack."""
    packs, loose = divmod(line.order, line.product.case_pack)
    return packs if packs and not loose and line.product.case_pack > 1 else None


def split_table(plan: Plan) -> OutputTable:
    fields = [SKU, NAME, Field("Location"), Field("Stock", Style.COUNT), SHELF, BACKROOM]
    fields += [Field("On shelf now", Style.COUNT), Field("Unit"), Field("Dates on the shelf")]
    rows = map(_split_row, plan.lines.values())
    return OutputTable("Split", fields, rows).without_blank("Unit", "Dates on the shelf")


def _split_row(line: Line) -> Row:
    labels, measure = line.product.labels, line.product.measure
    units = map(measure.quantity, (line.shelf + line.backroom, line.shelf, line.backroom))
    on_shelf = labels.on_shelf and measure.quantity(labels.on_shelf)
    return line.sku, labels.name, labels.location, *units, on_shelf, measure.unit, dates_on_shelf(line)


def problems_table(problems: Sequence[Problem]) -> OutputTable:
    """Errors first. The notes on single products come last, and are not printed."""
    ranks = {severity: rank for rank, severity in enumerate(Severity)}
    fields = [
        Field("Severity"),
        SKU,
        Field("Message", Style.PROSE),
        Field("File"),
        Field("Sheet"),
        Field("Cell"),
    ]

    def is_detail(problem: Problem) -> bool:
        return problem.severity is Severity.NOTE and problem.sku is not None

    rows = (
        (each.severity.value, each.sku, each.message, each.file, each.sheet, each.cell)
        for each in sorted(problems, key=lambda problem: (ranks[problem.severity], is_detail(problem)))
    )
    details = sum(map(is_detail, problems))
    printed = max(1, len(problems) - details) if details else None
    return OutputTable("Problems", fields, rows, size=len(problems), printed=printed)


def how_to_read(split: bool) -> str:
    shelve = ", put Shelf on the shelf and keep the rest in the backroom" * split
    return (
        "Policies gives the rule for ordinary weeks, without events. Find the day and the stock after that "
        f"morning's deliveries, order Order{shelve}. For today, follow Orders{' and Split' * split}."
    )


def policies_table(policies: Iterable[tuple[Product, Policy]], split: bool, progress: Progress) -> OutputTable:
    """`policies` is read one at a time, so they need not all be in memory. `split` adds the column Shelf."""
    fields = [SKU, NAME, METHOD, Field("Day", Style.DATE), Field("Repeats every", Style.COUNT)]
    fields += [Field("Stock from", Style.COUNT), Field("Stock to", Style.COUNT), ORDER, *[SHELF] * split]
    fields += [Field("How often", Style.RATE), Field("Assumed on its way")]
    return OutputTable("Policies", fields, _rows(policies, split, progress))


def _rows(policies: Iterable[tuple[Product, Policy]], split: bool, progress: Progress) -> Iterator[Row]:
    for product, policy in policies:
        progress.check()
        for day in policy.days:
            start = (product.sku, product.labels.name, METHODS[policy.method], day.date, len(policy.days))
            coming = ", ".join(
                f"{product.measure.text(units) if product.measure.unit else units} on {_arrival(day, wait)}"
                for wait, units in day.in_transit
                if units
            )
            for band in _bands(day, split):
                quantities = (count and product.measure.quantity(count) for count in band[: 4 if split else 3])
                yield (*start, *quantities, band[4], coming)


def _arrival(day: PolicyDay, wait: int) -> str:
    return short_day(day.date + timedelta(wait))


def _bands(day: PolicyDay, split: bool) -> Iterator[tuple[int, int, int | None, int, float]]:
    """The runs of stock levels that share a decision: from, to, order, shelf and how often."""
    orders = np.zeros_like(day.shelves) if day.orders is None else day.orders
    stock = np.arange(min(len(orders), len(day.shelves)))
    orders = orders[stock]
    shelves = day.shelves.take(stock + orders if day.at_once else stock, mode="clip") * split
    starts = np.flatnonzero(np.diff(orders, prepend=-1) | np.diff(shelves, prepend=-1))
    ends = np.append(starts[1:], len(stock))
    shares = np.diff(np.append(0.0, day.frequency.cumsum()).take([0, *ends], mode="clip")).round(6)
    for start, end, share in zip(starts.tolist(), ends.tolist(), shares.tolist(), strict=True):
        yield start, end - 1, None if day.orders is None else int(orders[start]), int(shelves[start]), share
