"""Asks how the web shop counts its stock."""

from functools import partial

from PySide6.QtWidgets import QButtonGroup, QComboBox, QRadioButton, QSizePolicy, QWidget

from omniplanner.domain.catalogue import WebShop
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import button, column, holder, label, row
from omniplanner.ui.widgets.forms import Form
from omniplanner.workspace.source_files import sources_of
from omniplanner.workspace.web_shop import Place, set_web_shop, web_stock_places

_TEST = (
    "Think of a product with 10 units in the building: 6 on the shelf and 4 in the backroom. You set its stock "
    "to 4 in the web shop. What does the till, or the file that you open here each morning, say then?"
)
_ANSWERS = {
    WebShop.SHARED: (
        "It says 4 too, or I am not sure",
        "They share one count, as is usual when till and web shop are one system with a single location.",
    ),
    WebShop.OWN_COUNT: (
        "It still says 10",
        "The web shop keeps a number of its own. The till counts everything, and online sales come off it too.",
    ),
    WebShop.SEPARATE: (
        "It says 6, and the other 4 are listed apart",
        "The web shop is a location of its own, or has its own export. Each refresh then adds its stock back.",
    ),
}


class WebShopQuestion(Form):
    def __init__(self, window: QWidget, session: Session, refresher: Refresher) -> None:
        self._session, self._refresher = session, refresher
        self.choices = {answer: QRadioButton(title) for answer, (title, _) in _ANSWERS.items()}
        self.place = QComboBox(placeholderText="Reading your files…")
        self.place.setAccessibleName("Where the web shop’s stock is")
        self._places: list[Place] = []
        self.export = button("Choose its export…", self._choose_export)
        self._where = holder(row(label("Its stock is in"), self.place, self.export, margins=(22, 0, 0, 0)))
        self.place.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        parts = [
            column(self.choices[answer], row(22, label(text, "small", wrap=True), gap=0), gap=2)
            for answer, (_, text) in _ANSWERS.items()
        ]
        heading = "How does your web shop count stock?"
        super().__init__(window, heading, _TEST, {}, "Use this answer", self._take, *parts, self._where)
        self.setMinimumWidth(660)
        group = QButtonGroup(self)
        for answer, choice in self.choices.items():
            group.addButton(choice)
            choice.setChecked(answer is session.store.catalogue.web_shop)
        group.buttonToggled.connect(self._follow)
        self._follow()
        work = partial(web_stock_places, session.store)
        session.jobs.start("", work, self._list, lane=Lane.WEB_SHOP_PLACES, failed=lambda _: self._list([]))
        self.finished.connect(lambda: session.jobs.cancel(Lane.WEB_SHOP_PLACES))

    @property
    def answer(self) -> WebShop | None:
        return next((answer for answer, choice in self.choices.items() if choice.isChecked()), None)

    def _follow(self) -> None:
        self._where.setEnabled(self.answer is WebShop.SEPARATE)
        self.confirm_button.setEnabled(self.answer is not None)
        self.error.hide()

    def _list(self, places: list[Place]) -> None:
        self.place.setPlaceholderText("Choose a location" if places else "Your files have no second location")
        for place in places:
            self._add(place, choose=place.in_use and self.place.currentIndex() < 0)

    def _add(self, place: Place, choose: bool) -> None:
        self._places.append(place)
        self.place.addItem(
            f"the file {place.export.name}" if place.export else f"the location {place.location}"
        )
        if choose:
            self.place.setCurrentIndex(self.place.count() - 1)

    def _choose_export(self) -> None:
        if paths := dialogs.ask_files(self, "The web shop’s export of its stock", "All files (*)"):
            self._add(Place(export=paths[0]), choose=True)

    def _take(self) -> None:
        session, answer, at = self._session, self.answer, self.place.currentIndex()
        assert answer is not None
        place = self._places[at] if at >= 0 else Place()
        store = set_web_shop(session.store, answer, place.location, place.export)
        other_stock = bool(store.memory.sources) and sources_of(store) != sources_of(session.store)
        session.change(store, "change to the web shop")
        if other_stock:  # until then, On hand would lack the web shop's units or hold them twice
            self._refresher.refresh()
