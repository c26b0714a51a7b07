"""Exports a plan, with the inputs that it came from."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from omniplanner.domain.problems import Problem, ProblemKind, Severity, counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Plan
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.solvers.results import Policy
from omniplanner.spreadsheets.writing import results
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.buying_calendar import calendar_tables
from omniplanner.spreadsheets.writing.files import file_kind, fill_workbook, write_table
from omniplanner.spreadsheets.writing.flat import flat_table
from omniplanner.spreadsheets.writing.inputs import UNREADABLE, input_tables, sales_table
from omniplanner.spreadsheets.writing.offers import offer_tables
from omniplanner.spreadsheets.writing.policies import how_to_read, policies_table
from omniplanner.spreadsheets.writing.table import SHEET_ROWS
from omniplanner.spreadsheets.writing.waste import waste_tables

_ONLY_PRODUCTS = ProblemKind(
    "csv_holds_only_products",
    "A CSV file holds only products",
    "A CSV file holds only the products' own values, without suppliers, settings, open orders, events and "
    "sales. To plan from the export again, save it as a workbook.",
)

_SALES_SAVED_APART = ProblemKind(
    "sales_saved_apart",
    "Sales saved apart",
    "The sales have {rows:,} rows, more than a sheet can hold, so they are in {name} beside the workbook. "
    "Open both files together to get this plan again.",
)


def write_plan(
    path: str | Path,
    store: Store,
    plan: Plan,
    policies: Iterable[tuple[Product, Policy]] = (),
    progress: Progress | None = None,
) -> list[Problem]:
    """Save a workbook (.xlsx) or one table (.csv), and return what the manager should be told about it.

    Only a workbook reads `policies`, one at a time. Raises `UserError` or `Cancelled`, and then leaves the
    old file.
    """
    progress = progress or Progress()
    if file_kind(path) == ".csv":
        write_table(path, flat_table(store, plan), progress)
        others = (
            store.catalogue.suppliers
            or store.catalogue.settings.values
            or store.site.orders
            or store.catalogue.events
            or store.site.sales
        )
        return [Problem(Severity.NOTE, _ONLY_PRODUCTS())] if others else []
    sales = sales_table(store.site.sales)
    apart = Path(path).with_name(f"{Path(path).stem} (sales).csv") if sales.size >= SHEET_ROWS else None
    told = [] if apart is None else [_sales_apart(sales.size, apart)]
    with atomic_write(path) as file:
        remaining = iter(policies)
        first = list(islice(remaining, 1))
        notes = [*_notes(store, plan, bool(first)), *(problem.message for problem in told)]
        tables = [
            results.summary_table(plan, supplier_orders(plan, store), notes),
            results.orders_table(plan),
            *([results.split_table(plan)] if results.has_split(plan) else []),
            replace(policies_table(chain(first, remaining), results.has_split(plan), progress), printed=0),
            results.problems_table([*plan.problems, *told]),
            *calendar_tables(plan, store, progress),
            *waste_tables(plan, store, progress),
            *(replace(table, printed=0) for table in (*input_tables(store), *offer_tables(store))),
        ]
        fill_workbook(
            file, tables if apart else [*tables, replace(sales, printed=0)], progress, results.title(plan)
        )
        if apart:
            write_table(apart, sales, progress)
    return told


def _sales_apart(rows: int, apart: Path) -> Problem:
    message = _SALES_SAVED_APART(rows=rows, name=apart.name)
    return Problem(Severity.WARNING, message)


def _notes(store: Store, plan: Plan, has_policies: bool) -> list[str]:
    split = results.has_split(plan)
    divide = ", and Split how to divide the stock between shelf and backroom" * split
    no_policies = "Policies is empty, because no product was selected or optimised."
    notes = [
        f"Orders says what to order today{divide}.",
        how_to_read(split) if has_policies else no_policies,
        "The sheets from Products on hold the inputs. Open this workbook in omniplanner to plan again.",
        "Policies, the inputs and the products without an order are not printed. To print one of those sheets "
        "in full, clear its print area, under Page Layout.",
    ]
    if any(each.faults for each in store.catalogue.all_inputs):
        notes.append(
            f"{UNREADABLE} there marks what could not be read. Problems says why; type the right value."
        )
    decided = {sku for sku, override in store.site.overrides.items() if override.day == plan.date}
    decided |= {sku for sku, day in store.site.ordered_on.items() if day == plan.date}
    if decided:
        notes.append(
            f"For {counted(len(decided), 'product')} you changed today's plan or marked it as ordered. "
            "Only the store file remembers that, so a plan made from this workbook may differ for them."
        )
    if store.catalogue.budget is not None:
        notes.append(
            f"The store file has a budget of {store.catalogue.budget:,.2f}, which is not among these inputs."
        )
    return notes
