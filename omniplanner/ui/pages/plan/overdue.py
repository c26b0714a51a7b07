"""Overdue deliveries, on the Plan page."""

from collections.abc import Callable

from omniplanner.domain.problems import counted
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.banner import Banner
from omniplanner.workspace.orders import overdue


class OverdueNotice(Banner):
    def __init__(self, session: Session, show_deliveries: Callable[[], object]) -> None:
        super().__init__("warning", {"Show the deliveries": show_deliveries})
        self._session = session
        self.skus: set[str] = set()
        session.opened.connect(self._follow)
        session.store_changed.connect(self._follow)

    def _follow(self) -> None:
        late = overdue(self._session.store, self._session.today)
        self.skus = {order.sku for order in late}
        first = formats.day(min((order.arrives for order in late), default=self._session.today))
        text = (
            f"Deliveries of {counted(len(self.skus), 'product')} are overdue, the earliest since {first}. "
            "The plan expects them tomorrow until you receive, move or cancel them."
        )
        self.say(text if late else "")
