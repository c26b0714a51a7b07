"""The offers and price breaks, as the Supplier prices sheet that import reads."""

from collections.abc import Iterator

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import Layers
from omniplanner.domain.offers import FROM_QUANTITY, offer_of
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style

_TERMS = {
    "cost": Style.UNIT_MONEY,
    "case_pack": Style.NUMBER,
    "minimum_order": Style.NUMBER,
    "supplier_sku": Style.TEXT,
    "lead_time": Style.COUNT,
    "landed_cost": Style.RATE,
}


def offer_tables(store: Store) -> list[OutputTable]:
    """None for a store without offers."""
    if not store.catalogue.offers:
        return []
    fields = [Field("SKU"), Field("Supplier"), Field(FROM_QUANTITY.title, Style.NUMBER)]
    fields += [Field(PRODUCT_COLUMNS[key].title, style) for key, style in _TERMS.items()]
    return [OutputTable("Supplier prices", fields, list(_rows(store)))]


def _rows(store: Store) -> Iterator[Row]:
    layers = Layers(store)
    for sku, offers in store.catalogue.offers.items():
        supplier = layers.supplier_name(sku)
        own = offer_of(offers, supplier) or offer_of(offers, store.products[sku].read.get("supplier"))
        for offer in offers:
            name = (supplier if offer is own else offer.supplier) or None
            if offer is not own:  # its own terms are under Products
                terms = map({**offer.terms.read, **offer.terms.typed}.get, _TERMS)
                yield (
                    sku,
                    name,
                    None,
                    *(each if isinstance(each, str | int | float) else None for each in terms),
                )
            for quantity, cost in offer.breaks:
                yield sku, name, quantity, cost, *[None] * (len(_TERMS) - 1)
