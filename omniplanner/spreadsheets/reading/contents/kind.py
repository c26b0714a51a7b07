"""Asks where a table may be of another kind than the one that its headers suggest."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.contents.arithmetic import sampled_cells
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.unnamed_columns import are_coming
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted
from omniplanner.spreadsheets.reading.synonyms import BUYER, ORDERED, PURCHASE_ORDER, QUANTITY, SOLD, SYNONYMS
from omniplanner.spreadsheets.reading.table.typed_table import Table

_INVOICE = "Invoice|Invoice no|Invoice number|Invoice date|Rechnungsnummer|Rechnungsdatum"
# Found within a folded name of a file or sheet.
_PURCHASES = re.compile("deliver|incoming|purchase|(?:supplier|vendor|open)s?order")
_ORDERS = re.compile("order|bestel|commande|pedido|ordin|encomend|zamow|siparis|lieferung|livraison|entrega")
_ONE_INVOICE = re.compile("invoice(?!s)|rechnung(?!en)|factur[ae](?!s)")
_FLOWS = re.compile(r"(?<![a-z])(?:orders?|po|purchases?|incoming|delivery|deliveries|sales|sold)(?![a-z])")
_COUNTS = re.compile(r"(?<![a-z])(?:stock|inventory|count|products)(?![a-z])")
_DAYS_OF_HISTORY = 7

_SALES_OR_ORDERS = ProblemKind(
    "sales_or_orders", "Sales or open orders?", "This table could be sales or open orders."
)
_SALES_OR_INVOICE = ProblemKind(
    "sales_or_invoice",
    "Sales or a supplier's invoice?",
    "This table could be your sales of one day, or a supplier's invoice.",
)
_STOCK_OR_ORDERS = ProblemKind(
    "stock_or_orders",
    "Stock, orders or sales?",
    "{header} would be read as the stock, but the table's name suggests orders or sales. If it is the "
    "stock, call the column On hand. Open orders need a column Arrives, and sales a Date.",
)
_STOCK_OR_KITS = ProblemKind(
    "stock_or_kits",
    "Stock or kits?",
    "{header} would be read as the stock, but each row names a second product under {other}, as a list of "
    "kits does.",
)
_SALES_OR_STOCK = ProblemKind(
    "sales_or_stock",
    "Sales or stock?",
    "This table would be read as sales, but it has one row for each product, and its quantities are the "
    "products' stock.",
)
_SALES_OR_PURCHASES = ProblemKind(
    "sales_or_purchases",
    "Sales or purchases?",
    "This table would be read as sales, but its prices are what the products cost you.",
)


def judge_kind(table: Table, rows: Sequence[Row]) -> None:
    """Report a doubt if the guessed kind may be wrong. `rows` are the table's first rows."""
    name = table.sheet or PurePosixPath(table.file).name
    if _may_be_no_sales(table):
        _doubt_sales(table, fold(name), rows)
    elif _has_bare_quantity(table) and _FLOWS.search(name.casefold()) and not _COUNTS.search(name.casefold()):
        header = table.header("on_hand")
        message = _STOCK_OR_ORDERS(header=quoted(header))
        table.doubt(Topic.KIND, Severity.ERROR, message, f'--column "On hand={header}"')


def judge_beside_products(tables: Sequence[Table], products: Mapping[str, Inputs]) -> None:
    """Check each guessed kind by comparing the table's values with the products' own."""
    for table in tables:
        if table.choices.kind or not len(table) or "sku" not in table.fields:
            continue
        if _may_be_no_sales(table) and "units" in table.fields:
            _doubt_sales_beside(table, products)
        elif _has_bare_quantity(table):
            _doubt_kits(table, products)


def _may_be_no_sales(table: Table) -> bool:
    made = table.match
    is_plain = table.kind is TableKind.SALES and not table.layout.marks and made.shape is Shape.ROWS
    return is_plain and not made.headers.has(SOLD) and not made.has("channel")


def _has_bare_quantity(table: Table) -> bool:
    """Whether a list of products has no price, and takes its stock from a column called just Quantity."""
    made = table.match
    if table.kind is not TableKind.PRODUCTS or table.layout.shop or "on_hand" in made.chosen:
        return False
    return not made.has("price") and made.columns.get("on_hand", -1) in made.headers.find(QUANTITY)


def _doubt_sales(table: Table, name: str, rows: Sequence[Row]) -> None:
    """Report a doubt if a table of SKU, Quantity and Date may be purchase orders or an invoice."""
    made, days = table.match, len(table.text("date").values)
    if "sale" in name:
        return
    has_supplier = made.headers.has(f"Supplier|{SYNONYMS['supplier']}")
    is_priced = made.has("paid", "unit_price", "amount")
    is_history = days >= (_DAYS_OF_HISTORY if is_priced else 3 * _DAYS_OF_HISTORY)
    is_sold = (is_history or made.headers.has(BUYER)) and not has_supplier
    is_ordered = "order" in name or made.columns.get("units", -1) in made.headers.find(ORDERED)
    if (
        made.headers.has(PURCHASE_ORDER)
        or _PURCHASES.search(name)
        or (is_ordered and not is_sold)
        or ((has_supplier or _ORDERS.search(name)) and are_coming(rows, made.columns["date"], table.saved))
    ):
        message = _SALES_OR_ORDERS()
        if table.sheet:
            message = message.adding("Call its sheet Sales or Open orders.")
        table.doubt(Topic.KIND, Severity.ERROR, message, "--sales FILE or --orders FILE")
    elif days == 1 and not is_sold and _is_one_invoice(table, name):
        table.doubt(Topic.KIND, Severity.ERROR, _SALES_OR_INVOICE(), "--supplier-list FILE or --sales FILE")


def _is_one_invoice(table: Table, name: str) -> bool:
    if not (table.match.headers.has(_INVOICE) or _ONE_INVOICE.search(name)):
        return False
    return "order" not in table.deferred or len(table.load_deferred("order").values) == 1


def _doubt_sales_beside(table: Table, products: Mapping[str, Inputs]) -> None:
    sample, columns = sampled_cells(table), table.match.columns
    skus = list(map(clean, sample.get(columns.get("sku", -1), ())))

    def agree(role: str, key: str, least: float) -> int:
        """How many products have this value in the table too, if most of those that can tell do."""
        known = [products[sku].read.get(key) if sku in products else None for sku in skus]
        cells = sample.get(columns.get(role, -1), ())
        rows = [
            (sku, abs(number_of(cell) - value) < 0.005)
            for sku, cell, value in zip(skus, cells, known, strict=False)
            if isinstance(value, int | float) and value > least
        ]
        equal = [sku for sku, same in rows if same]
        return len(set(equal)) if 3 * len(equal) >= 2 * len(rows) else 0

    price = "paid" if "paid" in columns else "unit_price"
    # Tomorrow's list of stock is none of sales either, though its counts may differ.
    was_stock = table.choices.answers.get("is-sales") == "no"
    if len(table.fields["sku"].values) == len(table) and (was_stock or agree("units", "on_hand", 2) >= 2):
        finding, other = _SALES_OR_STOCK(), "It lists stock"
    elif agree(price, "cost", 0) and not agree(price, "price", 0):
        finding, other = _SALES_OR_PURCHASES(), "It lists what I bought"
    else:
        return
    units = float(np.nansum(table.fields["units"].array(number_of, np.float64)))
    answers = {"no": f"{other}: leave it out", "yes": f"It lists sales: {units:,.10g} units sold"}
    if table.ask("is-sales", finding, answers) == "no":
        table.keep(np.zeros(len(table), np.bool_))


def _doubt_kits(table: Table, products: Mapping[str, Inputs]) -> None:
    sample = sampled_cells(table)
    own = list(map(clean, sample.get(table.match.columns["sku"], ())))
    for index in table.unread.keys() & sample.keys() if "on_hand" in table.fields else ():
        if _names_others(sample[index], own, products):
            header, other = table.header("on_hand"), table.header(index)
            message = _STOCK_OR_KITS(header=quoted(header), other=quoted(other))
            option = f'--kits FILE or --column "On hand={header}"'
            table.doubt(Topic.KIND, Severity.ERROR, message, option, table.header_cell(index))
            return


def _names_others(cells: Sequence[Cell], own: Sequence[str], products: Mapping[str, Inputs]) -> bool:
    """Whether each cell is the SKU of a product that has no row of its own. A short number may be by chance."""
    texts = set(map(clean, cells))
    is_code = all(text in products and not (text.isdigit() and len(text) < 5) for text in texts)
    return bool(texts) and is_code and texts.isdisjoint(own)
