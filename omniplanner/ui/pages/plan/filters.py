"""The search box and the two lists that narrow the table."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.store import Inputs
from omniplanner.solvers.results import Method
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import Soon, Tint, row

Test = Callable[[Session, str], object]

_SEARCHED = ("name", "supplier", "category", "location")


def _method_is(*methods: Method) -> Test:
    return lambda session, sku: sku in session.lines and session.lines[sku].method in methods


_VIEWS: dict[str, Test | None] = {
    "All products": None,
    "To order today": lambda session, sku: sku in session.lines and session.lines[sku].order,
    "With warnings": lambda session, sku: session.warnings(sku),
    "With errors": lambda session, sku: session.errors(sku),
    "Optimised": _method_is(Method.EXACT, Method.LOOKAHEAD),
    "Not optimised": _method_is(Method.HEURISTIC),
    "Edited by you": lambda session, sku: session.store.products[sku].typed,
}


class Filters(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._views = dict(_VIEWS)
        self._texts: dict[str, tuple[Inputs, str]] = {}
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search products")
        self.search.setMaximumWidth(240)
        glass = QAction(self)
        Tint(glass, "search", "faint")
        self.search.addAction(glass, QLineEdit.ActionPosition.LeadingPosition)
        self.view, self.supplier = QComboBox(), QComboBox()
        self.view.setAccessibleName("Show")
        self.supplier.setAccessibleName("Supplier")
        self.view.addItems(list(self._views))
        self.supplier.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.supplier.setMinimumContentsLength(9)
        self.supplier.view().setMinimumWidth(260)
        for part in (self.search, self.view, self.supplier):
            part.setMinimumWidth(80)  # so that a small screen holds the page, also in a wide font
        self.setLayout(row(self.search, self.view, self.supplier))
        session.opened.connect(lambda: self._texts.clear())
        typing = Soon(self, self.changed.emit, 80)
        self.search.textChanged.connect(lambda: typing.start())
        self.view.currentIndexChanged.connect(lambda: self.changed.emit())
        self.supplier.activated.connect(lambda: self.changed.emit())

    def add_view(self, title: str, test: Test) -> None:
        self._views[title] = test
        self.view.addItem(title)

    def clear(self) -> None:
        self.search.clear()
        self.supplier.setCurrentIndex(0)
        self.view.setCurrentIndex(0)
        self.changed.emit()

    def list_suppliers(self) -> None:
        names = {product.labels.supplier for product in self._session.products.values()}
        names |= {self._supplier_of(sku) for sku in self._session.refused}
        listed = {"": "All suppliers"} | {
            supplier_key(name): name for name in sorted(names, key=str.casefold) if name
        }
        if list(listed) == [self.supplier.itemData(at) for at in range(self.supplier.count())]:
            return
        chosen = self.supplier.currentData()
        self.supplier.clear()
        for key, name in listed.items():
            self.supplier.addItem(name, key)
        self.supplier.setCurrentIndex(max(0, self.supplier.findData(chosen)))
        self.supplier.setVisible(len(listed) > 1)
        if chosen and chosen not in listed:
            self.changed.emit()

    def matching(self) -> list[str]:
        """The SKUs that pass, in the store's order. Every word of the search must occur."""
        skus = list(self._session.store.products)
        if test := self._views[self.view.currentText()]:
            skus = [sku for sku in skus if test(self._session, sku)]
        if chosen := self.supplier.currentData():
            names = [self._supplier_of(sku) for sku in skus]
            same = {name for name in set(names) if supplier_key(name) == chosen}
            skus = [sku for sku, name in zip(skus, names, strict=True) if name in same]
        for word in self.search.text().casefold().split():
            skus = [sku for sku in skus if word in self._text_of(sku)]
        return skus

    def _supplier_of(self, sku: str) -> str:
        product = self._session.products.get(sku)
        return (
            product.labels.supplier if product else str(self._session.layers.lookup(sku, "supplier")[0] or "")
        )

    def _text_of(self, sku: str) -> str:
        inputs, known = self._session.store.products[sku], self._texts.get(sku)
        if known is None or known[0] is not inputs:
            values = inputs.values
            text = " ".join([sku, *[str(values[key]) for key in _SEARCHED if key in values]])
            known = self._texts[sku] = inputs, text.casefold()
        return known[1]
