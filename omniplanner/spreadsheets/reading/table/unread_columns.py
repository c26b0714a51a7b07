"""Tells what was made of a table's headers, so that no column is ignored or mistaken in silence."""

import re
from collections.abc import Mapping

from omniplanner.domain.columns import DEFAULT_COLUMNS, Column
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, quoted, words
from omniplanner.spreadsheets.reading.synonyms import COLUMNS, SYNONYMS, headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CLOSE = 0.8
_MONEY = re.compile(r"[$€£¥]|[.,](?!00)\d\d$")
_TAX = "Tax|VAT|Tax rate|VAT rate|Sales tax|MwSt|MwSt-Satz|TVA|IVA|BTW|KDV"

_TRANSLATED_EXPORT = ProblemKind.of(
    "translated_export", "This looks like {export} in another language, so {pairs}."
)
_SALES_COLUMN_READ_AS_UNITS = ProblemKind.of(
    "sales_column_read_as_units",
    "The column “Sales” is taken for units sold. If it holds money, the units must be in another.",
)
COLUMNS_NOT_READ = ProblemKind(
    "columns_not_read", "Columns that are not used", "These columns were not read: {headers}."
)
_TWO_COLUMNS_FIT = ProblemKind.of(
    "two_columns_fit",
    "Both {first} in column {first_letter} and {second} in column {second_letter} could be {title}.{outcome}",
)
COLUMN_NOT_RECOGNISED = ProblemKind(
    "column_not_recognised",
    "Columns whose meaning is not known",
    "The column {header} was not read. Is it {title}?",
)
_SETTING_AMONG_PRODUCTS = ProblemKind(
    "setting_among_products",
    "A setting among the products",
    "The column {header} was not read. Put it under Settings or Suppliers.",
)


def report_headers(table: Table) -> None:
    made, texts = table.match, table.match.headers.texts
    if made.by_position:
        found = {**made.columns, **{role: next(iter(each.values())) for role, each in made.located.items()}}
        pairs = [
            f"{each.title} is {quoted(texts[found[key]])}"
            for key, each in COLUMNS[table.kind].items()
            if key in found
        ]
        message = _TRANSLATED_EXPORT(export=table.layout.name, pairs=", ".join(pairs))
        table.doubt(Topic.COLUMNS, Severity.NOTE, message, '--column "On hand=HEADER"')
    if table.layout.shop or table.kind is TableKind.SETTINGS or made.beside_products:
        return  # an export has dozens of columns that nobody expects to be read
    if "units" in made.columns and "units" not in made.chosen and fold(texts[made.columns["units"]]) == "sales":
        message = _SALES_COLUMN_READ_AS_UNITS()
        is_money = any(map(_MONEY.search, table.text("units").values[:100])) and not made.has("unit")
        severity = Severity.ERROR if is_money else Severity.WARNING
        table.doubt(Topic.COLUMNS, severity, message, '--column "Units=HEADER"')
    used = {*made.used, *label_columns(table).values()}
    unread = [index for index, text in enumerate(texts) if text and index not in used]
    plain = [texts[index] for index in unread if not _doubt_about(table, index)]
    if plain:
        table.note(COLUMNS_NOT_READ(headers=listed(plain, 12)))


def label_columns(table: Table) -> dict[str, int]:
    """By key, the columns of a shop's own list of sales that say which style and category a product is in."""
    made = table.match
    if table.kind is not TableKind.SALES or made.layout.shop or made.beside_products:
        return {}
    listings, used = headers_of(TableKind.PRODUCTS), made.used
    found = {key: set(made.headers.find(listings[key])) - used for key in ("style", "category")}
    return {key: min(columns) for key, columns in found.items() if columns}


def nearest(header: str, columns: Mapping[str, Column]) -> Column | None:
    """The column that `header` may be a misspelling or a variation of."""
    from difflib import SequenceMatcher

    word = fold(header)[:80]
    if word in words(_TAX):  # the rate alone does not say whether Price includes it
        return columns.get("tax_in_price")
    likeness = {}
    for key, column in columns.items():
        title = fold(column.title)
        known = (each for each in (title, *words(SYNONYMS.get(key, ""))) if abs(len(each) - len(word)) <= 3)
        ratios = (SequenceMatcher(None, word, each).ratio() for each in known if len(each) > 3 or each == title)
        likeness[key] = max(max(ratios, default=0), _CLOSE if len(title) > 3 and title in word else 0)
        if sorted(word) == sorted(title):
            likeness[key] = 1
    best = max(likeness, key=likeness.__getitem__, default=None)
    return columns[best] if best and likeness[best] >= _CLOSE else None


def _doubt_about(table: Table, index: int) -> bool:
    made, texts = table.match, table.match.headers.texts
    header, cell = texts[index], table.header_cell(index)
    for key, listing in headers_of(table.kind).items():
        if key in made.columns and key not in made.chosen and index in made.headers.find(listing):
            title, taken = COLUMNS[table.kind][key].title, made.columns[key]
            twice = fold(header) == fold(texts[taken])
            if not twice and (
                fold(texts[taken]) == fold(title) or key in ("name", "category", "barcode", "available")
            ):
                return False
            message = _TWO_COLUMNS_FIT(
                first=quoted(texts[taken]),
                first_letter=letter(taken),
                second=quoted(header),
                second_letter=letter(index),
                title=title,
                outcome="" if twice else " The former was read.",
            )
            severity = Severity.ERROR if twice else Severity.WARNING
            table.doubt(Topic.COLUMNS, severity, message, f'--column "{title}={letter(index)}"', cell)
            return True
    wanted = {
        key: each for key, each in COLUMNS[table.kind].items() if not made.has(key) and key not in made.chosen
    }
    # `Unit` is a part of too many headers, such as `Unit price`, and `Barcode` changes no number.
    wanted = {
        key: each
        for key, each in wanted.items()
        if key not in ("unit", "barcode", "expires", "available", "discount")
        and not (table.kind is TableKind.SALES and key in ("price", "full_price"))
    }
    if column := nearest(header, wanted):
        message = COLUMN_NOT_RECOGNISED(header=quoted(header), title=column.title)
        table.doubt(Topic.COLUMNS, Severity.WARNING, message, f'--column "{column.title}={header}"', cell)
    elif table.kind is TableKind.PRODUCTS and fold(header) in {
        fold(each.title) for each in DEFAULT_COLUMNS.values()
    }:
        table.warn(_SETTING_AMONG_PRODUCTS(header=quoted(header)), cell)
        return True
    return column is not None
