"""Makes Order and Shelf editable in the plan's table, and shows what a change costs."""

from dataclasses import replace
from functools import partial

from omniplanner.domain.units import quantity_text
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid

_COST = "override_cost"
_HOW = "Your own number holds for this morning."


def add_override_columns(session: Session, overrides: Overrides, table: Grid) -> None:
    """Make Order and Shelf editable, and add a column, shown only when needed, for what that costs."""
    for part in ("order", "shelf"):
        position = table.grid.position(part)
        table.grid.columns[position] = _editable(table.grid.columns[position], session, overrides)
    cost = GridColumn(
        _COST,
        "Change costs",
        lambda sku: known.amount if (known := overrides.cost(sku)) else None,
        partial(_cost_cell, overrides),
        numeric=True,
        money=True,
        width=60,
        help="The expected profit that your own Order or Shelf gives up.",
        shown=False,
    )
    table.add_column(cost, after="backroom")

    def follow() -> None:
        table.setColumnHidden(table.grid.position(_COST), not overrides.active)
        table.refresh()

    overrides.changed.connect(follow)


def _editable(column: GridColumn, session: Session, overrides: Overrides) -> GridColumn:
    part, planned = column.key, column.cell
    assert planned is not None

    def typed(sku: str) -> float | None:
        units: float | None = getattr(overrides.active.get(sku), part, None)
        return units

    def cell(sku: str) -> Cell:
        units, own = typed(sku), session.line_before_override(sku)
        if own is None:
            return planned(sku)
        if units is None:
            placed = part == "order" and session.store.site.ordered_on.get(sku) == session.today
            return (
                Cell("done", "faint", tips=("Today’s order to this supplier is placed.",))
                if placed
                else planned(sku)
            )
        if part == "shelf":
            units = min(
                units,
                own.product.measure.quantity(own.product.stock_to_split(session.lines.get(sku, own).order)),
            )
        cost = overrides.cost(sku)
        tips = (
            f"Set by you for this morning. The plan’s was {own.product.measure.text(getattr(own, part))}.",
            cost.sentence if cost else "",
            "Press Delete to take it back.",
        )
        return Cell(quantity_text(units, own.product.measure.unit), "accent", bold=True, typed=True, tips=tips)

    def text(sku: str) -> str:
        units = column.value(sku) if typed(sku) is None else typed(sku)
        return "" if units is None else str(units)

    return replace(
        column, cell=cell, edit=partial(overrides.type_text, part), edit_text=text, help=f"{column.help} {_HOW}"
    )


def _cost_cell(overrides: Overrides, sku: str) -> Cell:
    if sku not in overrides.active:
        return Cell()
    cost = overrides.cost(sku)
    if cost is None or cost.amount is None:
        return Cell("unknown" if cost else "…", "faint", tips=(cost.sentence,) if cost else ())
    return Cell(
        formats.money(cost.amount), "warning" if cost.amount >= 0.005 else "muted", tips=(cost.sentence,)
    )
