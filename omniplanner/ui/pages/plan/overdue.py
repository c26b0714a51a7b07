"""Overdue deliveries, on the Plan page."""

from collections.abc import Callable

from omniplanner.domain.problems import counted
from omniplanner.domain.supplier_calendar import late_orders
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
        shops, today = [site.store for site in self._session.sites.values()], self._session.today
        late = [order for shop in shops for order in overdue(shop, today)]
        self.skus = {order.sku for order in late}
        first = formats.day(min((order.arrives for order in late), default=self._session.today))
        text = f"Deliveries of {counted(len(self.skus), 'product')} are overdue, the earliest since {first}. "
        uncounted = [each for shop in shops if late for each in late_orders(shop, today, long_overdue=True)]
        if not uncounted:
            text += "The plan expects them tomorrow until you receive, move or cancel them."
        elif len(uncounted) == len(late):
            text += "The plan does not count on orders so late. If they are coming, move them to a new date."
        else:
            text += (
                f"The plan does not count on {counted(len(uncounted), 'order')} over a month late, unless you "
                "give a new date with Move. It expects the rest tomorrow."
            )
        self.say(text if late else "")
