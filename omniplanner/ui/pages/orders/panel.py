"""One order, line by line."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter

from PySide6.QtWidgets import QFrame, QWidget

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.product import Product
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.domain.units import quantity_text, tidy, total_words
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.planning.wording import supplier_name
from omniplanner.ui.pages.orders.order_list import TONES
from omniplanner.ui.pages.plan.name_width import NameWidth
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.pages.plan.sold_columns import SOLD_KEYS, coming_column, sold_columns
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import EmptyState, Grow, Remark, ShortLabel, column, holder, row, stack
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid, finish_typing
from omniplanner.ui.widgets.page_parts import (
    FILLER,
    GridOrEmpty,
    SessionGrid,
    fit_skus,
    money_column,
    set_kind,
    show_column,
    show_rows,
)
from omniplanner.workspace.order_entries import OrderEntry

_GUESSED = "Guessed from the Assumed margin, so the purchase order gives no price."
_HOW = "Double-click a cell to set your own number. Delete takes it back."

_ORDER_ALREADY_PLACED = ProblemKind.of(
    "order_already_placed", "This order is placed. Change what is still to come under Deliveries."
)


class OrderPanel(QFrame):
    """`buttons` stand in its heading. `nothing` shows while no order is chosen."""

    def __init__(self, session: Session, overrides: Overrides, nothing: EmptyState, *buttons: QWidget) -> None:
        super().__init__()
        self._session, self._overrides = session, overrides
        self._entry: OrderEntry | None = None
        self.setProperty("kind", "card")
        self.name, self.facts, self.remark = ShortLabel(kind="heading"), Remark("muted"), Remark()
        self.table = SessionGrid(session, self._columns(), "The order’s products")
        self._name_width = NameWidth(self.table, "last_sale", "order_name_dragged")
        self.table.current_changed.connect(self._show_note)
        self._overrides.changed.connect(self._show_note)
        self.note = Remark("small")
        self.note.setContentsMargins(10, 6, 10, 4)
        self._empty = EmptyState("orders")
        head = column(row(Grow(self.name), *buttons), self.facts, self.remark, gap=4, margins=(10, 8, 10, 6))
        content = holder(column(head, GridOrEmpty(self.table, self._empty), self.note, gap=0))
        self._stack = stack(nothing, content)
        self.setLayout(column(self._stack, margins=(1, 1, 1, 3)))

    def show_entry(self, entry: OrderEntry | None) -> None:
        if not (entry and self._entry and entry.key == self._entry.key):
            if self.table.state() is Grid.State.EditingState:
                finish_typing()
            self.table.clear()
        self._entry = entry
        self._stack.setCurrentIndex(entry is not None)
        if entry is None:
            return
        order, items = entry.order, [*entry.order.items, *entry.left_out]
        place = f"to {order.site}" if self._session.whole.is_chain else ""
        self.name.setText("  ·  ".join(filter(None, (supplier_name(order.supplier), place, order.number))))
        terms = site_terms(self._session.whole).values() if place and not self._placed else ()
        pooled = any(each.supplied_from == order.site for each in terms) and bool(order.items)
        self.facts.say(
            summary(order, self._session.currency)
            + "\nStock and sales include the sites that it supplies." * pooled
        )
        self.remark.say(entry.remark)
        tone = TONES.get(entry.status, "")
        set_kind(self.remark, tone if tone in ("warning", "error") else "small")
        following = ""
        if order.next_order and not order.order_day:
            following = f"The next order day is {formats.long_day(order.next_order)}."
        self._empty.say("Nothing to order today", following)
        show_column(self.table, "name", any(item.name for item in items))
        show_column(self.table, "arrives", len(order.deliveries) > 1)
        for key in ("packs", "case_pack"):
            show_column(self.table, key, any(item.case_pack != 1 for item in items))
        sold = any(site.sales is not None for site in self._session.whole.sites)
        for key in SOLD_KEYS:
            show_column(self.table, key, sold and not self._placed)
        show_column(self.table, "note", bool(entry.notes))
        self.table.setColumnWidth(self.table.grid.position("note"), 170 if self._placed else 76)
        show_column(self.table, "stock", not self._placed)
        products = map(self._product, items)
        show_column(self.table, "coming", not self._placed and any(each and each.arrivals for each in products))
        self._name_width.measure(item.name for item in items)
        fit_skus(self.table, (item.sku for item in items), dotted=any(map(self._cautions, items)))
        show_rows(self.table, items)
        self._show_note()

    def _columns(self) -> list[GridColumn]:
        def quantity(key: str, title: str, width: int) -> GridColumn:
            return GridColumn(
                key,
                title,
                lambda item: getattr(item, key),
                partial(self._quantity, key),
                width,
                numeric=True,
                help="Your own number holds for this morning. Delete takes it back.",
                edit=partial(self._type, key, title),
                edit_text=lambda item: f"{getattr(item, key):.12g}",
            )

        def unit_cost(item: PurchaseLine) -> Cell:
            text = formats.input_value(PRODUCT_COLUMNS["cost"], item.cost)
            return Cell(f"≈ {text}", "muted", tips=(_GUESSED,)) if item.guessed else Cell(text)

        def pack(item: PurchaseLine) -> float | None:
            return None if item.unit and item.case_pack == 1 else item.case_pack  # cut to order

        def stock(item: PurchaseLine) -> float | None:
            return product.measure.quantity(product.stock) if (product := self._product(item)) else None

        return [
            GridColumn("sku", "SKU", lambda item: item.sku, self._sku, 80),
            GridColumn("name", "Name", lambda item: item.name, width=196),
            quantity("packs", "Packs", 50),
            quantity("units", "Units", 58),
            money_column("amount", "Amount", lambda item: item.amount or None, width=78),
            GridColumn("note", "Note", self._brief, self._note_cell, 76),
            GridColumn("stock", "On hand", stock, width=48, numeric=True, two_lines=True),
            coming_column(self._product),
            *sold_columns(self._product),
            GridColumn("case_pack", "Case pack", pack, width=44, numeric=True, two_lines=True),
            GridColumn(
                "unit_cost", "Unit cost", attrgetter("cost"), unit_cost, 56, True, two_lines=True, money=True
            ),
            GridColumn("arrives", "Arrives", lambda item: item.arrives if item.units else None, width=92),
            FILLER,
        ]

    def _product(self, item: PurchaseLine) -> Product | None:
        line = self._session.line_as_ordered(item.sku)
        return line.product if line else self._session.products.get(item.sku)

    def _cautions(self, item: PurchaseLine) -> tuple[str, ...]:
        return () if self._placed else self._session.cautions(item.sku)

    def _sku(self, item: PurchaseLine) -> Cell:
        cautions = self._cautions(item)
        return Cell(item.sku, "muted", dot="warning" if cautions else "", tips=cautions)

    def _brief(self, item: PurchaseLine) -> str:
        return self._entry.notes.get(item.sku, ("", ""))[0] if self._entry else ""

    def _note_cell(self, item: PurchaseLine) -> Cell:
        return Cell(self._brief(item), "muted", tips=(self._note(item),))

    def _show_note(self) -> None:
        item = self.table.current
        text = " ".join((*self._cautions(item), self._note(item))).strip() if item else ""
        self.note.say(text and f"{item.sku}: {text}")

    def _note(self, item: PurchaseLine) -> str:
        cost = None if self._placed else self._overrides.cost(item.sku)
        note = self._entry.notes.get(item.sku, ("", ""))[1] if self._entry else ""
        return f"{note} {cost.sentence}" if cost and note else note

    @property
    def _placed(self) -> bool:
        return bool(self._entry and self._entry.order.number)

    def _quantity(self, key: str, item: PurchaseLine) -> Cell:
        unit = item.unit if key == "units" else ""
        if key == "packs" and item.unit and item.case_pack == 1:
            return DASH
        override = None if self._placed else self._overrides.active.get(item.sku)
        if override and override.order is not None:
            units = getattr(replace(item, quantity=override.order), key)
            return Cell(
                quantity_text(units, unit), "accent", bold=True, typed=True, tips=(self._note(item), _HOW)
            )
        return Cell(
            quantity_text(getattr(item, key), unit), "text" if item.units else "faint", bold=key == "units"
        )

    def _type(self, key: str, title: str, items: Sequence[PurchaseLine], text: str) -> None:
        if self._placed:
            raise UserError(_ORDER_ALREADY_PLACED())
        count = input_cells.parse_quantity(self._session.store, [item.sku for item in items], text, title)
        units = {item.sku: count and tidy(count * (item.case_pack if key == "packs" else 1)) for item in items}
        self._overrides.set_units("order", units)


def summary(order: SupplierOrder, currency: str) -> str:
    if not order.items:
        return ""
    first, last = formats.day(order.deliveries[0]), formats.day(order.deliveries[-1])
    packs = f"{formats.number(order.packs)} {'pack' if order.packs == 1 else 'packs'}"
    packed = any(item.case_pack != 1 for item in order.items)
    parts = (
        counted(len(order.items), "product"),
        *[packs] * (packed and all(item.packs % 1 == 0 or not item.unit for item in order.items)),
        total_words((item.units, item.unit) for item in order.items),
        f"total {formats.money_in(currency, order.total)}"
        + f" with a delivery fee of {formats.money_in(currency, order.fee)}" * bool(order.fee),
        f"delivery {first if first == last else f'{first} to {last}'}",
    )
    return "  ·  ".join(parts)
