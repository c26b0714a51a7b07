"""A product's inputs as cells: what each shows, where it comes from, and what typing in it does."""

from collections.abc import Sequence
from dataclasses import replace

from omniplanner.domain.columns import ORDER_COLUMNS, PRODUCT_COLUMNS, Column, Kind, Value
from omniplanner.domain.layers import Source
from omniplanner.domain.problems import UserError
from omniplanner.domain.resolve import lacking_inputs
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_text, tidy
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import Cell

# The SKU is how a product is found again, so it is not edited.
EDITABLE = {key: column for key, column in PRODUCT_COLUMNS.items() if key != "sku"}
_QUANTITIES = ("on_hand", "on_order", "on_shelf", "owed", "case_pack", "minimum_order")
_AMOUNT = Column("quantity", "The quantity", Kind.NUMBER, "")


def parse(column: Column, text: str) -> Value | None:
    """What was typed, or None for a blank. Raises `UserError`."""
    from omniplanner.spreadsheets.reading import parse_typed

    value = parse_typed(column, text)
    if value is not None and (objection := column.objection(value)):
        raise UserError(objection)
    return value


def type_text(session: Session, key: str, skus: Sequence[str], text: str) -> None:
    column = EDITABLE[key]
    if column.kind is Kind.COUNT:
        session.type_in(skus, key, parse_quantity(session.store, skus, text, column.title, column))
    else:
        session.type_in(skus, key, parse(column, text))


def parse_quantity(
    store: Store, skus: Sequence[str], text: str, title: str, column: Column = ORDER_COLUMNS["quantity"]
) -> float | None:
    """A quantity of these products, with decimals and its unit where they have one. Raises `UserError`."""
    from omniplanner.workspace.edits import column_for

    value = parse(replace(column_for(column, store, skus), title=title), in_own_unit(store, skus, text))
    return tidy(round(value, 3)) if isinstance(value, int | float) else None


def in_own_unit(store: Store, skus: Sequence[str], text: str) -> str:
    """`250 g` or `2 cases` as a number of the products' own unit. Any other text stays as it is."""
    from omniplanner.spreadsheets.reading.builders.conversions import Conversions
    from omniplanner.spreadsheets.reading.table.written_units import split_unit

    number, unit = split_unit("quantity", text.strip())
    conversions = Conversions(store, Store()) if unit else None
    factors = {conversions.factor(sku, unit) for sku in skus} if conversions else set()
    if len(factors) != 1 or not (factor := factors.pop()):
        return text
    amount = parse(_AMOUNT, str(number))
    return f"{amount * factor:.9f}" if isinstance(amount, int | float) else text


def value_of(session: Session, key: str, sku: str) -> Value | None:
    """None for a cell that could not be read: it never takes a default."""
    inputs = session.store.products[sku]
    if (units := _on_open_orders(session, key, sku)) is not None:
        return units
    if key in inputs.typed:
        return inputs.typed[key]
    if key in inputs.unreadable:
        return None
    return inputs.read[key] if key in inputs.read else session.layers.lookup(sku, key)[0]


def edit_text(session: Session, key: str, sku: str) -> str:
    return EDITABLE[key].show(value_of(session, key, sku))


def faulty_inputs(session: Session, sku: str) -> list[str]:
    """The inputs of a refused product that are unreadable, or required and missing."""
    if sku not in session.refused:
        return []
    given = session.layers.given(sku)[0]
    unreadable = [key for key in session.store.products[sku].faults if key in EDITABLE]
    return unreadable + [key for key in lacking_inputs(given) if key not in unreadable]


def input_cell(session: Session, key: str, sku: str) -> Cell:
    column, inputs = EDITABLE[key], session.store.products[sku]
    if key in faulty_inputs(session, sku):
        fault = inputs.faults.get(key)
        cure = fault.message if fault else f"{column.title} is needed. Type it here."
        return Cell("unreadable" if fault else "missing", "error", tips=(cure,))
    if (units := _on_open_orders(session, key, sku)) is not None:
        return Cell(formats.number(units), "muted", tips=("From the open orders, under Orders > Deliveries.",))
    value, source = session.layers.lookup(sku, key)
    if value is None:
        return Cell(tips=(f"Left blank: {column.blank}",) if column.blank else ())
    tips = [source.value.capitalize()]
    if source is Source.TYPED:
        before = f"The file says {column.show(inputs.read[key])}. " if key in inputs.read else ""
        tips.append(f"{before}Press Delete to take your value away.")
    own = source in (Source.TYPED, Source.FILE)
    text = formats.input_value(column, value)
    if key in _QUANTITIES and isinstance(value, int | float) and (unit := session.store.catalogue.unit_of(sku)):
        text = "" if source is Source.DEFAULT else quantity_text(value, unit)
    return Cell(text, "text" if own else "muted", typed=source is Source.TYPED, tips=tuple(tips))


def _on_open_orders(session: Session, key: str, sku: str) -> float | None:
    """Open orders with dates take the place of a product's On order."""
    product = session.products.get(sku) if key == "on_order" else None
    if product is None or not product.arrivals:
        return None
    units = product.measure.quantity(product.position - product.on_hand)
    return None if units == session.layers.lookup(sku, key)[0] else units


def source_text(session: Session, key: str, sku: str) -> str:
    """Where an input comes from, or what its being blank means."""
    if key in faulty_inputs(session, sku):
        return "type a value"
    if _on_open_orders(session, key, sku) is not None:
        return "from the open orders"
    value, source = session.layers.lookup(sku, key)
    if value is not None:
        return "from your sales" if source is Source.SALES else source.value
    if key == "cost":
        return "from Assumed margin"
    return "" if key.endswith("_demand") else EDITABLE[key].blank
