"""Groups the plan's table by style, supplier or category."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import supplier_key
from omniplanner.ui.pages.plan.category_life import ask_category_life
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.grid import Grouping
from omniplanner.ui.widgets.grid_view import Grid

_KEYS = ("style", "supplier", "category")
_GROUPED_BY = "plan_grouped_by"  # the preference


class GroupMenu(QMenu):
    """`choices` has an action for each column's key, and one for no groups under the empty key."""

    changed = Signal()

    def __init__(self, session: Session, table: Grid) -> None:
        super().__init__("&Group by", table)
        self._session, self._table = session, table
        self.by_style = False
        titles = {"": "No groups"} | {key: PRODUCT_COLUMNS[key].title for key in _KEYS}
        self.choices = {key: self.addAction(title) for key, title in titles.items()}
        one_of = QActionGroup(self)
        for key, choice in self.choices.items():
            choice.setCheckable(True)
            choice.setActionGroup(one_of)
            choice.triggered.connect(partial(self._choose, key))
        self.addSeparator()
        self._folding = [
            self.addAction(title, partial(table.open_groups, opened))
            for title, opened in (("Open all", True), ("Close all", False))
        ]
        self.addSeparator()
        self.category_life = self.addAction(
            "Selling life of a category…", lambda: ask_category_life(table, session, table.selected)
        )
        self.restore()

    def restore(self) -> None:
        """Group as the manager last did, if any product of this store has such a value."""
        key = preferences.recall(_GROUPED_BY, "")
        used = any(each.values.get(key) for each in self._session.store.products.values())
        key = key if used and key in _KEYS else ""
        self.choices[key].setChecked(True)
        self._group(key)

    def _choose(self, key: str, _checked: bool = False) -> None:
        preferences.remember(_GROUPED_BY, key)
        self._group(key)
        self.changed.emit()

    def _group(self, key: str) -> None:
        for action in self._folding:
            action.setEnabled(bool(key))
        self.by_style = key == "style"
        grouping = Grouping(
            partial(self._key, key), partial(self._title, key), self.by_style, by_title=not self.by_style
        )
        self._table.group_by(grouping if key else None)

    def _name(self, key: str, sku: str) -> str:
        session = self._session
        if (product := session.products.get(sku)) and not session.stale:
            return str(getattr(product.labels, key))
        return str(session.layers.lookup(sku, key)[0] or "") if sku in session.store.products else ""

    def _key(self, key: str, sku: str) -> str:
        return supplier_key(self._name(key, sku))

    def _title(self, key: str, skus: Sequence[str]) -> str:
        return f"{self._name(key, skus[0]) or f'No {key}'} ({len(skus):,})"
