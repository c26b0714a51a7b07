"""The strip above the Plan page's table that says what needs doing today."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import counted
from omniplanner.planning.agenda import Item, Task, agenda
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Soon, button, label, row

_WORDS = {  # a link's caption, and its tooltip
    Task.CORRECT: ("Correct {products}", "They are not ordered until their errors are corrected."),
    Task.CHECK: ("Check {products} ({amount})", "Their orders have a warning."),
    Task.ORDER: ("Order {products} ({amount})", "Go to today’s orders, by supplier."),
    Task.SHORTAGE: (
        "See {products} running short ({amount} at risk)",
        "They sell out before the next order can arrive. A quicker delivery could save this profit.",
    ),
}


class AgendaStrip(QWidget):
    """A link for each of `planning.agenda`'s items. It is hidden when there are none."""

    def __init__(self, session: Session, go_to: Callable[[Task], object]) -> None:
        super().__init__()
        self._session = session
        self._all_sites = False
        self._shortages: Mapping[str, float] = {}
        self.links = {task: button("", partial(go_to, task), "link") for task in Task}
        for task, link in self.links.items():
            link.setToolTip(formats.tooltip(_WORDS[task][1]))
            link.setMinimumWidth(60)  # so that a small screen holds the page
        self._row = row(label("Today", "strong"), *self.links.values(), None, gap=14, margins=(17, 0, 0, 0))
        self.setLayout(self._row)
        self.hide()
        self._soon = Soon(self, self._refresh)
        for signal in (session.plan_changed, session.store_changed, session.problems_changed):
            signal.connect(self._soon.ask)
        session.opened.connect(self.hide)
        for signal in (session.opened, session.site_changed):
            signal.connect(lambda: self.show_shortages({}))

    def show_shortages(self, at_risk: Mapping[str, float]) -> None:
        """Those of the shown site, by SKU."""
        self._shortages = at_risk
        self._soon.ask()

    def cover(self, all_sites: bool) -> None:
        self._all_sites = all_sites
        self._soon.ask()

    def _refresh(self) -> None:
        session = self._session
        self.setEnabled(not session.stale)
        if session.stale:  # it keeps its place, or the table would jump
            return
        sites = list(session.sites.values()) if self._all_sites else [session.shown]
        lines = [line for site in sites for line in site.lines.values()]
        self._soon.setInterval(len(lines) // 100)
        refused = {sku for site in sites for sku in site.refused}
        items = {each.task: each for each in agenda(lines, refused, {} if self._all_sites else self._shortages)}
        for task, link in self.links.items():
            link.setVisible(task in items)
        for at, item in enumerate(items.values(), 1):
            link = self.links[item.task]
            link.setText(formats.caption(self._caption(item)))
            self._row.removeWidget(link)
            self._row.insertWidget(at, link)
        self.setVisible(bool(items))

    def _caption(self, item: Item) -> str:
        amount = formats.money_in(self._session.currency, item.amount or 0)
        return _WORDS[item.task][0].format(products=counted(item.products, "product"), amount=amount)
