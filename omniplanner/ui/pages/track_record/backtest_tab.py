"""The tab that tests the estimates and the plan on the store's own history."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QScrollArea, QWidget

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.backtest import SAMPLE, backtest
from omniplanner.planning.backtest.results import Backtest
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.ui.pages.track_record.findings import Findings
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, button, choice_box, column, frame, label, row, stack
from omniplanner.ui.widgets.job_progress import Waiting
from omniplanner.ui.widgets.site_picker import SitePicker

_PERIODS = {"The last year": 52, "The last half year": 26, "The last quarter": 13}
_METHODS = {"Quick plan": Method.HEURISTIC, "Optimised plan (slow)": Method.EXACT}


class BacktestTab(QWidget):
    """On request it replays the store's history in a job, and shows the findings."""

    def __init__(self, session: Session, add_files: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._scope: str | None = None  # a chain's site, or None for the whole store
        self._tested: object = None  # what the findings rest on
        self.period, self.method = choice_box(_PERIODS, "Period"), choice_box(_METHODS, "Plan")
        self.run_button = button("Run the test", self.run, "primary")
        self.outdated = label(
            "The store has changed since this test. Run it again to see what that does.", "warning"
        )
        self.add_sales = button("Add sales…", add_files)
        self.notice, self.findings = EmptyState("chart", "", "", self.add_sales), Findings(session)
        self.waiting = Waiting(session.jobs, "You can go on working on the other pages.")
        self.findings.setObjectName("page")
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setWidget(self.findings)
        self._cards = [frame("card", column(part)) for part in (self.notice, self.waiting)]
        self._stack = stack(*self._cards, self._scroll)
        self.site = SitePicker(session, with_all=True)
        heading = row(self.site, None, self.period, self.method, self.run_button)
        self.setLayout(column(heading, self.outdated, self._stack, gap=10))
        self.waiting.cancelled.connect(self._rest)
        session.opened.connect(self._forget)
        self.site.scope_changed.connect(self._follow_scope)
        session.store_changed.connect(self._follow_store)
        self._rest()

    def run(self) -> None:
        session = self._session
        store, today, site = session.whole, session.today, self._scope
        weeks, method = _PERIODS[self.period.currentText()], _METHODS[self.method.currentText()]

        def work(progress: Progress) -> Backtest:
            return backtest(store, today, Options(method), progress, weeks, site=site)

        done = partial(self._show, _basis(store))
        self.waiting.follow(
            session.jobs.start("Testing on your history", work, done, failed=self._refuse, lane=Lane.BACKTEST)
        )
        self.run_button.setEnabled(False)
        self.outdated.hide()
        self._stack.setCurrentWidget(self._cards[1])

    def _show(self, basis: object, found: Backtest) -> None:
        self._tested = basis
        self.findings.present(found)
        self._rest()

    def _refuse(self, message: str) -> None:
        self._forget()
        self.notice.say("The test could not be run", message)

    def _forget(self) -> None:
        self.waiting.drop()
        self._tested = None
        self._rest()

    def _follow_scope(self) -> None:
        scope = self._session.shown.name if self._session.whole.is_chain and not self.site.shows_all else None
        if scope != self._scope:
            self._scope = scope
            self._forget()

    def _follow_store(self) -> None:
        if not self._session.jobs.busy(Lane.BACKTEST):
            self._rest()

    def _rest(self) -> None:
        store = self._session.whole
        sold = any(site.sales is not None for site in store.sites if self._scope in (None, site.name))
        where = (
            f"at {self._scope}" if self._scope else "at all your sites" if store.is_chain else "in your store"
        )
        for part in (self.run_button, self.period, self.method):
            part.setEnabled(sold)
        self.add_sales.setVisible(not sold)
        if not sold:
            self.notice.say(
                "No sales history to test on",
                "Add an export of your sales, ideally of a year or more.\n"
                "This tab then shows how the estimates and the plan would have done in your store.",
            )
        else:
            self.notice.say(
                f"How would omniplanner have done {where}?",
                "The test goes through your past sales, using only what was known on each date. It checks the "
                "estimates against what you sold,\nand sets the plan’s profit beside that of two common rules: "
                f"days of cover and min/max. It takes up to {SAMPLE} products, and changes nothing.",
            )
        self.outdated.setVisible(self._tested is not None and self._tested != _basis(store))
        self._stack.setCurrentWidget(self._cards[0] if self._tested is None else self._scroll)


def _basis(store: Store) -> object:
    """Orders and overrides play no part in a test."""
    sites, shared = [(site.sales, site.products, site.settings) for site in store.sites], store.catalogue
    return sites, shared.events, shared.settings, shared.suppliers, shared.products
