"""Asks which product a new one should borrow its demand from."""

from PySide6.QtWidgets import QLineEdit, QWidget

from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import Soon, column
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.grid import GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import matches, table_card


class SimilarDialog(Dialog):
    """Lists the products that sell, with those of the same category first."""

    def __init__(self, parent: QWidget, session: Session, sku: str) -> None:
        name, category, named = (
            session.layers.lookup(sku, key)[0] for key in ("name", "category", "similar_to")
        )
        self._session, self._sku = session, sku
        self._products = products = {
            key: each for key, each in session.products.items() if key != sku and each.daily_demand
        }
        self._skus = sorted(products, key=lambda key: products[key].labels.category != category)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search products")
        columns = [
            GridColumn("sku", "SKU", str, width=90, colour="muted"),
            GridColumn("name", "Name", lambda key: products[key].labels.name, width=260),
            GridColumn("category", "Category", lambda key: products[key].labels.category, width=130),
            GridColumn(
                "sells", "Units a week", lambda key: round(7 * products[key].daily_demand, 1), numeric=True
            ),
        ]
        self.table = Grid(columns, session.complain)
        self.table.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.table.setMinimumSize(610, 270)
        super().__init__(
            parent,
            f"Which product will {name or sku} sell like?",
            "It takes that product’s demand, with a wider safety margin. Its own sales soon take over.",
            column(self.search, table_card(self.table)),
        )
        self.add_button("Cancel", 0)
        self.use_button = self.add_button("Use this product", 1, primary=True)
        self.search.textChanged.connect(Soon(self, self._filter, 80).ask)
        self.table.selection_changed.connect(self._check)
        self.table.doubleClicked.connect(self.accept)
        self.accepted.connect(self._use)
        session.opened.connect(self.reject)
        self._filter()
        if named in products:
            self.table.go_to(named)
        self.search.setFocus()

    def _filter(self) -> None:
        search, labels = self.search.text(), {sku: self._products[sku].labels for sku in self._skus}
        skus = [sku for sku, each in labels.items() if matches(search, sku, each.name, each.category)]
        self.table.set_rows(skus)
        if len(skus) == 1:
            self.table.go_to(skus[0])
        self._check()

    def _check(self) -> None:
        self.use_button.setEnabled(bool(self.table.selected))

    def _use(self) -> None:
        if self.table.selected and self._sku in self._session.store.products:
            self._session.type_in([self._sku], "similar_to", self.table.selected[0])
