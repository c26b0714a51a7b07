"""A product's other suppliers, each with the buttons that move its line there."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.planning.other_suppliers import Alternative
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import button, column, holder, label, row
from omniplanner.workspace.offers import move_line


class OffersBox(QWidget):
    """Hidden for a product with one supplier."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._rows = session, list[QWidget]()
        self._layout = column(label("Other suppliers", "strong"), gap=2, margins=(0, 4, 0, 4))
        self.setLayout(self._layout)
        self.hide()

    def show_offers(self, others: Sequence[Alternative]) -> None:
        for old in self._rows:
            old.hide()
            old.deleteLater()
        self._rows = list(map(self._row, others))
        for each in self._rows:
            self._layout.addWidget(each)
        self.setVisible(bool(others))

    def _row(self, other: Alternative) -> QWidget:
        sku, supplier = other.product.sku, other.supplier
        parts = [label(_terms(other.product), wrap=True)]
        if other.advice:
            parts.append(label(str(other.advice), "warning", wrap=True))
        for_good = partial(self._move, sku, supplier, False)
        if supplier.casefold() == self._session.layers.supplier_name(sku).casefold():
            buttons = [button(f"Move back to {supplier}".replace("&", "&&"), for_good, "link")]
        else:
            today = button("Buy there today", partial(self._move, sku, supplier, True), "link")
            today.setEnabled(other.product.orders_today)
            buttons = [today, button("Buy there from now on", for_good, "link")]
        return holder(column(*parts, row(*buttons, None, gap=16), gap=2))

    def _move(self, sku: str, supplier: str, only_today: bool) -> None:
        session = self._session
        moved = move_line(session.store, sku, supplier, session.today if only_today else None)
        session.change(moved, "change of supplier")
        text = f"{sku} is bought from {supplier} {'today' if only_today else 'from now on'}."
        session.tell(text)


def _terms(product: Product) -> str:
    measure, currency = product.measure, product.labels.store_currency
    prices = [formats.money_in(currency, measure.per_unit(product.unit_price()))]
    prices += [
        f"{formats.money_in(currency, measure.per_unit(price))} from {measure.text(least)}"
        for least, price in product.price_breaks
    ]
    terms = [*prices, f"lead time {counted(product.lead_time, 'day')}"]
    if product.case_pack > 1:
        terms.append(f"packs of {measure.text(product.case_pack)}")
    if product.minimum_order > product.case_pack:
        terms.append(f"at least {measure.text(product.minimum_order)}")
    return f"{product.labels.supplier}: {', '.join(terms)}."
