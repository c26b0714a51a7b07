"""A supplier's or the store's value: its cell, and which products it does not reach."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from omniplanner.domain.columns import DEFAULT_COLUMNS, PRODUCT_COLUMNS, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers, Source, shared_value
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import DASH, Cell

_NAMED = 4  # different values in a tooltip


def default_cell(key: str, own: Inputs, settings: Inputs) -> Cell:
    if fault := own.faults.get(key):
        return Cell("unreadable", "error", tips=(fault.message,))
    column, (value, source) = DEFAULT_COLUMNS[key], shared_value(key, own, settings)
    if value is None or (key == "order_days" and key not in own.values and "order_every" in own.values):
        return DASH
    typed = source is Source.TYPED
    said = f"The file says {column.show(own.read[key])}. " if key in own.read else ""
    tips = source.value.capitalize(), f"{said}Press Delete to take your value away." if typed else ""
    colour = "text" if typed or source is Source.FILE else "muted"
    return Cell(formats.input_value(column, value), colour, typed=typed, tips=tips)


def used_cell(key: str, used: Counter[Value | None], own: Inputs, settings: Inputs) -> Cell:
    """A supplier's cell, given how many of its products use each value."""
    column, cell = DEFAULT_COLUMNS[key], default_cell(key, own, settings)
    given = shared_value(key, own, settings)[0]
    if used.keys() <= {given} or key in own.faults:
        return cell

    def show(value: Value | None) -> str:
        return formats.input_value(column, value) or "none"

    numbers = [value for value in used if isinstance(value, int | float) and formats.is_numeric(column)]
    if len(used) == 1:
        text = show(next(iter(used)))
    elif len(numbers) == len(used):
        text = f"{show(min(numbers))} to {show(max(numbers))}"
    else:
        text = "varies"
    counts = [f"{show(value)} for {counted(count, 'product')}" for value, count in used.most_common(_NAMED)]
    tips = (
        f"In use: {'; '.join(counts)}{', and others' * (len(used) > _NAMED)}.",
        f"A product’s own value wins. Without one it is {show(given)}.",
    )
    return replace(cell, text=text, colour="muted", tips=tips)


def tell_of_exceptions(session: Session, key: str, value: Value | None, skus: Iterable[str]) -> None:
    """A product's own value wins, and a manager who has just set the supplier's would not expect that."""
    if value is None or key not in PRODUCT_COLUMNS:
        return
    store, title = session.store, PRODUCT_COLUMNS[key].title

    def use(others: list[str]) -> None:
        session.type_in([sku for sku in others if sku in session.store.products], key, value)

    def tell(others: list[str]) -> None:
        now, then = session.store.catalogue, store.catalogue
        if others and now.suppliers is then.suppliers and now.settings is then.settings:
            text = (
                f"{title} is set, but it does not reach {counted(len(others), 'product')} with a more "
                "specific value."
            )
            session.tell(text, Tone.NOTE, ("Set it there too", partial(use, others)))

    session.jobs.start("", lambda _: _differing(store, key, value, skus), tell, lane=Lane.DEFAULTS)


def _differing(store: Store, key: str, value: Value, skus: Iterable[str]) -> list[str]:
    layers = Layers(store)
    return [sku for sku in skus if sku in store.products and layers.lookup(sku, key)[0] != value]
