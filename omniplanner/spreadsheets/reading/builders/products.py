"""Product tables, each read by itself and then joined."""

from collections.abc import Mapping, Sequence

import numpy as np

from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.offers import Offer, supplier_key, terms_in, with_offer
from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.builders.inputs import added, overlaid, records
from omniplanner.spreadsheets.reading.builders.later_lists import (
    has_costs_as_prices,
    may_be_foreign,
    multiplied,
    warn_of_changes,
)
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.stock_parts import Parts, settled
from omniplanner.spreadsheets.reading.builders.supplier_lists import OTHER_OFFERS, same_firm
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.formats.files import explained
from omniplanner.spreadsheets.reading.layouts.loose_headers import COUNTED
from omniplanner.spreadsheets.reading.layouts.places import is_place
from omniplanner.spreadsheets.reading.parsing.text import barcode_key, listed, quoted
from omniplanner.spreadsheets.reading.table.shared_skus import shared_skus
from omniplanner.spreadsheets.reading.table.typed_table import Parsed, Table

Offers = dict[str, tuple[Offer, ...]]  # by SKU
_SHARED_TOLD = 20

_ROW_WITHOUT_SKU = ProblemKind(
    "row_without_sku", "Rows without a SKU", "This row has no SKU and no Name. Enter one, or delete the row."
)
_REPEATED_SKU = ProblemKind(
    "repeated_sku",
    "Repeated SKUs",
    "The {column} {sku} is repeated: it is also in row {row}, which is the one used. Give each product its "
    "own SKU, or make one row of the two.",
)
_MANY_SHARED_SKUS = ProblemKind(
    "many_shared_skus", "Many shared SKUs", "Rows that share a SKU {outcome} That concerns {skus}."
)
_SHARED_SKU = ProblemKind("shared_sku", "Shared SKUs", "Several rows share {sku}. They {outcome}")
_VARIANTS_SHARE_SKU = ProblemKind(
    "variants_share_sku",
    "Variants that share a SKU",
    "Several rows share {sku}, so this is one product with the first row's name and price, and the stock and "
    "sales of all. The order does not say which variant is needed. To plan each by itself, keep them apart "
    "under File, Files and columns, or with --shared-skus apart.",
)
_PRODUCTS_ONLY_IN_LATER_FILE = ProblemKind(
    "products_only_in_later_file",
    "Products that no earlier file has",
    "No earlier file has {products:# product} of this one: {skus}.",
)
_PRODUCTS_NOT_IN_LATER_FILE = ProblemKind(
    "products_not_in_later_file",
    "Products that a later file lacks",
    "This file lacks {products:# product} of the earlier files: {skus}.",
)


def identities(table: Table) -> Cells[Parsed]:
    """Each row's SKU or, where that is blank, its name."""
    skus = table.parsed("sku")
    if None not in skus.values:
        return skus
    blank = skus.where(lambda sku: sku is None)
    names = table.parsed("name")
    return Cells(skus.values + names.values, np.where(blank, names.codes + len(skus.values), skus.codes))


def read_products(tables: Sequence[Table], base: Mapping[str, Inputs], offers: Offers) -> ProductLookup:
    """Joined on SKU, or else on name. A later table's value wins.

    A product's further rows that name other suppliers are added to `offers`.
    """
    products = dict(base)
    left_out: set[str] = set()
    done: list[Table] = []
    for table in _in_order(tables):
        with explained(table.file, table.sheet):
            rows = _read(table, offers)
            if table.layout.stock_only:  # it still lists what the products file shows to be archived
                rows = {sku: row for sku, row in rows.items() if sku in products or sku not in left_out}
            products = _joined(products, rows, table, done, offers) if products else rows
            limits.check(len(products), limits.PRODUCTS, "products")
        left_out |= table.left_out
        done.append(table)
    return ProductLookup(products, left_out)


def _in_order(tables: Sequence[Table]) -> list[Table]:
    """As given, but a shop's stock by location follows its products file, which only has the total."""

    def place(index: int) -> tuple[bool, int, bool]:
        table = tables[index]
        if table.layout.stock_only:
            same = (
                at
                for at, each in enumerate(tables)
                if each.layout.shop == table.layout.shop and not each.layout.stock_only
            )
            index = max([index, *same])
        return table.choices.adds_stock, index, table.layout.stock_only

    return [tables[index] for index in sorted(range(len(tables)), key=place)]


def _read(table: Table, offers: Offers) -> dict[str, Inputs]:
    skus = identities(table)
    limits.check(sum(map(bool, skus.counts())), limits.PRODUCTS, "products")
    products: dict[str, Inputs] = {}
    shared: dict[str, int] = {}
    sites, seen = table.text("site"), set()
    parts = Parts(table, repeats=len(set(skus.values)) < len(table))
    for index, (sku, row) in enumerate(zip(skus.tolist(), settled(table, records(table, skus)), strict=True)):
        if not isinstance(sku, str):
            if sku is None and WHOLE_ROW not in row.unreadable:
                table.error(index, "sku", _ROW_WITHOUT_SKU())
        elif table.layout.shop:
            if (sku, sites[index]) in seen and not table.layout.row_per_lot:
                shared.setdefault(sku, index)
            seen.add((sku, sites[index]))
            products[sku] = added(products[sku], row) if sku in products else row
        elif sku in products and (offer := _other_offer(table, products[sku], row)):
            offers[sku] = with_offer(offers.get(sku, ()), offer)
        elif parts.takes(sku, index, row):
            products.setdefault(sku, row)
        elif sku in products:
            role, what = ("sku", "SKU") if "sku" in row.read else ("name", "name")
            message = _REPEATED_SKU(column=what, sku=quoted(sku), row=products[sku].origins[0].row)
            error = table.error(index, role, message, sku)
            table.warn_lines(error, error.sku)
        else:
            products[sku] = row
    parts.add_up(products)
    _warn_of_shared(table, shared)
    return products


def _other_offer(table: Table, first: Inputs, row: Inputs) -> Offer | None:
    """The offer in a row that repeats a product, with the same name and stock, for another supplier."""
    own, supplier = (str(each.read.get("supplier", "")) for each in (first, row))
    if (
        not (own and supplier and row.read.get("cost"))
        or row.unreadable
        or supplier_key(own) == supplier_key(supplier)
    ):
        return None
    same = ("name", "price", "on_hand", "location")
    if any(row.read[key] != first.read.get(key) for key in row.read.keys() & same):
        return None
    return Offer(supplier, terms_in(row), (), table.file)


def _warn_of_shared(table: Table, shared: dict[str, int]) -> None:
    for sku in shared_skus(table) if shared else ():
        if sku in shared:
            table.warn_on_line(_VARIANTS_SHARE_SKU(sku=quoted(sku)), table.cell(shared.pop(sku), "sku"), sku)
    what = "are planned as one product, with the first row's name and price, and their stock added up."
    if len(shared) > _SHARED_TOLD:
        message = _MANY_SHARED_SKUS(outcome=what, skus=listed(list(shared)))
        table.warn(message, table.cell(next(iter(shared.values())), "sku"))
        return
    for sku, index in shared.items():
        table.warn(_SHARED_SKU(sku=quoted(sku), outcome=what), table.cell(index, "sku"), sku)


def _joined(
    earlier: dict[str, Inputs], later: dict[str, Inputs], table: Table, done: list[Table], offers: Offers
) -> dict[str, Inputs]:
    catalogue = ProductLookup(earlier)
    matches: dict[str, str] = {sku: sku for sku in later if sku in earlier}  # the earlier key → the later
    for sku, row in later.items():
        if sku not in earlier:
            name = str(row.read.get("name", ""))
            found = catalogue.find(sku if "sku" in row.read else None, name)
            # Two products with SKUs of their own stay apart, also if a careless list gives them one barcode.
            coded = None if found else catalogue.by_barcode(str(row.read.get("barcode", "")))
            if coded and not (coded in later or (_has_own_sku(row) and _has_own_sku(earlier[coded]))):
                found = coded
            if found:
                matches.setdefault(found, sku)
    more_places = _is_place(table) and any(_is_place(each) and each.file == table.file for each in done)
    is_count = table.match.columns.get("on_hand", -1) in table.match.headers.find(COUNTED)
    joined, foreign = {}, may_be_foreign(table, done) and not (more_places or is_count)
    pairs = [(earlier[sku], later[match]) for sku, match in matches.items()]
    misread = multiplied(table, pairs, foreign)
    from_supplier = foreign and has_costs_as_prices(table, pairs)
    misread |= {"price", "on_hand"} - table.match.chosen if from_supplier else set()
    offered: list[str] = []
    for sku, inputs in earlier.items():
        if sku not in matches:
            joined[sku] = inputs
            continue
        row = later[matches[sku]]
        key = sku if "sku" in inputs.read or "sku" not in row.read else matches[sku]
        may_offer = foreign and (from_supplier or "on_hand" not in table.fields)
        if may_offer and (offer := _listed_offer(table, inputs, row, from_supplier)):
            offers[sku] = with_offer(offers.get(sku, ()), offer)
            offered.append(sku)
            joined[sku] = inputs
            continue
        if foreign:
            warn_of_changes(table, key, inputs, row, applied=not from_supplier)
        row = row.without_read(*misread) if misread else row
        both = added(inputs, row) if table.choices.adds_stock or more_places else overlaid(inputs, row)
        joined[key] = both.with_read({"sku": key}) if "sku" in both.read else both
    if offered:
        table.note(OTHER_OFFERS(products=len(offered), skus=listed(offered)))
    matched = set(matches.values())
    new = [sku for sku in later if sku not in matched]
    # The parts of one export have the same columns, and are not meant to match.
    if table.match.is_part and any(each.match.is_part for each in done):
        return joined | {sku: later[sku] for sku in new}
    if matches or all(each.match.headers.texts != table.match.headers.texts for each in done):
        absent = [] if offered or is_count else [sku for sku in earlier if sku not in matches]
        _report_unmatched(table, new, absent, catalogue)
    return joined | {sku: later[sku] for sku in new}


def _listed_offer(table: Table, own: Inputs, row: Inputs, price_is_cost: bool) -> Offer | None:
    """The offer in a later list's row that names another supplier than the product has."""
    ours, theirs = (str(each.read.get("supplier", "")) for each in (own, row))
    cost = row.read.get("cost") or (row.read.get("price") if price_is_cost else None)
    if not (ours and theirs and cost) or same_firm(ours, theirs):
        return None
    return Offer(theirs, terms_in(Inputs({**row.read, "cost": cost})), (), table.file)


def _is_place(table: Table) -> bool:
    return table.match.is_part and is_place(table.sheet or "")


def _has_own_sku(inputs: Inputs) -> bool:
    return "sku" in inputs.read and not barcode_key(str(inputs.read["sku"]))


def _report_unmatched(table: Table, new: list[str], absent: list[str], earlier: ProductLookup) -> None:
    if new:
        message = _PRODUCTS_ONLY_IN_LATER_FILE(products=len(new), skus=listed(new))
        table.warn(message.adding(earlier.hint(new)), sku=new[0] if len(new) == 1 else None)
    if absent:
        message = _PRODUCTS_NOT_IN_LATER_FILE(products=len(absent), skus=listed(absent))
        table.warn(message, sku=absent[0] if len(absent) == 1 else None)
