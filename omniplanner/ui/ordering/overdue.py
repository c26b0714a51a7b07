"""Overdue deliveries, on the Plan page."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import counted
from omniplanner.ui import formats
from omniplanner.ui.session import Session
from omniplanner.ui.widgets import button, label, row


class OverdueNotice(QWidget):
    def __init__(self, session: Session, show_deliveries: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.skus: set[str] = set()
        self.text = label("", "warning")
        self.button = button("Show the deliveries", show_deliveries, "link")
        layout = row(self.text, self.button)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        session.opened.connect(self._follow)
        session.store_changed.connect(self._follow)

    def _follow(self) -> None:
        late = [order for order in self._session.store.orders if order.arrives < self._session.today]
        self.skus = {order.sku for order in late}
        self.setVisible(bool(late))
        if late:
            first = formats.day(min(order.arrives for order in late))
            self.text.setText(
                f"Overdue since {first}: deliveries of {counted(len(self.skus), 'product')}. "
                "The plan expects them "
                "tomorrow until you receive, move or cancel them."
            )
