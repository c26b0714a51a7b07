"""Whether a product's rows are the same goods, before their stock is added up.

A column may show that they are variants, or that some of them cannot be sold.
"""

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cells, Mask, letter
from omniplanner.spreadsheets.reading.contents.arithmetic import column_numbers
from omniplanner.spreadsheets.reading.contents.roles import distinct, header_mentions, tell
from omniplanner.spreadsheets.reading.layouts.places import FOR_SALE, NOT_FOR_SALE, is_place, is_unsold
from omniplanner.spreadsheets.reading.parsing.dates import readings
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.table.typed_table import CONDITION, PART_ROLES, UNCOUNTED, Table
from omniplanner.spreadsheets.reading.table.variants import OPTIONS, add_options

_VARIANT = (
    "variant|variation|option|size|colour|color|flavour|flavor|scent|Variante|Größe|Groesse|Farbe|taille|"
    "couleur|talla|taglia|colore|maat|kleur|tamanho|cor|rozmiar|kolor|storlek|färg|размер|цвет|サイズ|尺码|颜色"
)
_CONDITION = "status|state|condition|disposition|quality|QA|QC|Zustand|état|statut|estado|stato|stan|状态|状態"
# Columns that differ from row to row, and say nothing of the goods.
_INCIDENTAL = (
    "note|notes|comment|comments|remark|remarks|memo|by|user|staff|who|counter|initials|owner|ID|origin|country|"
    "supplier|vendor|manufacturer|brand|description|Bemerkung|Notiz|Kommentar|Herkunft|von|par|por|remarque|"
    "commentaire|nota|notas|observaciones|opmerking"
)
_MOST_CONDITIONS = 4
_LONGEST_CONDITION = 30
_LONGEST_CODE = 20

_NOT_FOR_SALE = ProblemKind(
    "places_not_for_sale", "Stock that is not for sale", "This stock is not counted: {places}."
)
_ROWS_DIFFER = ProblemKind(
    "stock_rows_differ",
    "A product's rows that may be different goods",
    "The rows of {product} differ under {header}: {values}. How does their stock count?",
)


def tell_rows_apart(table: Table, products: Cells[str]) -> None:
    repeats = len(products.values) < len(table)
    if not repeats and not table.fields.keys() & {"batch", "expires"}:
        return
    columns = _candidates(table)
    variants = [
        at for at in columns if header_mentions(table, at, _VARIANT) and _differs(products, columns[at]).any()
    ]
    _name_variants(table, {at: columns.pop(at) for at in variants})
    if "on_hand" not in table.fields:
        return
    for role in filter(table.fields.__contains__, ("place", "location")):
        places = table.text(role)
        _hold_back(table, places.where(is_unsold), places)
    for index, texts in columns.items():
        held = _held(table, products, index, texts)
        if held.any():
            _add_condition(table, texts)
            flag = fold(texts[int(held.argmax())]) in words(f"{YES}|{NO}")
            _hold_back(table, held, texts.map(f"{table.header(index)}: ".__add__) if flag else texts)
        elif repeats and not variants:
            _ask_about(table, products, index, texts)


def _candidates(table: Table) -> dict[int, Cells[str]]:
    """The status, and the unread columns that are not just figures or dates."""

    def is_label(index: int) -> bool:
        cells = {cell for cell in table.unread[index] if clean(cell)}
        if header_mentions(table, index, f"{_VARIANT}|{NOT_FOR_SALE}|{FOR_SALE}"):
            return True
        has_words = any(np.isnan(number_of(cell)) and not readings(cell) for cell in cells)
        is_status = header_mentions(table, index, _CONDITION)  # whose first rows may all be blank
        return (has_words or is_status) and not header_mentions(table, index, _INCIDENTAL)

    unread = [index for index in table.unread if index not in table.match.ignored and is_label(index)]
    columns = table.load_unread(unread)
    if "status" in table.fields:
        columns[table.match.columns["status"]] = table.fields["status"]
    return {index: distinct(cells.map(clean)) for index, cells in columns.items()}


def _differs(groups: Cells[str], texts: Cells[str]) -> Mask:
    """The rows whose group has more than one of these texts."""
    pairs = np.unique(groups.codes.astype(np.int64) << 32 | texts.codes)
    differs: Mask = (np.bincount(pairs >> 32, minlength=len(groups.values)) > 1)[groups.codes]
    return differs & groups.where(bool)


def _name_variants(table: Table, columns: dict[int, Cells[str]]) -> None:
    """Append these columns to the products' names, which then tell apart variants that share a SKU."""
    if not columns:
        return
    if "name" not in table.fields:
        table.derive("name", "sku", table.fields["sku"])
    for role, (index, texts) in zip(OPTIONS, columns.items(), strict=False):
        table.fields[role] = Cells(list(texts.values), texts.codes)
        table.match.columns[role], table.letters[role] = index, letter(index)
        tell(table, index, "read as the variant", "it tells a product's rows apart")
    add_options(table)


def _held(table: Table, products: Cells[str], index: int, texts: Cells[str]) -> Mask:
    """The rows that are not for sale, such as `Defective` under any header or `yes` under `Blocked`."""
    header, said = table.header(index), set(map(fold, texts.values))
    if said <= {"", *words(YES), *words(NO)}:
        if is_unsold(header):
            return texts.where(lambda text: fold(text) in words(YES))
        return texts.where(lambda text: fold(header) in words(FOR_SALE) and fold(text) in words(NO))
    held = texts.where(is_unsold)
    # `Waste bins` among other kinds of goods is no condition.
    is_condition = (
        said <= {"", *words(FOR_SALE), *words(NOT_FOR_SALE)}
        or header_mentions(table, index, _CONDITION)
        or _differs(products, texts)[held].any()
    )
    return held & is_condition


def _hold_back(table: Table, rows: Mask, names: Cells[str]) -> None:
    if not rows.any():
        return
    for role, value in (("on_hand", "0"), ("available", "0"), ("committed", "")):
        if role in table.fields:
            table.fields[role] = table.fields[role].put(rows, value)
    table.fields[UNCOUNTED] = table.fields.get(UNCOUNTED, Cells.same("", len(table))).put(rows, "yes")
    table.note(_NOT_FOR_SALE(places=listed(list(dict.fromkeys(names.take(rows).values)))))


def _add_condition(table: Table, texts: Cells[str]) -> None:
    table.fields[CONDITION] = table.text(CONDITION).combine(texts, lambda *both: " ".join(both))


def _ask_about(table: Table, products: Cells[str], index: int, texts: Cells[str]) -> None:
    """Ask about a column that tells a product's rows apart in words that are not known."""
    if not _differs(products, texts).any():
        return
    names = distinct(products.combine(table.text("name"), lambda *both: "\n".join(both) if both[0] else ""))
    counted = ~table.filled([UNCOUNTED])
    rows = np.flatnonzero(counted)[_differs(names.take(counted), texts.take(counted))]
    if not len(rows):
        return
    values = texts.take(rows).values
    if all(fold(value) in ("", *words(FOR_SALE)) or is_place(value) for value in values):
        if "" not in values:
            _add_condition(table, texts)
        return
    in_parts = any(_differs(products, distinct(table.text(role)))[rows].all() for role in PART_ROLES)
    few = len(texts.values) <= _MOST_CONDITIONS and max(map(len, values)) <= _LONGEST_CONDITION
    few &= not any(map(str.isdigit, "".join(values)))
    if not few and max(map(len, values)) > _LONGEST_CODE:
        return  # free text, so that the rows are reported as a repeated SKU
    if in_parts and (not few or ("" in values and not header_mentions(table, index, _CONDITION))):
        return
    stock = column_numbers(table, table.fields["on_hand"]) * counted
    own = products.codes == products.codes[rows[0]]
    answers = {"all": f"Add them up: {stock[own].sum():,g} units"}
    left_out = {}
    for value in values if few else ():
        same, said = texts.where(value.__eq__), quoted(value)
        left_out[f"only {fold(value)}"] = f"Only {said} can be sold", ~same
        if len(values) > 2:
            left_out[f"not {fold(value)}"] = f"All but {said} can be sold", same
    answers |= {key: f"{text}: {stock[own & ~out].sum():,g} units" for key, (text, out) in left_out.items()}
    answers["apart"] = "Each is a product of its own"
    finding = _ROWS_DIFFER(
        product=quoted(products[rows[0]]), header=quoted(table.header(index)), values=listed(values, 4)
    )
    answer = table.ask(f"rows {fold(table.header(index))}", finding, answers, table.header_cell(index))
    if answer == "apart":
        _name_variants(table, {index: texts})
        return
    _add_condition(table, texts)
    if answer in left_out:
        _hold_back(table, left_out[answer][1], texts)
