"""The search box and the two lists that narrow the table."""

from collections.abc import Callable
from enum import StrEnum

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import supplier_key
from omniplanner.planning.cautions import clearance_of
from omniplanner.solvers.results import Method
from omniplanner.ui.state.session import Session
from omniplanner.ui.state.site_plan import SitePlan
from omniplanner.ui.widgets.basic import choice_box, row
from omniplanner.ui.widgets.page_parts import search_box

Test = Callable[[SitePlan, str], object]

_SEARCHED = ("name", "supplier", "category", "location", "style", "barcode", "supplier_sku")


class View(StrEnum):
    """The choices in the list beside the search box, with their titles."""

    ALL = "All products"
    TO_ORDER = "To order today"
    WARNINGS = "With warnings"
    ERRORS = "With errors"
    CLEARANCE = "On clearance"
    OPTIMISED = "Optimised"
    NOT_OPTIMISED = "Not optimised"
    EDITED = "Edited by you"
    OVERRIDDEN = "Your own Order or Shelf"
    OVERDUE = "Delivery overdue"
    SHORT = "Running short"
    AT_RISK = "Most money at risk"
    DEAD_STOCK = "Dead stock"


def _method_is(*methods: Method) -> Test:
    return lambda site, sku: sku in site.lines and site.lines[sku].method in methods


_VIEWS: dict[View, Test | None] = {
    View.ALL: None,
    View.TO_ORDER: lambda site, sku: sku in site.lines and site.lines[sku].order,
    View.WARNINGS: lambda site, sku: site.cautions(sku),
    View.ERRORS: lambda site, sku: site.errors(sku),
    View.CLEARANCE: lambda site, sku: sku in site.products and clearance_of(site.products[sku]),
    View.OPTIMISED: _method_is(Method.EXACT, Method.LOOKAHEAD),
    View.NOT_OPTIMISED: _method_is(Method.HEURISTIC),
    View.EDITED: lambda site, sku: site.store.products[sku].typed,
}


class Filters(QWidget):
    """A search box, a view and a supplier. The table beside it asks for `matching` on `changed`."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._views = dict(_VIEWS)
        self._texts: dict[str, tuple[Inputs, str]] = {}
        self.search = search_box("Search products", self.changed.emit)
        self.view, self.supplier = choice_box(map(str, self._views), "Show"), choice_box((), "Supplier")
        self.supplier.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.supplier.setMinimumContentsLength(11)
        self.supplier.view().setMinimumWidth(260)
        for part in (self.search, self.view, self.supplier):
            part.setMinimumWidth(80)  # so that a small screen holds the page, also in a wide font
        self.setLayout(row(self.search, self.view, self.supplier))
        session.opened.connect(lambda: self._texts.clear())
        self.view.currentIndexChanged.connect(lambda: self.changed.emit())
        self.supplier.activated.connect(lambda: self.changed.emit())

    @property
    def chosen_view(self) -> View:
        return list(self._views)[self.view.currentIndex()]

    @property
    def needs_one_site(self) -> bool:
        """Whether the chosen view is one of those added, which know only the shown site."""
        return self.chosen_view not in _VIEWS

    def add_view(self, view: View, test: Test) -> None:
        """For a view whose test needs more than the session."""
        self._views[view] = test
        self.view.addItem(view.value)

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

    def matching(self, all_sites: bool = False) -> list[str]:
        """The SKUs that pass, in the store's order, at the shown site or at any. Every word must occur."""
        skus = list(self._session.store.products)
        if test := self._views[self.chosen_view]:
            sites = list(self._session.sites.values()) if all_sites else [self._session.shown]
            skus = [sku for sku in skus if any(test(site, sku) for site in sites)]
        if chosen := self.supplier.currentData():
            names = [self._supplier_of(sku) for sku in skus]
            same = {name for name in set(names) if supplier_key(name) == chosen}
            skus = [sku for sku, name in zip(skus, names, strict=True) if name in same]
        for word in self.search.text().casefold().split():
            skus = [sku for sku in skus if word in self._text_of(sku)]
        return skus

    def _supplier_of(self, sku: str) -> str:
        product = self._session.products.get(sku)
        return product.labels.supplier if product else self._session.layers.supplier_name(sku)

    def _text_of(self, sku: str) -> str:
        inputs, known = self._session.store.products[sku], self._texts.get(sku)
        if known is None or known[0] is not inputs:
            values = inputs.values
            text = " ".join([sku, *[str(values[key]) for key in _SEARCHED if key in values]])
            known = self._texts[sku] = inputs, text.casefold()
        return known[1]
