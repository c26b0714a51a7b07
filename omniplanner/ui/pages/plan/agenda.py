"""The strip above the Plan page's table that says what needs doing today."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import counted
from omniplanner.planning.agenda import Item, Stake, Task, agenda, markdowns_due
from omniplanner.planning.plan import Plan
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Soon, button, label, row

_WORDS = {  # a link's caption, and its tooltip
    Task.CORRECT: ("Correct {products}", "They are not ordered until their errors are corrected."),
    Task.CHECK: ("Check {lines} ({amount})", "Today’s lines that have a warning."),
    Task.ORDER: ("Order {products} ({amount})", "Go to today’s orders, by supplier."),
    Task.SHORTAGE: (
        "{count} running short ({amount} at risk)",
        "They sell out before the next order can arrive. A quicker delivery could save this profit.",
    ),
    Task.TRANSFER: ("Transfer {products} (earns {amount})", "Go to today’s transfers between your sites."),
    Task.MARK_DOWN: ("Mark down {products} (earns {amount})", "A lower price from today would earn more."),
}
_WHOLE = 100  # amounts from here on are shown without their cents, if a currency marks them as money


class AgendaStrip(QWidget):
    """A link for each of `planning.agenda`'s items. It is hidden when there are none."""

    def __init__(self, session: Session, go_to: Callable[[Task], object]) -> None:
        super().__init__()
        self._session = session
        self._all_sites = False
        self._shortages: Mapping[str, float] = {}
        self._markdowns: Mapping[str, list[Stake]] = {}  # by site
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
        session.opened.connect(self._forget_markdowns)
        session.replanned.connect(lambda: session.when_settled(self._find_markdowns))
        for signal in (session.opened, session.site_changed):
            signal.connect(lambda: self.show_shortages({}))

    def show_shortages(self, at_risk: Mapping[str, float]) -> None:
        """Those of the shown site, by SKU."""
        self._shortages = at_risk
        self._soon.ask()

    def cover(self, all_sites: bool) -> None:
        self._all_sites = all_sites
        self._soon.ask()

    def _forget_markdowns(self) -> None:
        self._session.jobs.cancel(Lane.AGENDA)
        self._markdowns = {}

    def _find_markdowns(self) -> None:
        """Only after a wide change, since it goes through all the stock."""

        def take(found: Mapping[str, list[Stake]]) -> None:
            self._markdowns = found
            self._soon.ask()

        session = self._session
        plans = {name: Plan(session.today, dict(site.lines)) for name, site in session.sites.items()}
        work = partial(markdowns_due, session.whole, plans)
        # The Floor page reports a failure, where the list is asked for.
        session.jobs.start("", work, take, failed=lambda _: take({}), lane=Lane.AGENDA)

    def _refresh(self) -> None:
        session = self._session
        self.setEnabled(not session.stale)
        if session.stale:  # it keeps its place, or the table would jump
            return
        sites = list(session.sites.values()) if self._all_sites else [session.shown]
        ordered = [(site, line) for site in sites for line in site.lines.values() if line.order]
        self._soon.setInterval(sum(len(site.lines) for site in sites) // 100)
        refused = {sku for site in sites for sku in site.refused}
        names = {site.name for site in sites}
        stakes: dict[Task, Collection[Stake]] = {
            Task.CHECK: [(line.sku, line.order_value) for site, line in ordered if site.cautions(line.sku)],
            Task.ORDER: [(line.sku, line.order_value) for _, line in ordered],
            Task.SHORTAGE: [] if self._all_sites else [each for each in self._shortages.items() if each[1]],
            Task.TRANSFER: [
                (each.sku, each.gain) for each in session.transfers if names & {each.source, each.destination}
            ],
            Task.MARK_DOWN: self._markdowns.get(session.shown.name, []),  # the Floor page shows one site
        }
        items = {each.task: each for each in agenda(refused, stakes)}
        for task, link in self.links.items():
            link.setVisible(task in items)
        for at, item in enumerate(items.values(), 1):
            link = self.links[item.task]
            link.setText(formats.caption(self._caption(item)))
            self._row.removeWidget(link)
            self._row.insertWidget(at, link)
        self.setVisible(bool(items))

    def _caption(self, item: Item) -> str:
        amount, count, currency = item.amount or 0, item.products, self._session.currency
        return _WORDS[item.task][0].format(
            count=formats.units(count),
            products=counted(count, "product"),
            lines=counted(count, "line"),
            amount=formats.money_in(currency, amount, decimals=0 if currency and amount >= _WHOLE else 2),
        )
