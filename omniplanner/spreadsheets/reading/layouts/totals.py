"""Finds sales that are no list of dated rows: a column for each period or each product, or one total."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath

from omniplanner.domain.sources import NOT_SALES, STEPS, Choices, TableKind
from omniplanner.spreadsheets.reading.cells import Cell, letter
from omniplanner.spreadsheets.reading.formats.grid import CellGrid, Row
from omniplanner.spreadsheets.reading.layouts.headers import Headers, Match, match
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.own_sales import AMOUNT, OWN_SALES
from omniplanner.spreadsheets.reading.layouts.recognise import Recognised
from omniplanner.spreadsheets.reading.layouts.sales_exports import PERIOD
from omniplanner.spreadsheets.reading.parsing import dates, periods
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, SOLD, STOCK, SYNONYMS, is_known

_UNTIL = re.compile(r"(?i)(?:date |period )?(?:to|until|end|bis|au|hasta)\b")
_SAMPLED_ROWS = 50
_MONEY_OF_SALES = "% of Sales|Net sales|Gross sales|Total sales|Revenue|Umsatz"
_OTHER_FIGURES = "forecast|budget|target|targets|orders|purchases|deliveries|prices|Prognose|prévision"
_STOCK_WORDS = "stock|stocks|inventory|count|counts|stocktake|Bestand|Inventur|inventaire|inventario"
_MONEY_WORDS = "value|amount|revenue|price|cost|gross|margin|profit|date|avg|average|per|daily|weekly|monthly"
_NO_PRODUCTS = (
    f"{AMOUNT}|{_MONEY_OF_SALES}|Totals|Grand total|Sum|Summe|Gesamt|Tax|Taxes|Discounts|Returns|Refunds|Tips|"
    "Cash|Card|Orders|Transactions|Customers|Takings|Weekday|Year|Temperature|Online|Store"
)
_NAMING = ("sku", "name", "barcode", "unit", "site")
_ONLY_NAMES = {"sku", "name", "category", "supplier", "style", "barcode", "site", "status", "active", "unit"}
_BESIDE_A_DATE = (
    f"{periods.SALES_WORDS}|{periods.WEEK}|units|qty|of|c|e|b|wc|we|ending|starting|commencing|beginning"
)


def with_totals(grid: CellGrid, found: Recognised, choices: Choices, kind: TableKind | None) -> Recognised:
    """`found`, or the table of sales that it really is. A product list may have such a table `beside` it."""
    if found.kind not in (TableKind.PRODUCTS, TableKind.SALES):
        return found
    if found.kind is TableKind.PRODUCTS and choices.period == NOT_SALES:
        return found
    if found.kind is TableKind.SALES and not found.lacking:
        return found
    if found.match.layout.shop:
        is_total = found.kind is TableKind.SALES and found.match.layout.totals and found.lacking == ["Date"]
        return _as(found.row, found.match, Shape.ONE_TOTAL) if is_total else found
    said = set(_words(" ".join(titles(grid, found.row))))
    sold = kind is TableKind.SALES or not said.isdisjoint(words(periods.SALES_WORDS))
    sales = (
        _column_per_period(grid, found, choices, said, sold or choices.period in STEPS)
        or (kind is not TableKind.PRODUCTS and _column_per_product(grid, found, choices))
        or _one_total(grid, found, choices, kind, sold and said.isdisjoint(words(_STOCK_WORDS)))
    )
    if not sales:
        return found
    products = found.match
    if sales.row != found.row or found.kind is TableKind.SALES:
        return sales
    taken = {*sales.match.located.get(_role(sales.match), {}).values(), sales.match.columns.get("units", -1)}
    columns = {role: index for role, index in products.columns.items() if index not in taken}
    described = columns.keys() - _ONLY_NAMES - ({"price"} if sales.match.shape is Shape.ONE_TOTAL else set())
    # A report's Cost of goods is that of all that it sold.
    is_report = _has_takings(products.headers) and "on_hand" not in columns
    if (is_report or not described) and kind is not TableKind.PRODUCTS:
        return sales
    if kind is TableKind.PRODUCTS and len(columns) < len(products.columns):
        return found  # the manager said that this Quantity is the stock
    # Its other columns describe the product, and say nothing of its sales.
    kept = {role: at for role, at in sales.match.columns.items() if role in (*_NAMING, "units", "returned")}
    beside = replace(sales, match=replace(sales.match, columns=kept, beside_products=True))
    return Recognised(found.row, replace(products, columns=columns, ignored=products.ignored | taken), beside)


def titles(grid: CellGrid, header_row: int) -> list[str]:
    """What stands above a table, the nearest row first, and then the names of its sheet and file."""
    above = (" ".join(filter(None, map(clean, row))) for row in reversed(grid.head[: max(header_row, 0)]))
    name = re.sub(r"(\.[A-Za-z]{2,4})+$", "", PurePosixPath(grid.file).name)
    lines = list(filter(None, above))
    # From and To may have a row each.
    pairs = [f"{upper} {lower}" for lower, upper in pairwise(lines) if _UNTIL.match(lower)]
    return [*lines, *pairs, *filter(None, [grid.sheet]), name]


def _words(text: str) -> list[str]:
    return [fold(word) for word in re.findall(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])", text)]


def _role(made: Match) -> str:
    return "in_stock" if "in_stock" in made.located else "units"


def _as(row: int, made: Match, shape: Shape) -> Recognised:
    return Recognised(row, replace(made, shape=shape))


def _below(grid: CellGrid, row: int, column: int) -> list[Cell]:
    rows = grid.head[row + 1 : row + 1 + _SAMPLED_ROWS]
    return [each[column] for each in rows if column < len(each) and clean(each[column]) not in ("", "-", "–")]


def _are_counts(cells: Sequence[Cell]) -> bool:
    written = [take_apart(clean(cell)) for cell in cells]
    return 5 * sum(
        bool(each) and each is not None and each.unit not in ("$", "%") for each in written
    ) >= 4 * len(cells)


def is_period(text: str) -> bool:
    """Whether a header or label names a day, a week or a month, and nothing else."""
    if not text or text.isdigit() or is_known(text):
        return False
    if periods.label_of(text) or dates.readings(text):
        return True
    rest = text
    for each in (written := periods.dates_in(text)):
        rest = rest.replace(each, " ")
    return bool(written) and set(_words(rest)) <= {*words(_BESIDE_A_DATE), "to"}


def _with_years(head: Sequence[Row], row: int) -> list[str]:
    """A row's texts, each month with the year that stands above it or above an earlier one."""
    texts, year = [clean(cell) for cell in head[row]], ""
    for index, above in enumerate(map(clean, head[row - 1][: len(texts)] if row else ())):
        year = (above if re.fullmatch(r"20\d\d", above) else "") if above else year
        if year and (label := periods.label_of(texts[index])) and not (label.year or label.day):
            texts[index] += f" {year}"
    return texts


def _period_headers(head: Sequence[Row], row: int, sold: bool) -> list[str]:
    """A row's texts, with the periods that are only understood spelt out."""
    texts = periods.with_month_names(_with_years(head, row))
    period = ""
    for index, above in enumerate(_with_years(head, row - 1)[: len(texts)] if row else ()):
        period = (above if is_period(above) else "") if above else period
        if period and fold(texts[index]) in words(f"{SOLD}|{QUANTITY}"):  # a month above Qty and Amount
            texts[index], period = period, ""
    coded = [text for text in texts if re.fullmatch(r"20\d\d[0-5]\d", text)]
    week = "W" if any(text[4:] > "12" for text in coded) else ""
    texts = [f"{text[:4]}-{week}{text[4:]}" if text in coded else text for text in texts]
    has_years = sold and not any(map(is_period, texts))
    return [
        f"{text}-01-01 to {text}-12-31" if has_years and re.fullmatch(r"20\d\d", text) else text
        for text in texts
    ]


def _column_per_period(
    grid: CellGrid, found: Recognised, choices: Choices, said: set[str], sold: bool
) -> Recognised | None:
    unnamed = not found.match.has("sku", "name") and choices.header_row is None
    for row in dict.fromkeys([found.row, *(range(min(10, len(grid.head))) if unnamed else ())]):
        texts = _period_headers(grid.head, row, sold)
        columns = [index for index, text in enumerate(texts) if is_period(text)]
        if len(columns) >= (2 if row == found.row else 3):
            break
    else:
        return None
    cells = [cell for index in columns[:20] for cell in _below(grid, row, index)]
    values = {"true" if cell is True else "false" if cell is False else fold(cell) for cell in cells}
    named_in_stock = {"in", "stock"} <= said or bool(said & {"instock", "availability"})
    are_flags = values <= set(words(f"{YES}|{NO}")) and (named_in_stock or not values <= {"0", "1"})
    sold = sold or not set(_words(" ".join(texts[at] for at in columns))).isdisjoint(words(periods.SALES_WORDS))
    has_stock = found.match.headers.has(STOCK) or found.match.has("price")
    other = said & set(words(_OTHER_FIGURES)) or (said & set(words(_STOCK_WORDS)) and not has_stock)
    if not are_flags and not _are_counts(cells):
        return None
    if not (are_flags or sold) and (other or found.match.has("store_demand", "online_demand")):
        return None
    made = match(OWN_SALES, Headers(texts), choices.columns)
    made.columns = {role: at for role, at in made.columns.items() if role in (*_NAMING, "channel")}
    if not made.has("sku", "name") and columns[0]:
        made.columns["name"] = 0
    made.located = {"in_stock" if are_flags else "units": {letter(index): index for index in columns}}
    return _as(row, made, Shape.COLUMN_PER_PERIOD)


def _column_per_product(grid: CellGrid, found: Recognised, choices: Choices) -> Recognised | None:
    headers = found.match.headers
    made = match(OWN_SALES, headers, choices.columns)
    if made.has("sku", "name", "units"):
        return None
    when = made.columns.get("date", next(headers.find(PERIOD), 0))
    cells = _below(grid, found.row, when)
    if not made.has("date") and 2 * sum(is_period(clean(cell)) for cell in cells) <= len(cells):
        return None
    others = {when, *headers.find(_NO_PRODUCTS), *headers.find(PERIOD), *made.columns.values()}
    columns = [
        index
        for index, text in enumerate(headers.texts)
        if text and index not in others and _are_counts(_below(grid, found.row, index))
    ]
    if not any(_below(grid, found.row, index) for index in columns):
        return None
    made.columns = {"date": when} | {role: at for role, at in made.columns.items() if role == "channel"}
    made.located = {"units": {letter(index): index for index in columns}}
    return _as(found.row, made, Shape.COLUMN_PER_PRODUCT)


def _one_total(
    grid: CellGrid, found: Recognised, choices: Choices, kind: TableKind | None, sold: bool
) -> Recognised | None:
    headers = found.match.headers
    made = match(OWN_SALES, headers, choices.columns)
    if made.has("date") and found.kind is TableKind.SALES:
        return None
    if "units" not in made.chosen:
        named = [index for index, text in enumerate(headers.texts) if _is_total_sold(text, grid)]
        named.sort(key=lambda index: _staleness(periods.stated_period(headers.texts[index], grid.saved)))
        plain = [at for at in headers.find(SOLD) if fold(headers.texts[at]) not in ("units", "unidades")]
        # A bare Quantity is the stock, unless the table is plainly a report of sales.
        is_report = (
            _has_takings(headers)
            or (sold and _is_titled_sales(grid, found))
            or (sold and (choices.period or _states_period(grid, found)))
            or choices.kind is TableKind.SALES
        )
        bare = list(headers.find(f"{SOLD}|{QUANTITY}")) if is_report and not headers.has(STOCK) else []
        bare = [] if "on_hand" in found.match.chosen else bare
        made.columns.pop("units", None)
        if candidates := [at for at in (*named, *plain, *bare) if _are_counts(_below(grid, found.row, at))]:
            made.columns["units"] = candidates[0]
    if not made.has("sku", "name") and not headers.texts[0]:
        made.columns["name"] = 0
    if not made.has("units") or not made.has("sku", "name") or choices.period in STEPS:
        return None
    if headers.has(SYNONYMS["date"]) or made.has("order"):
        return None
    if kind is TableKind.SALES and any(
        _are_dates(_below(grid, found.row, at)) for at in range(len(headers.texts))
    ):
        return None  # its dates stand under a header that is not known, and it is told so
    # Beside a total these are no flags. They count units, or else money.
    made.columns.pop("void", None)
    for index in [made.columns.pop(role) for role in ("refunded", "refund") if role in made.columns]:
        if all(re.fullmatch(r"-?\d+", clean(cell)) for cell in _below(grid, found.row, index)):
            made.columns.setdefault("returned", index)
    return _as(found.row, made, Shape.ONE_TOTAL)


def _staleness(period: periods.Period | None) -> tuple[int, bool, int]:
    """Of several totals, the best is the latest, and of those the shortest that has four weeks."""
    assert period
    return -period.last.toordinal(), period.days < 28, period.days


def _has_takings(headers: Headers) -> bool:
    return any(fold(text) in words(_MONEY_OF_SALES) for text in headers.texts)


def _is_titled_sales(grid: CellGrid, found: Recognised) -> bool:
    above = " ".join(clean(cell) for row in grid.head[: found.row] for cell in row)
    return not found.match.has("price", "cost") and not set(_words(above)).isdisjoint(
        words(periods.SALES_WORDS)
    )


def _are_dates(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(not clean(cell).isdigit() and dates.readings(cell) for cell in cells)


def _states_period(grid: CellGrid, found: Recognised) -> bool:
    return any(periods.stated_period(text, grid.saved) for text in titles(grid, found.row))


def _is_total_sold(header: str, grid: CellGrid) -> bool:
    """Such as `Sold last 30 days` or `Units sold Oct 2026`."""
    said = set(_words(header))
    if said.isdisjoint(words(periods.SALES_WORDS)) or not said.isdisjoint(words(_MONEY_WORDS)):
        return False
    return not re.search("[$€£¥%]", header) and periods.stated_period(header, grid.saved) is not None
