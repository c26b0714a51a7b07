"""Finds a grid's header row, and which table it heads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.accounting_exports import ACCOUNTING_EXPORTS, TILL_EXPORTS
from omniplanner.spreadsheets.reading.layouts.headers import Headers, Match, fits, match
from omniplanner.spreadsheets.reading.layouts.layout import Layout, RowFilter, Shape
from omniplanner.spreadsheets.reading.layouts.loose_headers import claim_loosely
from omniplanner.spreadsheets.reading.layouts.marketplace_exports import MAGENTO_EXPORTS, MARKETPLACE_EXPORTS
from omniplanner.spreadsheets.reading.layouts.own_sales import FACTOR, LEDGER, OWN_SALES, PERIOD_LAYOUTS
from omniplanner.spreadsheets.reading.layouts.product_exports import INACTIVE, PRODUCT_EXPORTS
from omniplanner.spreadsheets.reading.layouts.sales_exports import SALES_EXPORTS
from omniplanner.spreadsheets.reading.layouts.table_kinds import come_again, kind_of, lacking_columns
from omniplanner.spreadsheets.reading.layouts.unnamed_columns import claim_components
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold
from omniplanner.spreadsheets.reading.parsing.values import NO
from omniplanner.spreadsheets.reading.synonyms import SITE, STOCK, SYNONYMS, VAGUE_SITE, is_known

_SEARCHED_ROWS = 50  # that are not empty
# The first that fits is taken, so those with the more particular marks come first.
_EXPORTS = (
    *TILL_EXPORTS,
    *MAGENTO_EXPORTS,
    *ACCOUNTING_EXPORTS,
    *MARKETPLACE_EXPORTS,
    *SALES_EXPORTS,
    *PRODUCT_EXPORTS,
    *PERIOD_LAYOUTS,
)
_OWN = {kind: Layout(kind.sheet, kind) for kind in TableKind} | {
    TableKind.PRODUCTS: Layout(
        "Products",
        TableKind.PRODUCTS,
        columns={
            "status": "Status|Product status|Item status|Stock status|Statut|Estado|Stato|Artikelstatus",
            "active": "Active|Is active|Enabled|Is enabled|Aktiv|Actif|Activo|Attivo|Actief|Ativo",
            "archived": "Archived|Is archived|Inactive|Is inactive|Disabled|Deleted|Is deleted|Archiviert|"
            "Inaktiv|Archivé|Archivado",
            "tracked": "Track inventory|Track stock|Track quantity|Tracked|Inventory tracked|Manage stock|"
            "Maintain stock|Bestandsführung",
            "site": SITE,
            "place": "Warehouse|Place|Stock location|Storage|Storage location|Area|Zone|Room|Depot|Almacén",
            "batch": "Batch|Batch no|Batch number|Lot|Lot no|Lot number|Serial number|Charge|Lote|Lotto|Partij",
        },
        leave_out=INACTIVE,
        untracked=RowFilter("tracked", NO),
    ),
    TableKind.SALES: OWN_SALES,
    TableKind.ORDERS: Layout(
        "Open orders",
        TableKind.ORDERS,
        columns={
            "status": "Status|Order status|PO status|Line status|Bestellstatus|Statut|Estado|Stato|Situação|"
            "Durum|Статус|状态|ステータス|State",
            "received": "Received|Quantity received|Qty received|Received quantity|Received qty|Delivered",
            "factor": FACTOR,
            "site": f"{SITE}|{VAGUE_SITE}",
            "pack": f"Case pack|{SYNONYMS['case_pack']}",
        },
        # `contents/order_statuses.py` has put each status into one of these words.
        leave_out=(
            RowFilter("status", "cancelled", "cancelled"),
            RowFilter("status", "received", "received"),
            RowFilter("status", "draft", "not placed"),
        ),
    ),
    TableKind.EVENTS: Layout(
        "Events",
        TableKind.EVENTS,
        columns={"scope": "Brand|Style|Collection|Tag|Tags", "site": "Site|Branch|Outlet|Filiale|Sucursal"},
    ),
    TableKind.EXPIRIES: Layout("Expiries", TableKind.EXPIRIES, columns={"site": SITE}),
    TableKind.SITES: Layout("Sites", TableKind.SITES, columns={"site": f"{SITE}|Location|Standort|Name"}),
    TableKind.TRANSFERS: Layout(
        "Transfers",
        TableKind.TRANSFERS,
        columns={
            "source": "From|From site|From location|From store|From branch|Source|Source location|Origin|Von",
            "destination": "To|To site|To location|To store|To branch|Destination|Destination location|Nach",
            "status": "Status|Transfer status",
        },
        leave_out=(
            RowFilter("status", "cancelled|canceled", "cancelled"),
            RowFilter("status", "received|done|completed|transferred", "received"),
            RowFilter("status", "draft", "not sent"),
        ),
    ),
}


@dataclass(frozen=True)
class Recognised:
    """What a grid was taken for: where its header row is, and which columns that gives."""

    row: int  # the header's index, or -1 if the data start in the first row
    match: Match
    beside: "Recognised | None" = None  # the sales in the same rows as these products

    @property
    def kind(self) -> TableKind:
        return self.match.layout.kind

    @property
    def lacking(self) -> list[str]:
        """The titles of the columns that it cannot be read without."""
        return lacking_columns(self.match)

    @property
    def merit(self) -> tuple[int, bool]:
        made = self.match
        return len(made.columns) + len(made.located) + 2 * len(
            made.chosen & set(made.columns)
        ), not self.lacking


def recognise(head: Sequence[Row], choices: Choices, kind: TableKind | None) -> Recognised | None:
    """The row with the most known headers, or None for an empty grid. `kind` is what it is known to hold."""
    best = None
    for index, headers in _candidates(head, choices):
        if best and _is_plain_header(best) and index > best.row + 1:
            break
        found = Recognised(index, _match(headers, head[index + 1 : index + 1 + _SEARCHED_ROWS], choices, kind))
        # A row of data that happens to hold a header's word must not beat the header above it.
        if best is None or (not found.lacking, found.merit) > (not best.lacking, best.merit):
            best = found
        if _is_plain_header(found) and not _continues(head, index):
            break
    return best


def without_header(
    head: Sequence[Row], found: Recognised, choices: Choices, kind: TableKind | None
) -> Recognised:
    """If what was taken for the header is a row of data, the columns are headed by their letters."""
    made = found.match
    chosen = set(choices.columns.values()) - {""}
    if choices.header_row or made.shape is not Shape.ROWS or found.beside or not (found.lacking or chosen):
        return found
    texts = made.headers.texts
    if any(map(is_known, texts)) or not any(map(_is_figure, texts)) or not chosen.isdisjoint(texts):
        return found
    first = found.row
    while first and any(_is_figure(clean(cell)) for cell in head[first - 1]):
        first -= 1
    headers = Headers([letter(index) for index in range(len(texts))])
    return Recognised(first - 1, _match(headers, head[first : first + _SEARCHED_ROWS], choices, kind))


def _is_figure(text: str) -> bool:
    """A year may be a header."""
    return take_apart(text) is not None and not re.fullmatch(r"20[1-4]\d", text)


def _is_plain_header(found: Recognised) -> bool:
    return len(found.match.columns) >= 5 and not found.lacking


def _candidates(head: Sequence[Row], choices: Choices) -> Iterator[tuple[int, Headers]]:
    if choices.header_row is None:
        indices = _likely_rows(head, {fold(header) for header in choices.columns.values()} - {""})
    else:
        indices = [choices.header_row - 1] if 0 < choices.header_row <= len(head) else []
    for index in indices:
        yield index, Headers([clean(cell) for cell in head[index]])
        if index and (stacked := _stacked(head[index - 1], head[index])):
            yield index, Headers(stacked)


def _likely_rows(head: Sequence[Row], chosen: set[str]) -> list[int]:
    """Those with a known header, and the widest row of text near the top."""
    filled = list(islice((index for index, row in enumerate(head) if any(map(clean, row))), _SEARCHED_ROWS))
    widths = {index: sum(isinstance(cell, str) and cell != "" for cell in head[index]) for index in filled[:10]}
    known = [
        index
        for index in filled
        if any(is_known(cell) or (chosen and fold(cell) in chosen) for cell in head[index])
        or (index < 10 and _continues(head, index - 1))
    ]
    return sorted({*known, *([max(widths, key=widths.__getitem__)] if widths else [])})


def _continues(head: Sequence[Row], index: int) -> bool:
    """Whether the next row holds headers too."""
    if not 0 < index + 1 < len(head):
        return False
    return sum(map(is_known, head[index + 1])) > 1 or bool(
        _stacked(head[index], head[index + 1], only_joined=True)
    )


def _stacked(upper: Row, lower: Row, only_joined: bool = False) -> list[str] | None:
    """Two rows as one, where cells were merged: `Demand` above `Store` and `Online`, or `SKU` above nothing."""
    texts, spanning, joined, raised = [], "", False, False
    for above, below in zip_longest(map(clean, upper), map(clean, lower), fillvalue=""):
        spanning = above or spanning
        both = (f"{spanning} {below}", f"{below} {spanning}") if spanning and below else ()
        text = next(filter(is_known, both), None)
        joined |= text is not None
        raised |= not below and is_known(above)
        texts.append(text or below or above)
    under = sum(map(is_known, lower))
    return texts if joined or (raised and under > 1 and not only_joined) else None


def _match(headers: Headers, rows: Sequence[Row], choices: Choices, kind: TableKind | None) -> Match:
    for layout in _EXPORTS:
        if kind in (None, layout.kind):
            found = layout.finder(headers.texts, rows) if layout.finder else None
            if found or fits(layout, headers):
                return match(layout, headers, choices.columns, found)
    if kind in (None, TableKind.SALES) and fits(LEDGER, headers):
        ledger = match(LEDGER, headers, choices.columns)
        if kind or not headers.has(STOCK) or come_again(ledger, rows):  # else it is a stock list
            return ledger
    own = {each: match(_OWN[each], headers, choices.columns) for each in ([kind] if kind else _OWN)}
    for made in own.values():
        claim_loosely(made, rows)
    has_parts = TableKind.KITS in own and claim_components(own[TableKind.KITS], rows)
    return own[kind or kind_of(headers, own, rows, has_parts)]
