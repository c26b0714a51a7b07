"""The columns of the table of products. Its rows are SKUs."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from omniplanner.domain.columns import Kind
from omniplanner.domain.product import Product
from omniplanner.domain.units import quantity_text
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.ui.pages.plan.sold_columns import coming_column, sold_columns
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn, total_of

METHOD_HELP = {
    Method.HEURISTIC: "A rule (the heuristic) that is usually close to the best. Optimise to get the best.",
    Method.EXACT: "The plan with the highest expected profit, solved exactly.",
    Method.LOOKAHEAD: "This product is too large to solve exactly. The lookahead method is usually very close.",
}
_METHOD_COLOURS = {Method.EXACT: "accent", Method.LOOKAHEAD: "warning"}
_MARKS = "A dot marks a warning or an error. A bar marks the plan: green if optimal, amber if near-optimal."
_AS_TEXT = (Kind.PATTERN, Kind.WEEKDAYS, Kind.FLAG)
_SHOWN = ("supplier", "price", "cost", "store_demand", "online_demand", "lead_time", "order_days", "case_pack")
_WIDTHS = {"name": 214, "order_days": 104, "supplier": 170, "category": 120}
_ADDED_UP = ("order", "shelf", "backroom", "order_value", "weekly_profit")
_KIT = Cell("kit", "faint", tips=("Its parts are ordered in its place.",))


def product_columns(session: Session) -> list[GridColumn]:
    editable = {key: _input_column(session, key) for key in input_cells.EDITABLE}
    name, on_hand = editable.pop("name"), editable.pop("on_hand")
    order, value, *rest = _plan_columns(session)
    warnings = partial(_warnings, session)

    def product_of(sku: str) -> Product | None:
        return session.products.get(sku)

    stock = total_of(
        lambda sku: product.measure.quantity(product.stock) if (product := product_of(sku)) else None
    )
    return [
        GridColumn("sku", "SKU", str, partial(_sku, session), 72, help=_MARKS),
        name,
        replace(on_hand, cell=partial(_on_hand, session), width=50, two_lines=True, total=stock),
        coming_column(product_of),
        order,
        value,
        _transfer_column(session),
        *(replace(each, shown=False) if each.key == "sold_90" else each for each in sold_columns(product_of)),
        *rest,
        GridColumn("warnings", "Warnings", lambda sku: warnings(sku).text, warnings, 280),
        *editable.values(),
    ]


def _transfer_column(session: Session) -> GridColumn:
    """What today's transfers add to the shown site, less what they take. Shown only in a chain."""

    def net(sku: str) -> float | None:
        here, moved = session.shown.name, session.transfers_of(sku)
        return (
            sum(each.quantity * ((each.destination == here) - (each.source == here)) for each in moved) or None
        )

    def cell(sku: str) -> Cell:
        if (units := net(sku)) is None:
            return DASH
        return Cell(
            ("+" if units > 0 else "−") + quantity_text(abs(units), session.store.catalogue.unit_of(sku)),
            bold=True,
        )

    about = "Units that other sites send here today, or with a minus those that leave. See Orders > Transfers."
    return GridColumn("transfer", "Transfer", net, cell, 54, True, about, shown=False, total=total_of(net))


def _plan_columns(session: Session) -> list[GridColumn]:
    def column(
        key: str, title: str, cell: Callable[[Line], Cell], width: int, help: str, **rest: Any
    ) -> GridColumn:
        """A column made from each product's line, blank where there is none."""
        field = key.removesuffix("_day")  # "next_order" is also an input's key

        def value_of(sku: str) -> Any:
            if (line := session.lines.get(sku)) is None:
                return None
            value = getattr(line, field)
            return line.product.measure.quantity(value) if key in ("order", "shelf", "backroom") else value

        def cell_of(sku: str) -> Cell:
            if (line := session.lines.get(sku)) is None:
                return _KIT if key == "order" and session.is_kit(sku) else Cell()
            return cell(line)

        total = total_of(value_of) if key in _ADDED_UP else None
        return replace(GridColumn(key, title, value_of, cell_of, width, True, help, total=total), **rest)

    return [
        column("order", "Order", _order, 54, "Units to order today."),
        column(
            "order_value",
            "Order value",
            _order_value,
            60,
            "What today’s order costs.",
            two_lines=True,
            show_total=formats.money,
            money=True,
        ),
        column("shelf", "Shelf", partial(_units, "shelf"), 48, "Units to have on the shelf this morning."),
        column(
            "backroom",
            "Backroom",
            partial(_units, "backroom"),
            48,
            "Units to keep for online orders.",
            two_lines=True,
        ),
        column("arrives", "Arrives", _arrives, 96, "When today’s order is delivered.", numeric=False),
        column("method", "Method", _method, 104, "How this plan was found.", numeric=False),
        column(
            "next_order_day",
            "Next order day",
            _next_order,
            104,
            "The first order day from the plan date on.",
            numeric=False,
            shown=False,
        ),
        column(
            "weekly_profit",
            "Weekly profit",
            _profit,
            100,
            "In the long run. It is blank until a product is optimised, and can stay blank where demand comes "
            "from sales. The Profit tab has it for those too.",
            shown=False,
            show_total=formats.money,
            money=True,
        ),
    ]


def _input_column(session: Session, key: str) -> GridColumn:
    column = input_cells.EDITABLE[key]
    text = partial(input_cells.edit_text, session, key)
    return GridColumn.of(
        column,
        text if column.kind in _AS_TEXT else partial(input_cells.value_of, session, key),
        partial(input_cells.input_cell, session, key),
        width=190 if key.endswith("_pattern") else _WIDTHS.get(key, 72),
        numeric=formats.is_numeric(column),
        shown=key in ("name", "on_hand", *_SHOWN),
        edit=partial(input_cells.type_text, session, key),
        edit_text=text,
        money=column.kind is Kind.MONEY,
    )


def _remarks(session: Session, sku: str) -> tuple[tuple[str, ...], str]:
    """A product's errors and warnings, and their colour if one asks for a check."""
    cautions = session.cautions(sku)
    warnings = tuple(dict.fromkeys((*cautions, *session.warnings(sku))))
    if errors := session.errors(sku):
        return (*(error.message for error in errors), *warnings), "error"
    return warnings, "warning" if cautions else ""


def _sku(session: Session, sku: str) -> Cell:
    """With marks for Warnings and Method, which are past the edge of a small screen."""
    (remarks, tone), line = _remarks(session, sku), session.lines.get(sku)
    if line is None:
        return Cell(sku, "muted", dot=tone, tips=remarks)
    method = f"{formats.METHODS[line.method]}: {METHOD_HELP[line.method]}"
    return Cell(sku, "muted", dot=tone, stripe=_METHOD_COLOURS.get(line.method, ""), tips=(*remarks, method))


def _warnings(session: Session, sku: str) -> Cell:
    remarks, tone = _remarks(session, sku)
    return Cell(" ".join(remarks), tone or "muted", tips=remarks)


def _on_hand(session: Session, sku: str) -> Cell:
    """With today's delivery, so that Shelf and Backroom are seen to add up."""
    cell, product = input_cells.input_cell(session, "on_hand", sku), session.products.get(sku)
    if product is None or product.stock == product.on_hand:
        return cell
    due = product.measure.text(product.stock - product.on_hand)
    tip = f"Shelf and Backroom count on the delivery of {due} that is due today."
    return replace(cell, aside=f"+{due}", tips=(tip, *cell.tips))


def _units(place: str, line: Line) -> Cell:
    count = getattr(line, place)
    return Cell(line.product.measure.text(count), "text" if count else "faint")


def _order(line: Line) -> Cell:
    return (
        Cell(line.product.measure.text(line.order), bold=True)
        if line.order
        else Cell("–", "faint", tips=(formats.no_order(line),))
    )


def _day(when: date | None) -> Cell:
    return Cell(formats.day(when), tips=(formats.long_day(when),)) if when else Cell()


def _arrives(line: Line) -> Cell:
    return Cell("At once") if line.arrives == line.product.today else _day(line.arrives)


def _next_order(line: Line) -> Cell:
    return _day(line.next_order)


def _order_value(line: Line) -> Cell:
    return Cell(formats.money(line.order_value)) if line.order else DASH


def _profit(line: Line) -> Cell:
    return DASH if line.weekly_profit is None else Cell(formats.money(line.weekly_profit))


def _method(line: Line) -> Cell:
    tone = _METHOD_COLOURS.get(line.method, "")
    return Cell(formats.METHODS[line.method], tone or "muted", pill=tone, tips=(METHOD_HELP[line.method],))
