"""Exports a plan, with the inputs that it came from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from omniplanner.domain.problems import Problem, ProblemKind, Severity, counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar import buying_calendar, chain_calendar
from omniplanner.planning.buying_calendar.sites import buying_groups
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.plan import Plan
from omniplanner.planning.purchasing.open_to_buy import monthly_budget
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.solvers.results import Policy
from omniplanner.spreadsheets.writing import results
from omniplanner.spreadsheets.writing.buying_calendar import calendar_tables
from omniplanner.spreadsheets.writing.files import atomic_write, file_kind, fill_workbook, write_table
from omniplanner.spreadsheets.writing.flat import flat_chain_table, flat_table
from omniplanner.spreadsheets.writing.inputs import UNREADABLE, all_sales_table, input_tables, offer_tables
from omniplanner.spreadsheets.writing.results import how_to_read, policies_table
from omniplanner.spreadsheets.writing.sites import by_site, to_send_table
from omniplanner.spreadsheets.writing.table import SHEET_ROWS, OutputTable
from omniplanner.spreadsheets.writing.waste import waste_tables

_ONLY_PRODUCTS = ProblemKind(
    "csv_holds_only_products",
    "A CSV file holds only products",
    "A CSV file holds only the products' own values, without suppliers, settings, open orders, events and "
    "sales. To plan from the export again, save it as a workbook.",
)

_SALES_SAVED_APART = ProblemKind.of(
    "sales_saved_apart",
    "The sales have {rows:,} rows, more than a sheet can hold, so they are in {name} beside the workbook. "
    "Open both files together to get this plan again.",
)


def write_plan(
    path: str | Path,
    store: Store,
    plan: Plan | ChainPlan,
    policies: Iterable[tuple[Product, Policy]] = (),
    progress: Progress | None = None,
) -> list[Problem]:
    """Save a workbook (.xlsx) or one table (.csv), and return what the manager should be told about it.

    Only a workbook reads `policies`, one at a time. Raises `UserError` or `Cancelled`, and then leaves the
    old file.
    """
    progress = progress or Progress()
    if isinstance(plan, ChainPlan) and not store.is_chain:
        plan = replace(plan.sites[store.site.name].plan, problems=plan.problems)
    if file_kind(path) == ".csv":
        table = flat_table(store, plan) if isinstance(plan, Plan) else flat_chain_table(store, plan)
        write_table(path, table, progress)
        catalogue = store.catalogue
        others = catalogue.suppliers or catalogue.settings.values or catalogue.events
        if any(site.orders or site.sales or site.settings.values for site in store.sites) or others:
            return [Problem(Severity.NOTE, _ONLY_PRODUCTS())]
        return []
    whole = plan if isinstance(plan, Plan) else _as_one(plan)
    sales = all_sales_table(store)
    apart = Path(path).with_name(f"{Path(path).stem} (sales).csv") if sales.size >= SHEET_ROWS else None
    told = [Problem(Severity.WARNING, _SALES_SAVED_APART(rows=sales.size, name=apart.name))] if apart else []
    with atomic_write(path) as file:
        remaining = iter(policies)
        first = list(islice(remaining, 1))
        notes = [*_notes(store, whole, bool(first)), *(problem.message for problem in told)]
        rules = policies_table(chain(first, remaining), results.has_split(whole), progress)
        middle = [replace(rules, printed=0), results.problems_table([*plan.problems, *told])]
        tables = [
            *(
                _shop_results(store, plan, notes, middle, progress)
                if isinstance(plan, Plan)
                else _chain_results(store, plan, notes, middle, progress)
            ),
            *(replace(table, printed=0) for table in (*input_tables(store), *offer_tables(store))),
        ]
        fill_workbook(
            file, tables if apart else [*tables, replace(sales, printed=0)], progress, results.title(whole)
        )
        if apart:
            write_table(apart, sales, progress)
    return told


def _shop_results(
    store: Store, plan: Plan, notes: list[str], middle: list[OutputTable], progress: Progress
) -> list[OutputTable]:
    return [
        results.summary_table(plan, supplier_orders(plan, store), notes),
        results.orders_table(plan),
        *([results.split_table(plan)] if results.has_split(plan) else []),
        *middle,
        *calendar_tables(buying_calendar(plan.lines.values(), store, progress), plan.lines),
        *waste_tables(plan, store, progress),
    ]


def _chain_results(
    store: Store, plan: ChainPlan, notes: list[str], middle: list[OutputTable], progress: Progress
) -> list[OutputTable]:
    """Summary and Orders have the sites that suppliers deliver to."""
    plans = {name: each.plan for name, each in plan.sites.items()}
    buying = {name: plans[name] for name in buying_groups(store)}
    summary = by_site(
        {
            name: results.summary_table(each, supplier_orders(each, store.at(name)), notes)
            for name, each in buying.items()
        }
    )
    whole, routes = _as_one(plan), {(each.source, each.destination) for each in plan.transfers}
    facts = [*results.plan_facts(whole, "Products planned, at all sites"), ("Routes to send on", len(routes))]
    orders = by_site({name: results.orders_table(each) for name, each in buying.items()})
    rows = sorted(orders.rows, key=lambda row: not row[orders.fields.index(results.ORDER)])
    to_order = sum(line.order > 0 for line in whole.lines.values())
    splits = {name: results.split_table(each) for name, each in plans.items() if results.has_split(each)}
    waste: defaultdict[str, dict[str, OutputTable]] = defaultdict(dict)
    for name, each in plans.items():
        for table in waste_tables(each, store.at(name), progress):
            waste[table.name][name] = table
    return [
        replace(summary, facts=facts),
        replace(orders, rows=rows, printed=to_order or 1),
        to_send_table(store, plan.transfers),
        *([by_site(splits)] if splits else []),
        *middle,
        *calendar_tables(
            chain_calendar(store, plan, None, progress), {line.sku: line for line in whole.lines.values()}
        ),
        *map(by_site, waste.values()),
    ]


def _as_one(plan: ChainPlan) -> Plan:
    """Every site's lines, to count. Their keys are not SKUs."""
    plans = [each.plan for each in plan.sites.values()]
    lines = {str(at): line for at, line in enumerate(line for each in plans for line in each.lines.values())}
    return Plan(plans[0].date, lines, plan.problems)


def _notes(store: Store, plan: Plan, has_policies: bool) -> list[str]:
    split = results.has_split(plan)
    divide = ", and Split how to divide the stock between shelf and backroom" * split
    divide = f",{'' if split else ' and'} To send what goes to other sites" * store.is_chain + divide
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
    decided = set()
    for site in store.sites:
        decided |= {sku for sku, own in site.overrides.items() if own.day == plan.date}
        decided |= {sku for sku, own in site.transfer_overrides.items() for e in own if e.day == plan.date}
        decided |= {sku for sku, day in site.ordered_on.items() if day == plan.date}
    if decided:
        notes.append(
            f"For {counted(len(decided), 'product')} you changed today's plan or marked it as ordered. "
            "Only the store file remembers that, so a plan made from this workbook may differ for them."
        )
    if store.catalogue.budget is not None:
        notes.append(
            f"The store file has a budget of {store.catalogue.budget:,.2f}, which is not among these inputs."
        )
    if monthly_budget(store) is not None:
        notes.append(
            "The Monthly budget of a plan from this workbook counts only the orders that are still open."
        )
    if any(site.promised for site in store.sites):
        notes.append("Owed has no dates here, so a plan from this workbook buys for customers' orders at once.")
    return notes
