"""Finds the product that each row of sales is for, and what is kept of the rows that have none."""

import re
from collections import defaultdict
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.contents.sold_columns import splits
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, loosely, words
from omniplanner.spreadsheets.reading.table.row_kinds import ask_if_sold
from omniplanner.spreadsheets.reading.table.typed_table import PLAIN_NAME, VARIANT, Parsed, Table

OTHER_ITEMS = "(other items)"  # stands in the sales for names that were typed once and match no product
_WEEK = 7  # days that a table must span, before a name on one row is taken for free text
_CHANGEOVER = 7  # days on which an old and a new SKU may both sell
_NO_REAL_CODE = re.compile(r"[\D09]+").fullmatch  # such as MISC, 0 or 9999
# From where a name goes on with what a buyer wrote: a new line, a label, an email address or a phone number.
_FREE_TEXT = re.compile(r"(?s)(?:[\r\n]|(?: - |[,;(|])[^,;(|:]{1,30}:\s|[^\s@]{1,64}@\w|\+\d[\d ()-]{7}).*")
_REMARK = re.compile(r" - |[(:]")

_SALES_MATCH_NO_PRODUCT = ProblemKind(
    "sales_match_no_product",
    "Sales that match no product",
    "The sales of {count:# SKU} match no product: {skus}.",
)
_SKU_CHANGED = ProblemKind(
    "sku_changed",
    "Sales under an earlier SKU",
    "The sales of {skus} count for the products that have the same names: {products}.",
)
_SECOND_SKU = ProblemKind(
    "second_sku",
    "Sales under a second SKU?",
    "No product has the SKU {skus}, but {products} has the same name and sold at the same time. Do these "
    "sales count for it?",
)


def leave_out_charges(table: Table, catalogue: ProductLookup) -> None:
    """Tips, custom amounts, shipping and the like. A product of that name has a SKU, or is in the list."""
    if "name" not in table.fields or (has_sku := table.filled(["sku"])).all():
        return
    charges = frozenset(words(row_words.CHARGES))
    names = table.text(PLAIN_NAME if PLAIN_NAME in table.fields else "name")
    rows = ~has_sku & names.where(
        lambda name: fold(_REMARK.split(name)[0]) in charges and not catalogue.find_any(name)
    )
    if rows.any() and catalogue.products:
        rows &= ~table.text("name").put(~rows, "").where(catalogue.find_any)
    table.leave_out(rows, "tips, custom amounts and charges")


def blank_catch_all_skus(table: Table, catalogue: ProductLookup) -> None:
    """A code that no product has, and under which different things are sold, is no SKU."""
    if not {"sku", "name"} <= table.fields.keys():
        return
    if not splits(table.fields["name"].codes, table.fields["sku"].codes) or not any(table.fields["sku"].values):
        return
    skus, names = table.text("sku"), table.text("name")
    if catalogue.products:
        rows = skus.where(lambda sku: sku and not catalogue.find(sku) and sku not in catalogue.left_out)
    else:
        rows = skus.where(_NO_REAL_CODE)
    if not rows.any():
        return
    rows &= names.where(bool)
    pairs = skus.take(rows).combine(names.take(rows), lambda *both: both)
    first, last = _spans(pairs.codes, np.arange(len(pairs.codes)), len(pairs.values))
    sold_as = grouped((pairs.values[code][0], code) for code in np.argsort(pairs.counts())[::-1].tolist())

    def are_unrelated(one: int, other: int) -> bool:
        """They share no word, and the one did not replace the other."""
        terms = [set(loosely(pairs.values[code][1]).split()) for code in (one, other)]
        return terms[0].isdisjoint(terms[1]) and max(first[[one, other]]) < min(last[[one, other]])

    catch_all = {
        sku
        for sku, codes in sold_as.items()
        if len({catalogue.find(None, pairs.values[code][1]) for code in codes} - {None}) > 1
        or (_NO_REAL_CODE(sku) and any(are_unrelated(*two) for two in combinations(codes[:4], 2)))
    }
    if catch_all:
        table.fields["sku"] = table.fields["sku"].put(rows & skus.where(catch_all.__contains__), "")


def products_sold(
    table: Table, named: Cells[Parsed], day: NDArray[Any], catalogue: ProductLookup, index: dict[str, int]
) -> NDArray[Any]:
    """Each row's product, as a number in `index`, which grows. `named` holds its SKU or else its name."""
    rows = np.full(len(named.values), -1)
    rows[named.codes] = np.arange(len(table), dtype=np.int32)  # any row will do
    names, has_sku = table.text("name"), table.filled(["sku"])
    plain, variants = table.text(PLAIN_NAME), table.text(VARIANT)
    keys: dict[int, str] = {}
    lost_skus: dict[int, str] = {}  # → the name beside it
    lost_names: list[int] = []
    for code in np.flatnonzero(rows >= 0).tolist():
        text, row = str(named.values[code]), int(rows[code])
        found = catalogue.find(text if has_sku[row] else None, names[row]) or catalogue.find_any(text)
        if not found and not has_sku[row] and plain[row] and text not in catalogue.left_out:
            found = catalogue.find_variant(plain[row], variants[row])
        keys[code] = found or text
        if not found and text not in catalogue.left_out:
            if has_sku[row]:
                lost_skus[code] = names[row]
            else:
                lost_names.append(code)
    keys |= _earlier_skus(table, named, day, catalogue, keys, lost_skus)
    if lost_names:
        keys |= _kept_names(named, day, lost_names, index, bool(catalogue.products))
    unknown = [keys[code] for code in sorted([*lost_skus, *lost_names]) if keys[code] not in catalogue.products]
    if unknown and catalogue.products:
        unknown = list(dict.fromkeys(unknown))
        message = _SALES_MATCH_NO_PRODUCT(count=len(unknown), skus=listed(unknown))
        table.warn(message.adding(catalogue.hint(unknown)))
    numbers = np.zeros(len(named.values), np.int32)
    numbers[list(keys)] = [index.setdefault(key, len(index)) for key in keys.values()]
    return numbers[named.codes]


def _kept_names(
    named: Cells[Parsed], day: NDArray[Any], codes: list[int], index: dict[str, int], has_products: bool
) -> dict[int, str]:
    """One spelling of each name. Beside a list of products, without what may be free text."""
    counts = named.counts()
    spellings = {loosely(key): key for key in index}
    is_long = has_products and np.ptp(day) >= _WEEK
    kept = {}
    for code in sorted(codes, key=lambda code: -counts[code]):
        name = str(named.values[code])
        if has_products:
            name = _FREE_TEXT.sub("", name).strip(" -,;(") or OTHER_ITEMS
        if is_long and counts[code] == 1 and loosely(name) not in spellings:
            name = OTHER_ITEMS
        kept[code] = spellings.setdefault(loosely(name), name)
    return kept


def _earlier_skus(
    table: Table,
    named: Cells[Parsed],
    day: NDArray[Any],
    catalogue: ProductLookup,
    keys: dict[int, str],
    lost: dict[int, str],
) -> dict[int, str]:
    """For SKUs that no product has: the only product of the same name, if its own SKU followed them."""
    heirs: dict[str, list[int]] = defaultdict(list)
    for code, name in lost.items() if catalogue.products else ():
        if (product := catalogue.find(None, name)) and not catalogue.with_zeros(keys[code]):
            heirs[product].append(code)
    if not heirs:
        return {}
    first, last = _spans(named.codes, day, len(named.values))
    own = {key: code for code, key in keys.items()}

    def take_turns(codes: list[int]) -> bool:
        return all(
            last[old] - first[new] < min(_CHANGEOVER, (last[new] - first[old]) / 4)
            for old, new in pairwise(sorted(codes, key=first.__getitem__))
        )

    moved: dict[int, str] = {}
    unsure: dict[int, str] = {}
    for product, codes in heirs.items():
        if take_turns(codes):  # several at once are variants, which the list lacks
            is_sure = product not in own or take_turns([*codes, own[product]])
            (moved if is_sure else unsure).update(dict.fromkeys(codes, product))

    def both(found: dict[int, str]) -> dict[str, str]:
        return {"skus": listed([keys[code] for code in found]), "products": listed(list(found.values()))}

    rows = np.isin(named.codes, list(unsure))
    if unsure and ask_if_sold(table, "second-skus", _SECOND_SKU(**both(unsure)), rows, likely=True):
        moved |= unsure
    if moved:
        table.note(_SKU_CHANGED(**both(moved)))
    return moved


def _spans(codes: NDArray[Any], when: NDArray[Any], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The least and the greatest `when` of each code."""
    first, last = np.full(count, when.max(initial=0), when.dtype), np.zeros(count, when.dtype)
    np.minimum.at(first, codes, when)
    np.maximum.at(last, codes, when)
    return first, last
