"""What the contents of a table of sales show: which rows are the same product, and which are no sale."""

import re

import numpy as np

from omniplanner.domain.units import symbol_of
from omniplanner.spreadsheets.reading.contents.sold_columns import (
    head_of,
    is_placeholder,
    products_of,
    splits,
    texts_of,
    unread_texts,
)
from omniplanner.spreadsheets.reading.contents.sold_twice import drop_parent_lines, drop_repeated_lines
from omniplanner.spreadsheets.reading.contents.sold_variants import keep_name_parts, name_variants
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import YES
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ALSO_CODES = ("M", "L", "G", "T", "IN")  # sizes, tax codes and directions are written like these units

# Found within a folded header or cell.
_DROP_SHIP = re.compile(
    "dropship|directship|shipdirect|directdeliver|direct(?:from|by)(?:supplier|vendor)|(?:supplier|vendor)direct|"
    "(?:supplier|vendor)(?:fulfil|shipped)|(?:fulfilled|shipped)by(?:supplier|vendor)|strecke|direktliefer|"
    "direktversand|livraisondirecte|enviodirec?to|entregadirec?ta|spedizionediretta|consegnadiretta|直送|代发"
)
_ROUTE = (
    "Route|Routes|Fulfilment|Fulfillment|Fulfilled by|Fulfilment type|Fulfillment type|Fulfilment method|"
    "Fulfillment method|Shipped by|Shipped from|Ships from|Sent by|Supply method|Versand durch|Expédié par|Ruta"
)


def judge_columns(table: Table) -> None:
    if table.match.shape is not Shape.COLUMN_PER_PRODUCT and not table.match.beside_products:
        blank_placeholders(table)
        keep_name_parts(table)
        _find_unit(table)


def judge_rows(table: Table) -> None:
    if table.match.shape is Shape.COLUMN_PER_PRODUCT or table.match.beside_products or not table.unread:
        return
    name_variants(table)
    if "units" in table.fields:
        leave_out_drop_shipped(table)
    if table.match.shape is Shape.ROWS and {"units", "date"} <= table.fields.keys():
        drop_repeated_lines(table)
        drop_parent_lines(table)


def _find_unit(table: Table) -> None:
    """A column of `kg` and `g` is the unit, if it stands beside the quantity or varies within a product."""
    made = table.match
    if table.layout.shop or made.has("unit") or "unit" in made.chosen or "units" not in made.columns:
        return
    head = head_of(table)
    for index, cells in unread_texts(head).items():
        names = set(cells.values) - {""}
        if not any(symbol_of(name) and name not in _ALSO_CODES for name in names):
            continue
        if not all(pack_named(name) and not any(map(str.isdigit, name)) for name in names):
            continue
        if abs(index - made.columns["units"]) == 1 or splits(cells.codes, products_of(head)):
            table.give_role("unit", index)
            return


def blank_placeholders(table: Table) -> None:
    """`--` and `N/A` are no SKU and no name. A row that has nothing else, such as a payout, is no sale."""
    marked = np.zeros(len(table), np.bool_)
    for role in ("sku", "name"):
        if role in table.fields and (rows := table.fields[role].where(is_placeholder)).any():
            table.fields[role] = table.fields[role].put(rows, "")
            marked |= rows
    if marked.any() and not table.layout.shop:  # an export's own rules take what they need from such rows
        table.leave_out(marked & ~table.filled(["sku", "name"]) & ~table.is_broken(), "no product")


def leave_out_drop_shipped(table: Table) -> None:
    """What the supplier sent straight to the customer is no demand on this stock."""
    headers, routes = table.match.headers.texts, set(table.match.headers.find(_ROUTE))
    sample = unread_texts(head_of(table))
    flags = {index for index in sample if _DROP_SHIP.search(fold(headers[index]))}
    suspects = [
        index
        for index, cells in sample.items()
        if index in flags or (index in routes and not table.layout.shop) or any(map(_is_route, cells.values))
    ]
    rows = np.zeros(len(table), np.bool_)
    for index, cells in texts_of(table, suspects).items():
        marks = f"{YES}|T" if index in flags else row_words.SUPPLIER if index in routes else ""
        found = cells.where(_is_route) | cells.map(fold).where(words(marks).__contains__)
        if index in flags:
            found |= cells.where(("✓", "✔").__contains__)
        if found.any():
            rows |= found
            table.match.ignored.add(index)
    table.leave_out(rows, "sent by the supplier, not from your stock")


def _is_route(text: str) -> bool:
    """The cell says little else than `Drop ship`."""
    word = fold(text) if 1 < len(text) < 30 else ""
    return bool((found := _DROP_SHIP.match(word)) and len(word) - found.end() <= len("ngeschaft"))
