"""The selected product's name, plan and warnings, above its tabs."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QTabWidget, QWidget

from omniplanner.planning.plan import Line
from omniplanner.ui.product_panel.tab import DetailTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import EmptyState, ShortLabel, Soon, column, label, restyle

_LONGEST_REMARKS = 330  # characters; the tooltip has them all


class DetailPanel(QFrame):
    """Builds a tab when it is first looked at, and updates only the one that shows."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sku: str | None = None
        self._left = ""  # the tab that was left for a refused product's Inputs
        self._factories: dict[str, Callable[[Session], DetailTab]] = {}
        self._built: dict[str, DetailTab] = {}
        self.setProperty("kind", "card")
        self.setMinimumWidth(360)
        self.name, self.about = ShortLabel(kind="heading"), ShortLabel(kind="small")
        self.decision, self.remarks = label(wrap=True), label("", "warning", wrap=True)
        self.tabs = QTabWidget()
        content = QWidget()
        head = column(self.name, self.about, 4, self.decision, 2, self.remarks, gap=2, margins=(13, 11, 13, 2))
        content.setLayout(column(head, self.tabs, gap=0))
        hint = "See how its order and split follow from its stock, what optimising gains, and all its inputs."
        self._stack = QStackedWidget()
        self._stack.addWidget(EmptyState("chart", "Select a product", hint))
        self._stack.addWidget(content)
        self.setLayout(column(self._stack, margins=(1, 1, 1, 3)))
        self._soon = Soon(self, self._refresh, 30)
        self.tabs.currentChanged.connect(self._follow_tab)
        for signal in (session.plan_changed, session.store_changed):
            signal.connect(self._soon.ask)

    def add_tab(self, title: str, factory: Callable[[Session], DetailTab], at: int = -1) -> None:
        self._factories[title] = factory
        self.tabs.insertTab(at, QScrollArea(widgetResizable=True), title)

    def open_tab(self, title: str) -> None:
        self.tabs.setCurrentIndex([self.tabs.tabText(at) for at in range(self.tabs.count())].index(title))

    @property
    def tab(self) -> DetailTab:
        """The one in front."""
        title, holder = self.tabs.tabText(self.tabs.currentIndex()), self.tabs.currentWidget()
        if title not in self._built:
            assert isinstance(holder, QScrollArea)
            self._built[title] = self._factories[title](self._session)
            self._built[title].setObjectName("page")
            holder.setWidget(self._built[title])
        return self._built[title]

    def show_product(self, sku: str | None) -> None:
        """A refused product shows its Inputs. The next one with a plan gets the tab from before."""
        other, self.sku = sku != self.sku, sku
        if other and sku in self._session.refused:
            left = self._left or self.tabs.tabText(self.tabs.currentIndex())
            self.open_tab("Inputs")
            self._left = left
        elif other and sku is not None and self._left:
            self.open_tab(self._left)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._soon.ask()

    def _follow_tab(self) -> None:
        self._left = ""
        self._refresh()

    def _refresh(self) -> None:
        session, sku = self._session, self.sku
        if sku is None or sku not in session.store.products:
            self._stack.setCurrentIndex(0)
            return
        if not self.isVisible():
            return
        name, *about = (session.layers.lookup(sku, key)[0] for key in ("name", "supplier", "category"))
        self.name.setText(str(name or sku))
        errors, line = session.errors(sku), None if session.stale else session.lines.get(sku)
        method = f"{line.method.capitalize()} plan" if line else ""
        self.about.setText("  ·  ".join(str(part) for part in (sku if name else "", method, *about) if part))
        self.decision.setText(_sentence(line) if line else "No plan yet." if errors else "Planning…")
        remarks = [error.message for error in errors] + list(session.warnings(sku))
        text = "\n".join(remarks)
        self.remarks.setText(text if len(text) <= _LONGEST_REMARKS else text[:_LONGEST_REMARKS] + "…")
        self.remarks.setToolTip(formats.tooltip(*remarks))
        self.remarks.setVisible(bool(remarks))
        restyle(self.remarks, "kind", "error" if errors else "warning")
        self.tab.show_product(sku)
        self._stack.setCurrentIndex(1)


def _sentence(line: Line) -> str:
    order = formats.no_order(line)
    if line.arrives is not None:
        when = "at once" if line.product.lead_time == 0 else formats.day(line.arrives)
        order = f"Order {formats.units(line.order)}, arriving {when}."
    if delivered := line.product.stock - line.product.on_hand:
        order += f" A delivery of {formats.units(delivered)} is due today."
    shelf, backroom = formats.units(line.shelf), formats.units(line.backroom)
    return f"{order}\nHave {shelf} on the shelf and {backroom} in the backroom."
