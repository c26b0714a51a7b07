"""Cells of the sales that name no product, and rows that took nothing from the shop's stock."""

import re

import numpy as np

from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.contents.sold_columns import head_of, texts_of, unread_texts
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import YES
from omniplanner.spreadsheets.reading.table.typed_table import Table

# Ways to write that there is no value. A word that could be a real code, such as MISC, is judged by its rows.
_PLACEHOLDER = re.compile(
    r"(?i)\s*(?:[-–—−_.?*/\\]+|n[/.] ?[ad]\.?|k\. ?a\.?|s/[nc]|[(<\[]?(?:null|none|nan|blank|empty|undefined|"
    r"not set|no[ -]?sku)[)>\]]?)\s*"
)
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


def is_placeholder(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and bool(_PLACEHOLDER.fullmatch(cell))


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
