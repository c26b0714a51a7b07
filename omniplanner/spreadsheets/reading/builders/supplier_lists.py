"""Suppliers' price lists and invoices, and the warning for one that is read as the store's own list."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import WHOLE_ROW, Inputs, Store
from omniplanner.spreadsheets.reading.builders.inputs import overlaid, records
from omniplanner.spreadsheets.reading.builders.product_lookup import Catalogue
from omniplanner.spreadsheets.reading.builders.stock_rows import CASE_SIZE_MISSING, with_unit_cost
from omniplanner.spreadsheets.reading.parsing.text import listed, loosely
from omniplanner.spreadsheets.reading.table.typed_table import Table

_GIVES = ("cost", "case_pack", "minimum_order", "barcode", "supplier_sku")

FIGURES_REPLACED = ProblemKind(
    "figures_replaced",
    "Prices or stock replaced by another kind of file",
    "{file} changes {changes}. If it is a supplier's price list or invoice, that is wrong: import it as "
    "Supplier prices, or with --supplier-list.",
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
        catalogue, layers = Catalogue(products), Layers(replace(store, products=products))
        by_code = {loosely(str(each.values.get("supplier_sku", ""))): sku for sku, each in products.items()}
        strangers = []
        for index, row in enumerate(records(table, None)):
            read: dict[str, Any] = dict(row.read)
            codes = [read[key] for key in ("sku", "barcode", "supplier_sku") if key in read]
            found = (
                by_code.get(loosely(code))
                if code == read.get("supplier_sku")
                else catalogue.find(code) or by_code.get(loosely(code))
                for code in codes
            )
            sku = next(filter(None, found), None) or catalogue.find(None, read.get("name"))
            if sku is None:
                strangers += codes[:1] or [read.get("name", "")]
                continue
            if "sku" in read and not catalogue.find(read["sku"]):  # their own code, under our header
                read.setdefault("supplier_sku", read["sku"])
            own = layers.given(sku)[0] | {key: read[key] for key in ("case_pack",) if key in read}
            if not with_unit_cost(read, own):
                table.warn_lines(table.error(index, "cost", CASE_SIZE_MISSING(), sku), sku)
            elif read.get("cost", 0) > own.get("price", float("inf")):
                finding = _COST_ABOVE_PRICE(cost=read["cost"], price=own["price"])
                cell = table.cell(index, "cost")
                table.problems.append(
                    Problem(Severity.WARNING, finding, table.file, table.sheet, cell, sku, on_line=True)
                )
            if WHOLE_ROW not in row.unreadable:
                given = {key: read[key] for key in _GIVES if read.get(key)}
                origin = row.origins[0]
                letters = {key: letter for key, letter in origin.letters.items() if key in _GIVES}
                products[sku] = overlaid(
                    products[sku], Inputs(given, origins=(origin._replace(letters=letters),))
                )
        if strangers:
            severity = Severity.WARNING if len(strangers) == len(table) else Severity.NOTE
            table.say(severity, _NOT_STOCKED(rows=len(strangers), names=listed(strangers)))
    return products


def may_be_foreign(table: Table, earlier: Sequence[Table]) -> bool:
    """Whether a later list is neither a shop's export, a fresher copy, nor chosen by the manager."""
    if table.layout.marks or table.layout.shop or table.choices.kind or table.choices.adds_stock:
        return False
    headers = set(table.match.headers.texts)
    return all(headers != set(each.match.headers.texts) for each in earlier)


def warn_of_changes(table: Table, sku: str, old: Inputs, new: Inputs) -> None:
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
        finding = FIGURES_REPLACED(file=table.file, changes=" and ".join(changes))
        table.problems.append(replace(new.problem(Severity.WARNING, finding, changed[0], sku), on_line=True))
