"""What the manager must know before trusting any page: unsaved changes, old stock, open questions."""

from collections.abc import Sequence
from datetime import datetime

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.store import Store
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.shell.other_locations import OtherLocations
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.banner import Banner
from omniplanner.ui.widgets.basic import column
from omniplanner.workspace import order_questions

_ANYWAY = "They are the newest"


class Notices(QWidget):
    """The banners above every page. Each shows only while it has something to say."""

    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__()
        self._session, self._saver, self._refresher = session, opener.saver, opener.refresher
        self._read: Sequence[Problem] | None = None
        self._warnings: list[Problem] = []
        self.unsaved = Banner("error", {"Try again": opener.saver.save, "Save as…": opener.save_as})
        self.failed = Banner(
            "error",
            {
                "Try again": self._refresher.refresh,
                _ANYWAY: self._refresher.use_older,
                "Files…": opener.review_files,
            },
        )
        self.old = Banner("warning", {"Refresh": self._refresher.refresh, "Choose files…": opener.choose})
        self.unclear = Banner("warning", {"Answer…": self._refresher.ask_about_deliveries})
        self.repeats = Banner("warning", {"Answer…": self._refresher.ask_about_repeats})
        self.unlisted = Banner("warning", {"Answer…": self._refresher.ask_about_unlisted})
        self.guessed = Banner("note", {"Add sales…": opener.add_files})
        self.refreshed = Banner("done", {"See what changed": self._refresher.show_changes})
        self.locations = OtherLocations(session, opener)
        warnings = (self.unsaved, self.failed, self.old, self.unclear, self.repeats, self.unlisted)
        self.setLayout(column(*warnings, self.guessed, self.locations, self.refreshed, gap=0))
        session.opened.connect(self._start)
        for signal in (session.store_changed, self._saver.changed, self._refresher.changed):
            signal.connect(self._follow)

    def _start(self) -> None:
        self._read, self._warnings = None, []
        self._follow()

    def _follow(self) -> None:
        store, failure = self._session.whole, self._saver.failure
        shops = [site.store for site in self._session.sites.values()]
        unclear = sum(len(site.unclear) for site in store.sites)
        self.unsaved.say(failure and f"Your latest changes are not saved. {failure}")
        self.failed.say(self._refresher.failure and f"The store was not refreshed. {self._refresher.failure}")
        self.failed.buttons[_ANYWAY].setVisible(self._refresher.older is not None)
        report = self._refresher.report
        self.refreshed.set_tone("warning" if report and report.needs_a_look else "done")
        self.refreshed.say(self._refresher.summary)
        self.unclear.say(
            f"For {counted(unclear, 'product')} it is unclear whether the stock figure includes a delivery. "
            "Until you answer, the delivery counts on top of it.",
            when=unclear,
        )
        doubts = sum(len(order_questions.possible_repeats(shop)) for shop in shops)
        self.repeats.say(
            f"{counted(doubts, 'order')} in your files may be the same as yours. Until you answer, both count.",
            when=doubts,
        )
        dropped = sum(len(order_questions.unlisted_orders(shop)) for shop in shops)
        self.unlisted.say(
            f"Your files do not list {counted(dropped, 'open order')} of yours. Until you answer, the plan "
            "counts on those units.",
            when=dropped,
        )
        self.guessed.say(
            "Demand is one guess for the whole store, so these orders are rough. Add an export of your sales.",
            when=all(shop.demand_is_guessed for shop in shops),
        )
        self._follow_stock(min(shops, key=lambda shop: shop.site.counted_at or datetime.max))
        if store.problems is not self._read and (store.problems or self._read):
            from omniplanner.workspace.refreshing.report import lasting_problems

            self._session.report("reading", lasting_problems(store))
        self._read = store.problems

    def _follow_stock(self, store: Store) -> None:
        if store.site.counted_at is None:
            self.old.say("")
            return
        from omniplanner.workspace.refreshing.report import is_old, stock_warnings

        day = formats.long_day(store.site.counted_at.date())
        text = f"The stock figures date from {day}. Export them again and refresh before you order."
        self.old.say(text if is_old(store, self._session.today) else "")
        if (warnings := stock_warnings(store, self._session.today)) != self._warnings:
            self._warnings = warnings
            self._session.report("stock", warnings)
