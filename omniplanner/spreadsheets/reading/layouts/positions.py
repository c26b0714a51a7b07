"""Finds a translated export's columns by where they stand, which is the same in every language."""

import re
from collections.abc import Sequence

from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.layout import Positions
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.synonyms import SERVICE, is_known

_WOO_TYPES = {"simple", "variable", "variation", "grouped", "external"}


def woocommerce(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """WooCommerce translates its headers, but not the words in its cells."""
    kind = _column_of(rows, _WOO_TYPES, range(min(3, len(headers))))
    seen = set() if kind is None else _words_in(rows, kind)
    if kind is None or not seen & {"simple", "variation"}:
        return None
    columns = {"type": kind}
    visibility = _column_of(rows, {"visible", "hidden", "catalog", "search"}, range(len(headers)))
    tax = _column_of(rows, {"taxable", "shipping", "none"}, range(len(headers)))
    measures = [index for index, header in enumerate(headers) if re.search(r"[(（]\w{1,6}[)）]$", header)]
    height = next((each for each in measures if {each - 1, each - 2, each - 3} <= set(measures)), None)
    if visibility in (6, 7) and tax == visibility + 5 and height in (tax + 9, tax + 10) and kind == 1:
        columns |= {"sku": 2, "name": visibility - 3, "ignored": tax + 2, "on_hand": tax + 3}
        columns |= {"price": height + 4, "category": height + 5}
    elif visibility is None and tax is None and "variation" not in seen:
        return None
    return Positions({role: index for role, index in columns.items() if index < len(headers)})


def loyverse(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """Three numbered pairs of options, then the costs, and for each store a run of headers that end in [it]."""
    digits = "".join(next(iter(re.findall(r"\d", header)), " ") for header in headers)
    first = digits.find("112233")
    stores: dict[str, list[int]] = {}
    for index, header in enumerate(headers):
        if store := re.search(r"\[(.+)\]$", header):
            stores.setdefault(store[1], []).append(index)
    if first not in (5, 6) or not stores or min(map(len, stores.values())) < 4:
        return None
    columns = {"group": 0, "sku": 1, "name": 2, "category": 3}
    columns |= {f"option{number}": first + 2 * number - 1 for number in (1, 2, 3)}
    tracked = _column_of(rows, {"y", "n"}, range(first + 10, min(first + 12, len(headers))))
    if tracked is not None:
        columns |= {"tracked": tracked, "component": tracked - 2, "cost": tracked - 4}
    located = {
        role: {store: run[place] for store, run in stores.items()}
        for role, place in (("local_price", 1), ("on_hand", 2))
    }
    return Positions(columns, located)


def odoo(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """Its columns come in any order, but its External IDs give it away, and its product types their column."""
    first = (clean(row[0]) for row in rows if row)
    if not any(text.startswith(("__export__.product_", "product.product_")) for text in first):
        return None
    services = set(words(SERVICE))
    kinds = (
        column
        for column in range(len(headers))
        if (seen := _words_in(rows, column)) & services and len(seen) <= 4 and not is_known(headers[column])
    )
    kind = next(kinds, None)
    return Positions({} if kind is None else {"type": kind})


def _words_in(rows: Sequence[Row], column: int) -> set[str]:
    return {fold(clean(row[column]).split(",")[0]) for row in rows if column < len(row)} - {""}


def _column_of(rows: Sequence[Row], words: set[str], among: range) -> int | None:
    """The first column in which most of the different words are from `words`."""
    for column in among:
        seen = _words_in(rows, column)
        if seen and len(seen & words) * 2 >= len(seen):
            return column
    return None
