"""The file that tells the web shop what it may sell."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.network import online_site
from omniplanner.domain.problems import counted
from omniplanner.spreadsheets.documents.shop_export import ShopExport, read_export
from omniplanner.spreadsheets.documents.stock_layouts import layout_of
from omniplanner.spreadsheets.documents.web_shop import TRANSFER, Upload, fill_in_export, write_web_shop
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.pages.floor.web_shop_question import WebShopQuestion
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Job, Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.state.site_plan import SitePlan
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import Remark, button, choice_box, column, label, restyle, row
from omniplanner.ui.widgets.forms import Form
from omniplanner.ui.widgets.page_parts import set_kind

_PURPOSE = (
    "Online orders are picked from the backroom. Upload the backroom’s quantities to your web shop each "
    "morning, and it sells only what is there."
)
_HOW = (
    "First export the stock from Shopify, Square, WooCommerce, Loyverse, Lightspeed X-Series or Odoo. "
    "You get that file back, ready to upload."
)
_TRANSFER = str(TRANSFER())
_LOCATION = "web_shop_location"  # the preference
_STATES = {
    None: ("First, one question about how your web shop counts stock.", "strong"),
    WebShop.SHARED: (
        "Your web shop shares one count with the till, so there is no file to upload: it would erase "
        "the shelf’s "
        "units, and they would be ordered again. To use it, give the web shop a location of its own. "
        "The plan allows for online orders being picked from the shelf.",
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
        self.setFixedWidth(290)
        self.state = label(wrap=True)
        self.ask = button("", lambda: WebShopQuestion(self.window(), session, refresher).open())
        self.fill = button("Fill in the web shop’s export…", self._choose_export, icon="export")
        self.save = button("Another shop: save a plain list…", lambda: self._choose(), "link")
        self._how, self.where = label(_HOW, "small", wrap=True), Remark("strong")
        parts = (label("Web shop", "heading"), label(_PURPOSE, "muted", wrap=True), self.state)
        links = (row(self.save, None), row(self.ask, None))
        self.setLayout(
            column(*parts, self.fill, self._how, self.where, *links, None, gap=10, margins=(14, 12, 14, 12))
        )
        session.opened.connect(self._follow)
        session.opened.connect(self.where.hide)
        session.store_changed.connect(self._follow)
        self._follow()

    @property
    def _site(self) -> SitePlan:
        """The one that ships online orders, whichever is shown."""
        session = self._session
        return session.sites[online_site(session.whole)] if session.whole.is_chain else session.shown

    def _follow(self) -> None:
        session = self._session
        answer = session.store.catalogue.web_shop
        text, kind = _STATES[answer]
        if session.whole.is_chain:
            text = f"Online orders ship from {self._site.name}, so the file has its stock. {text}"
        self.state.setText(text)
        set_kind(self.state, kind)
        self.ask.setText("Change the answer…" if answer else "Set up the web shop…")
        restyle(self.ask, "kind", "link" if answer else "")
        for part in (self.fill, self._how, self.save):
            part.setVisible(answer in (WebShop.OWN_COUNT, WebShop.SEPARATE))

    def _choose_export(self) -> None:
        if paths := dialogs.ask_files(self, "The web shop’s latest export of its stock", dialogs.EXPORTS):
            sources = self._session.store.memory.sources
            usual = [(sources.added_location if sources else None) or "", preferences.recall(_LOCATION, "")]
            usual[:0] = [self._site.name] if self._session.whole.is_chain else []
            self._read(paths[0], None, usual, self._ask_location)

    def _read(
        self, path: Path, location: str | None, usual: list[str], then: Callable[[ShopExport], object]
    ) -> None:
        site = self._site.name if self._session.whole.is_chain else ""

        def work(job: Job) -> ShopExport:
            export = read_export(path, location, usual, job, site=site)
            layout_of(export)  # refuses the wrong file before anything is asked about it
            return export

        self._session.jobs.start("Reading the export", work, then)

    def _ask_location(self, export: ShopExport) -> None:
        if len(export.locations) < 2:
            self._choose(export)
            return
        place = choice_box(export.locations, chosen=export.location or "")

        def apply() -> None:
            preferences.remember(_LOCATION, place.currentText())
            self._read(export.path, place.currentText(), [], self._choose)

        text = f"This export from {export.shop} has several. The file sets the stock of one of them."
        Form(self, "Which location is the web shop’s?", text, {"Location": place}, "Fill it in", apply).open()

    def _choose(self, export: ShopExport | None = None) -> None:
        kinds = {".csv": "CSV table"}
        if export and export.separator is None and ".xlsx" in layout_of(export).endings:
            kinds = {".xlsx": "Excel workbook"} | kinds
        name = f"{export.shop if export else 'Web shop'} stock {self._session.today}{next(iter(kinds))}"
        if path := dialogs.ask_save_path(self, "Save the web shop’s file", name, kinds):
            self._session.when_settled(partial(self._write, path, export))

    def _write(self, path: Path, export: ShopExport | None) -> None:
        session = self._session
        if session.jobs.busy(Lane.REFRESH) or self._refresher.failure:
            session.complain("The stock is not refreshed yet, so no file was saved. Refresh, then try again.")
            return
        plan, store = session.plan(self._site), self._site.store

        def work(job: Job) -> Upload:
            if export is None:
                return write_web_shop(path, plan, store)
            return fill_in_export(
                path, export, plan, store, [store.memory.sources] if store.memory.sources else [], job
            )

        def done(upload: Upload) -> None:
            remarks = [each.message for each in upload.warnings]
            remarks += [_TRANSFER] if store.catalogue.web_shop is WebShop.SEPARATE else []
            saved = f"Saved {counted(upload.products, 'product')} as {path.name}."
            self.where.say(upload.where if export else "")
            session.tell(" ".join([saved, upload.where, *remarks]), Tone.WARNING if remarks else Tone.DONE)

        session.jobs.start("Saving", work, done, writes=True)
