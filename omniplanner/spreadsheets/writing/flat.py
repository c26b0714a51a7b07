"""The plan and the products' own inputs as one table, for a CSV file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Severity
from omniplanner.domain.resolve import IS_KIT, resolve
from omniplanner.domain.store import Store
from omniplanner.domain.units import tidy
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.plan import Line, Plan
from omniplanner.spreadsheets.writing import results
from omniplanner.spreadsheets.writing.inputs import fields, listed_sites, product_cells
from omniplanner.spreadsheets.writing.sites import by_site
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style

_RESULTS = (
    *(results.ORDER, results.ARRIVES, results.SHELF, results.BACKROOM, results.ORDER_VALUE),
    *(results.NEXT_ORDER_DAY, results.METHOD, results.WEEKLY_PROFIT, results.WARNINGS),
)
_NAMING = 3  # SKU, Name and Supplier come before the results


def flat_table(store: Store, plan: Plan) -> OutputTable:
    """A row for each product that was planned or refused, in the store's order."""
    inputs = fields(PRODUCT_COLUMNS.values())
    columns = [*inputs[:_NAMING], *_RESULTS, *inputs[_NAMING:]]
    return OutputTable("the plan", columns, _rows(store, plan), size=len(plan.lines))


def flat_chain_table(store: Store, plan: ChainPlan) -> OutputTable:
    """The same for each site, with what it gets and sends today."""
    moved: defaultdict[tuple[str, Cell], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for each in plan.transfers:
        moved[each.destination, each.sku][0] += each.quantity
        moved[each.source, each.sku][1] += each.quantity
    table = by_site({name: flat_table(store.at(name), each.plan) for name, each in plan.sites.items()})
    at = 1 + _NAMING + 1  # after Site, the names and Order
    rows = (
        (*row[:at], *map(tidy, moved.get((str(row[0]), row[1]), (0, 0))), *row[at:])
        for row in table.rows
        if (row[0], row[1]) in moved or row[at - 1] or row[0] in listed_sites(store, str(row[1]))
    )
    added = (Field(title, Style.COUNT) for title in ("Transfer in", "Transfer out"))
    return replace(table, fields=[*table.fields[:at], *added, *table.fields[at:]], rows=rows)


def _rows(store: Store, plan: Plan) -> Iterator[Row]:
    layers = Layers(store)
    refusals = _refusals(store, plan)
    for sku, inputs in store.products.items():
        if sku in plan.lines:
            cells, result = product_cells(sku, inputs), _result(plan.lines[sku])
        elif sku in refusals:
            cells = product_cells(sku, inputs, _inherited_faults(store, layers, sku))
            result = (*[None] * (len(_RESULTS) - 1), " ".join(["Not planned.", *refusals[sku]]))
        else:
            continue
        own = list(cells.values())
        yield (*own[:_NAMING], *result, *own[_NAMING:])


def _result(line: Line) -> Row:
    order, shelf, backroom = map(line.product.measure.quantity, (line.order, line.shelf, line.backroom))
    return (
        *(order, line.arrives, shelf, backroom, line.order_value),
        *(line.next_order, line.method.value, line.weekly_profit, " ".join(map(str, line.warnings))),
    )


def _refusals(store: Store, plan: Plan) -> dict[str, list[str]]:
    """Why products have no plan. One that merely was not asked for has no reason."""
    reasons = defaultdict(list)
    for problem in plan.problems:
        if problem.severity is Severity.ERROR or problem.kind is IS_KIT:
            reasons[problem.sku].append(problem.message)
    named = {sku: messages for sku, messages in reasons.items() if sku is not None}
    if None not in reasons:
        return named
    # A cause that many products share is reported once, without their SKUs.
    refused = resolve(store, plan.date, (sku for sku in store.products if sku not in plan.lines)).refused
    return {sku: [error.message for error in errors] for sku, errors in refused.items()} | named


def _inherited_faults(store: Store, layers: Layers, sku: str) -> list[str]:
    """The supplier's and the store's unreadable cells that hold a product back: this file has only its row."""
    values, faults = layers.given(sku)
    above = store.catalogue.settings.faults | layers.supplier(values.get("supplier", "")).faults
    return [key for key, fault in above.items() if fault in faults]
