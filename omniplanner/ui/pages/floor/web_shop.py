"""The file that tells the web shop what it may sell."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.store import WebShop
from omniplanner.spreadsheets.documents import write_web_shop
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.pages.floor.web_shop_question import WebShopQuestion
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.messages import Tone
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import button, column, label, restyle, row
from omniplanner.ui.widgets.page_parts import set_kind

_PURPOSE = (
    "Online orders are picked from the backroom. Upload a file of SKUs and backroom quantities "
    "to your web shop "
    "each morning, and it sells only what is there."
)
_TRANSFER = (
    "When you upload, set the till’s location to what is on the shelf, so that the two still add up to "
    "everything in the building. Otherwise the next refresh counts units twice."
)
_STATES = {
    None: ("First, one question about how your web shop counts stock.", "strong"),
    WebShop.SHARED: (
        "Your web shop shares one count with the till, so there is no file to upload: it would erase "
        "the shelf’s "
        "units, and they would be ordered again. To use it, give the web shop a location of its own.",
        "warning",
    ),
    WebShop.OWN_COUNT: (
        "Your web shop keeps its own count, and the till counts everything. Uploading is safe.",
        "",
    ),
    WebShop.SEPARATE: (
        f"Your web shop is a separate location, and each refresh adds its stock back. {_TRANSFER}",
        "",
    ),
}


class WebShopCard(QFrame):
    def __init__(self, session: Session, refresher: Refresher) -> None:
        super().__init__()
        self._session, self._refresher = session, refresher
        self.setProperty("kind", "card")
        self.setFixedWidth(320)
        self.state = label(wrap=True)
        self.ask = button("", lambda: WebShopQuestion(self.window(), session, refresher).open())
        self.save = button("Save the web shop’s file…", self._choose, icon="export")
        parts = (label("Web shop", "heading"), label(_PURPOSE, "muted", wrap=True), self.state)
        self.setLayout(column(*parts, self.save, row(self.ask, None), None, gap=10, margins=(14, 12, 14, 12)))
        session.opened.connect(self._follow)
        session.store_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        answer = self._session.store.web_shop
        text, kind = _STATES[answer]
        self.state.setText(text)
        set_kind(self.state, kind)
        self.ask.setText("Change the answer…" if answer else "Set up the web shop…")
        restyle(self.ask, "kind", "link" if answer else "")
        self.save.setVisible(answer in (WebShop.OWN_COUNT, WebShop.SEPARATE))

    def _choose(self) -> None:
        name = f"Web shop stock {self._session.today}.csv"
        if path := dialogs.ask_save_path(self, "Save the web shop’s file", name, {".csv": "CSV table"}):
            self._session.when_settled(partial(self._write, path))

    def _write(self, path: Path) -> None:
        session = self._session
        if session.jobs.busy(Lane.REFRESH) or self._refresher.failure:
            session.complain("The stock is not refreshed yet, so no file was saved. Refresh, then try again.")
            return
        plan, store = session.plan(), session.store

        def done(warnings: list[Problem]) -> None:
            remarks = [each.message for each in warnings] + (
                [_TRANSFER] if store.web_shop is WebShop.SEPARATE else []
            )
            saved = (
                f"Saved {counted(len(plan.lines), 'product')} as {path.name}. Now upload it to your web shop."
            )
            session.tell(" ".join([saved, *remarks]), Tone.WARNING if remarks else Tone.DONE)

        session.jobs.start("Saving", lambda _: write_web_shop(path, plan, store), done, writes=True)
