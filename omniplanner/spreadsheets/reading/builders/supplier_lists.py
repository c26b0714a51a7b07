"""Suppliers' price lists and invoices, and the warning for one that is read as the store's own list."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.offers import Offer, offer_of, terms_in, with_offer
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of, tidy
from omniplanner.spreadsheets.reading.builders.inputs import overlaid, records
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.stock_parts import CASE_SIZE_MISSING, in_own_unit, with_unit_cost
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.packs import units_in
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, loosely
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CODES = ("sku", "barcode", "supplier_sku")
_NET = re.compile("(?i)net|your")  # a price that the discount is off already
_GIVES = ("cost", "case_pack", "minimum_order", "barcode", "supplier_sku", "lead_time", "landed_cost")
_LEGAL_FORM = re.compile(
    r"(?i)[ ,]+(?:ltd|limited|plc|inc|llc|co|corp|gmbh|ag|kg|sarl|sas|sa|sl|srl|spa|bv)\b\.?"
)

_NO_COSTS = ProblemKind(
    "supplier_list_without_costs",
    "A supplier's list without prices",
    "No column is read as Cost, so none changes.",
)
OTHER_OFFERS = ProblemKind(
    "offers_of_another_supplier",
    "Offers from another supplier",
    "For {products:# product} this is another supplier's offer, so their own supplier and Cost stay: {skus}. "
    "Why shows the offer, and can move the product.",
)
_NOT_STOCKED = ProblemKind(
    "supplier_rows_not_stocked",
    "A supplier's rows that match no product",
    "Left out: {rows:# row} for products that you do not have: {names}.",
)
_COST_ABOVE_PRICE = ProblemKind(
    "supplier_cost_above_price",
    "A supplier's price above your own",
    "The supplier's {cost:,.2f} is above your Price of {price:,.2f}. If it is for a whole case, call its "
    "column Case cost.",
)


def with_supplier_lists(tables: Sequence[Table], store: Store, edited: Store) -> Store:
    """With the lists' terms: in a product's inputs if they are its own supplier's, and else as an offer.

    A list adds no product, and moves none to another supplier. `edited` has the suppliers that were typed.
    """
    for table in tables:
        if not table.fields.keys() & {"cost", "case_cost"} and not table.match.chosen & {"cost", "case_cost"}:
            table.doubt(Topic.COLUMNS, Severity.WARNING, _NO_COSTS(), '--column "Cost=HEADER"')
        products, offers, layers = dict(store.products), dict(store.catalogue.offers), Layers(store)
        others, settled = [], set()
        for (sku, supplier), rows in _rows_by_offer(table, store, edited).items():
            own, known = layers.supplier_name(sku), offers.get(sku, ())
            if supplier and not own:
                typed = str(edited.products.get(sku, Inputs()).typed.get("supplier", ""))
                # The first list for a product without a supplier is taken to be its own.
                is_own = same_firm(supplier, typed) if typed and not _moved(edited, sku) else sku not in settled
            else:
                is_own = not supplier or same_firm(supplier, own)
            if is_own:
                settled.add(sku)
                terms, breaks = _terms(rows, layers.given(sku)[0])
                origin = rows[0].origins[0]
                letters = {key: letter for key, letter in origin.letters.items() if key in _GIVES}
                products[sku] = overlaid(
                    products[sku], Inputs(terms, origins=(origin._replace(letters=letters),))
                )
                if breaks or offer_of(known, own):
                    offers[sku] = with_offer(known, Offer(own, terms_in(products[sku]), breaks, table.file))
                continue
            earlier = offer.terms.read if (offer := offer_of(known, supplier)) else {}
            terms, breaks = _terms(rows, earlier)
            if "cost" in (terms := {**earlier, **terms}):
                offers[sku] = with_offer(known, Offer(supplier, terms_in(Inputs(terms)), breaks, table.file))
                others.append(sku)
        if others and table.sheet != TableKind.SUPPLIER_LIST.sheet:
            table.note(OTHER_OFFERS(products=len(set(others)), skus=listed(others)))
        store = store.with_catalogue(products=products, offers=offers)
    return store


def _moved(edited: Store, sku: str) -> bool:
    """Whether a product that had no supplier was moved to one of its offers."""
    offers = edited.catalogue.offers.get(sku, ())
    return bool(offer_of(offers, "") and offer_of(offers, edited.products[sku].typed.get("supplier")))


def same_firm(one: str, other: str) -> bool:
    return fold(_LEGAL_FORM.sub("", one)) == fold(_LEGAL_FORM.sub("", other))


def _rows_by_offer(table: Table, store: Store, edited: Store) -> dict[tuple[str, str], list[Inputs]]:
    """What each row gives, by SKU and the supplier that it names, in the store's spelling."""
    catalogue, layers = ProductLookup(store.products), Layers(store)
    by_code = defaultdict(list)  # variants may share one
    for sku, each in store.products.items():
        by_code[loosely(str(each.values.get("supplier_sku", "")))].append(sku)
    named = (str(each.values.get("supplier", "")) for each in store.products.values())
    known = dict.fromkeys([*store.catalogue.suppliers, *edited.catalogue.suppliers, *named])
    names = [name for name in table.text("supplier").values if name]
    spelt = {name: next((k for k in (*known, *names) if k and same_firm(k, name)), name) for name in names}
    # A list may name its one supplier in the first row only.
    only = spelt[names[0]] if len(set(spelt.values())) == 1 and table.text("supplier")[0] else ""
    only = "" if table.sheet == TableKind.SUPPLIER_LIST.sheet else only
    found, strangers = defaultdict(list), []
    for index, row in enumerate(records(table, None)):
        read: dict[str, Any] = dict(row.read)
        skus = _products_of(read, catalogue, by_code)
        if not skus:
            strangers.append(next((read[key] for key in (*_CODES, "name") if key in read), ""))
        elif "sku" in read and not catalogue.find(read["sku"]):  # their own code, under our header
            read.setdefault("supplier_sku", read["sku"])
        # Without its quantity, the price of a break would pass for that of any order.
        unusable = row.unreadable.keys() & {WHOLE_ROW, "from_quantity", "minimum_order", "supplier"}
        for sku in skus:
            given = _given(table, index, sku, dict(read), layers.given(sku)[0])
            if not unusable:
                found[sku, spelt.get(read.get("supplier", ""), only)].append(Inputs(given, origins=row.origins))
    if strangers:
        severity = Severity.WARNING if len(strangers) == len(table) else Severity.NOTE
        table.say(severity, _NOT_STOCKED(rows=len(strangers), names=listed(list(dict.fromkeys(strangers)))))
    return found


def _terms(
    rows: Sequence[Inputs], before: Mapping[str, Any]
) -> tuple[dict[str, Any], tuple[tuple[float, float], ...]]:
    """One supplier's terms and price breaks from its rows for a product. `before` are its terms so far."""

    def start(row: Mapping[str, Any]) -> float:
        return float(row.get("from_quantity", 0 if has_from else row.get("minimum_order", 0)))

    has_from = any("from_quantity" in row.read for row in rows)
    given: list[Mapping[str, Any]] = [row.read for row in rows]
    terms: dict[str, Any] = {}
    for row in sorted(given, key=start, reverse=True):  # the smallest quantity wins, and then the last row
        terms |= row
    prices = sorted({start(row): row["cost"] for row in given if "cost" in row}.items())
    smallest = max(terms.get(key, before.get(key, 1)) for key in ("case_pack", "minimum_order"))
    if has_from and prices and prices[0][0] > smallest:
        if before.get("cost", 0) > prices[0][1]:  # the list has only the breaks
            del terms["cost"]
            prices.insert(0, (0, before["cost"]))
        else:
            terms["minimum_order"] = tidy(prices[0][0])
    terms.pop("from_quantity", None)
    return terms, tuple(prices[1:])


def _products_of(read: dict[str, Any], catalogue: ProductLookup, by_code: Mapping[str, list[str]]) -> list[str]:
    for key in filter(read.__contains__, _CODES):
        if key != "supplier_sku" and (sku := catalogue.find(read[key])):
            return [sku]
        if skus := by_code.get(loosely(read[key])):
            return skus
    return [sku] if (sku := catalogue.find(None, read.get("name"))) else []


def _given(table: Table, index: int, sku: str, read: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """What a row gives one product, in that product's unit."""
    for key, finding in in_own_unit(table, index, read, own).items():
        table.warn_lines(table.error(index, key, finding, sku), sku)
    for key in read.keys() & {"cost", "case_cost"} if "discount" in read else ():
        if not _NET.search(table.header(key)):
            read[key] = round(read[key] * (1 - read["discount"]), 10)
    if not with_unit_cost(read, own | _own_terms(read, own)):
        table.warn_lines(table.error(index, "cost", CASE_SIZE_MISSING(), sku), sku)
    elif read.get("cost", 0) > own.get("price", float("inf")):
        finding = _COST_ABOVE_PRICE(cost=read["cost"], price=own["price"])
        table.warn_on_line(finding, table.cell(index, "cost"), sku)
    zero_counts = ("lead_time", "landed_cost")
    return {
        key: read[key]
        for key in (*_GIVES, "from_quantity")
        if read.get(key) or key in read.keys() & zero_counts
    }


def _own_terms(read: dict[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Take a row's pack from the unit that it is sold in, and count its minimum in ours. Returns the pack."""
    bought_in = read.get("purchase_unit", "")
    size = units_in(bought_in, own.get("unit", ""), read.get("case_pack") or own.get("case_pack"))
    if size and size != 1:
        if not symbol_of(bought_in) and size > 1:
            read.setdefault("case_pack", tidy(size))
        for key in read.keys() & {"minimum_order", "from_quantity"}:
            read[key] = tidy(read[key] * size)
    return {key: read[key] for key in ("case_pack",) if key in read}
