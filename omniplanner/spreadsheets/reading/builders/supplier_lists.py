"""Suppliers' price lists and invoices, and the warning for one that is read as the store's own list."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of, tidy
from omniplanner.spreadsheets.reading.builders.inputs import overlaid, records
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.stock_rows import CASE_SIZE_MISSING, in_own_unit, with_unit_cost
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.packs import units_in
from omniplanner.spreadsheets.reading.parsing.text import listed, loosely
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CODES = ("sku", "barcode", "supplier_sku")
_NET = re.compile("(?i)net|your")  # a price that the discount is off already
_GIVES = ("cost", "case_pack", "minimum_order", "barcode", "supplier_sku")

FIGURES_REPLACED = ProblemKind(
    "figures_replaced",
    "Prices or stock replaced by another kind of file",
    "{file} {effect} {changes}. If it is a supplier's price list or invoice, import it as Supplier prices, or "
    "with --supplier-list.",
)
_NO_COSTS = ProblemKind(
    "supplier_list_without_costs",
    "A supplier's list without prices",
    "No column is read as Cost, so none changes.",
)
_NOT_STOCKED = ProblemKind(
    "supplier_rows_not_stocked",
    "A supplier's rows that match no product",
    "Left out: {rows:# row} for products that you do not have: {names}.",
)
_COST_ABOVE_PRICE = ProblemKind(
    "supplier_cost_above_price",
    "A supplier's price above your own",
    "The supplier's {cost:,.2f} is above your Price of {price:,.2f}. If it is for a whole case, call its "
    "column Case cost.",
)


def with_supplier_lists(tables: Sequence[Table], store: Store) -> Mapping[str, Inputs]:
    """The store's products with their costs, packs and codes. A list adds no product."""
    products = dict(store.products)
    for table in tables:
        catalogue, layers = ProductLookup(products), Layers(store.with_catalogue(products=products))
        by_code = defaultdict(list)  # variants may share one
        for sku, each in products.items():
            by_code[loosely(str(each.values.get("supplier_sku", "")))].append(sku)
        if not table.fields.keys() & {"cost", "case_cost"} and not table.match.chosen & {"cost", "case_cost"}:
            table.doubt(Topic.COLUMNS, Severity.WARNING, _NO_COSTS(), '--column "Cost=HEADER"')
        strangers = []
        for index, row in enumerate(records(table, None)):
            read: dict[str, Any] = dict(row.read)
            skus = _products_of(read, catalogue, by_code)
            if not skus:
                strangers.append(next((read[key] for key in (*_CODES, "name") if key in read), ""))
            elif "sku" in read and not catalogue.find(read["sku"]):  # their own code, under our header
                read.setdefault("supplier_sku", read["sku"])
            for sku in skus:
                given = _given(table, index, sku, dict(read), layers.given(sku)[0])
                if WHOLE_ROW not in row.unreadable:
                    origin = row.origins[0]
                    letters = {key: letter for key, letter in origin.letters.items() if key in _GIVES}
                    products[sku] = overlaid(
                        products[sku], Inputs(given, origins=(origin._replace(letters=letters),))
                    )
        if strangers:
            severity = Severity.WARNING if len(strangers) == len(table) else Severity.NOTE
            table.say(severity, _NOT_STOCKED(rows=len(strangers), names=listed(strangers)))
    return products


def _products_of(read: dict[str, Any], catalogue: ProductLookup, by_code: Mapping[str, list[str]]) -> list[str]:
    for key in filter(read.__contains__, _CODES):
        if key != "supplier_sku" and (sku := catalogue.find(read[key])):
            return [sku]
        if skus := by_code.get(loosely(read[key])):
            return skus
    return [sku] if (sku := catalogue.find(None, read.get("name"))) else []


def _given(table: Table, index: int, sku: str, read: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """What a row gives one product, in that product's unit."""
    for key, finding in in_own_unit(table, index, read, own).items():
        table.warn_lines(table.error(index, key, finding, sku), sku)
    for key in read.keys() & {"cost", "case_cost"} if "discount" in read else ():
        if not _NET.search(table.header(key)):
            read[key] = round(read[key] * (1 - read["discount"]), 10)
    if not with_unit_cost(read, own | _own_terms(read, own)):
        table.warn_lines(table.error(index, "cost", CASE_SIZE_MISSING(), sku), sku)
    elif read.get("cost", 0) > own.get("price", float("inf")):
        finding = _COST_ABOVE_PRICE(cost=read["cost"], price=own["price"])
        cell = table.cell(index, "cost")
        table.problems.append(
            Problem(Severity.WARNING, finding, table.file, table.sheet, cell, sku, on_line=True)
        )
    return {key: read[key] for key in _GIVES if read.get(key)}


def _own_terms(read: dict[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Take a row's pack from the unit that it is sold in, and count its minimum in ours. Returns the pack."""
    bought_in = read.get("purchase_unit", "")
    size = units_in(bought_in, own.get("unit", ""), read.get("case_pack") or own.get("case_pack"))
    if size and size != 1:
        if not symbol_of(bought_in) and size > 1:
            read.setdefault("case_pack", tidy(size))
        if "minimum_order" in read:
            read["minimum_order"] = tidy(read["minimum_order"] * size)
    return {key: read[key] for key in ("case_pack",) if key in read}


def may_be_foreign(table: Table, earlier: Sequence[Table]) -> bool:
    """Whether a later list is neither a shop's export, a fresher copy, nor chosen by the manager."""
    if table.layout.marks or table.layout.shop or table.choices.kind or table.choices.adds_stock:
        return False
    headers = set(table.match.headers.texts)
    return all(headers != set(each.match.headers.texts) for each in earlier)


def warn_of_changes(table: Table, sku: str, old: Inputs, new: Inputs, applied: bool) -> None:
    """On the product's line. A row with the columns of the store's last one is from the same list."""
    if not old.origins or any(
        each.letters == new.origins[0].letters and each.file == table.file for each in old.origins
    ):
        return
    changed = [
        key
        for key in ("price", "on_hand")
        if key in old.read
        and new.read.get(key, old.read[key]) != old.read[key]
        and key not in table.match.chosen
    ]
    if changed:
        columns = (PRODUCT_COLUMNS[key] for key in changed)
        changes = (f"{c.title} from {c.show(old.read[c.key])} to {c.show(new.read[c.key])}" for c in columns)
        finding = FIGURES_REPLACED(
            file=table.file,
            effect="changes" if applied else "has prices near your costs, and so does not change",
            changes=" and ".join(changes),
        )
        if not applied:
            finding = finding.adding('If they are your prices, name their column with --column "Price=HEADER".')
        table.problems.append(replace(new.problem(Severity.WARNING, finding, changed[0], sku), on_line=True))
