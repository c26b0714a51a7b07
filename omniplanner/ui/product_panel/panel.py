"""The selected product's name, plan and warnings, above its tabs."""

from collections.abc import Callable
from enum import StrEnum

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget

from omniplanner.domain.product import has_one_channel
from omniplanner.domain.units import quantity_text
from omniplanner.planning.plan import Line
from omniplanner.ui.product_panel.tab import ProductTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import (
    EmptyState,
    Remark,
    ShortLabel,
    Soon,
    column,
    holder,
    label,
    restyle,
    stack,
)

_LONGEST_REMARKS = 330  # characters; the tooltip has them all


class Tab(StrEnum):
    """The panel's tabs in their order, with their titles."""

    WHY = "Why"
    SALES = "Sales"
    ORDER = "Order"
    SPLIT = "Split"
    SERVICE = "Service"
    PROFIT = "Profit"
    INPUTS = "Inputs"


class ProductPanel(QFrame):
    """The panel beside the Plan page's table, which tells it what product to show.

    It builds a tab when that is first looked at, and updates only the one in front. `what_if` and `add_files`
    are what the buttons on the Why and Sales tabs do.
    """

    def __init__(
        self, session: Session, what_if: Callable[[], object], add_files: Callable[[], object]
    ) -> None:
        super().__init__()
        self._session, self._what_if, self._add_files = session, what_if, add_files
        self.sku: str | None = None
        self._left: Tab | None = None  # the tab that was left for a refused product's Inputs
        self._built: dict[Tab, ProductTab] = {}
        self.setProperty("kind", "card")
        self.setMinimumWidth(360)
        self.name, self.about = ShortLabel(kind="heading", keeps_end=True), ShortLabel(kind="small")
        self.decision, self.remarks = label(wrap=True), Remark("warning")
        self.tabs = QTabWidget()
        for tab in Tab:
            self.tabs.addTab(QScrollArea(widgetResizable=True), tab.value)
        head = column(self.name, self.about, 4, self.decision, 2, self.remarks, gap=2, margins=(13, 11, 13, 2))
        content = holder(column(head, self.tabs, gap=0))
        hint = "See how its order and split follow from its stock, what optimising gains, and all its inputs."
        self._stack = stack(EmptyState("chart", "Select a product", hint), content)
        self.setLayout(column(self._stack, margins=(1, 1, 1, 3)))
        self._soon = Soon(self, self._refresh, 30)
        self.tabs.currentChanged.connect(self._follow_tab)
        for signal in (session.plan_changed, session.store_changed):
            signal.connect(self._soon.ask)

    def open_tab(self, tab: Tab) -> None:
        self.tabs.setCurrentIndex(list(Tab).index(tab))

    @property
    def tab(self) -> ProductTab:
        """The one in front."""
        tab, scroll = self._in_front, self.tabs.currentWidget()
        if tab not in self._built:
            assert isinstance(scroll, QScrollArea)
            self._built[tab] = self._build(tab)
            self._built[tab].setObjectName("page")
            scroll.setWidget(self._built[tab])
        return self._built[tab]

    def show_product(self, sku: str | None) -> None:
        """A refused product shows its Inputs. The next one with a plan gets the tab from before."""
        other, self.sku = sku != self.sku, sku
        if other and sku in self._session.refused:
            left = self._left or self._in_front
            self.open_tab(Tab.INPUTS)
            self._left = left
        elif other and sku is not None and self._left:
            self.open_tab(self._left)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._soon.ask()

    @property
    def _in_front(self) -> Tab:
        return list(Tab)[self.tabs.currentIndex()]

    def _build(self, tab: Tab) -> ProductTab:
        """The imports are late, because the first screen does without pyqtgraph and the solvers."""
        match tab:
            case Tab.WHY:
                from omniplanner.ui.product_panel.why_tab import WhyTab

                return WhyTab(self._session, self._what_if)
            case Tab.SALES:
                from omniplanner.ui.product_panel.sales_tab import SalesTab

                return SalesTab(self._session, self._add_files)
            case Tab.ORDER:
                from omniplanner.ui.product_panel.order_tab import OrderTab

                return OrderTab(self._session)
            case Tab.SPLIT:
                from omniplanner.ui.product_panel.split_tab import SplitTab

                return SplitTab(self._session)
            case Tab.SERVICE:
                from omniplanner.ui.product_panel.service_tab import ServiceTab

                return ServiceTab(self._session)
            case Tab.PROFIT:
                from omniplanner.ui.product_panel.profit_tab import ProfitTab

                return ProfitTab(self._session)
            case Tab.INPUTS:
                from omniplanner.ui.product_panel.inputs_tab import InputsTab

                return InputsTab(self._session)

    def _follow_tab(self) -> None:
        self._left = None
        self._refresh()

    def _refresh(self) -> None:
        session, sku = self._session, self.sku
        if sku is None or sku not in session.store.products:
            self._stack.setCurrentIndex(0)
            return
        if not self.isVisible():
            return
        name, *about = (session.layers.lookup(sku, key)[0] for key in ("name", "supplier", "category"))
        if (moved := session.store.site.bought_from.get(sku)) and moved.day == session.today:
            about[0] = f"{moved.supplier} today"
        self.name.setText(str(name or sku))
        errors, line = session.errors(sku), None if session.stale else session.lines.get(sku)
        method = f"{formats.METHODS[line.method]} plan" if line else ""
        site = f"At {session.shown.name}" if session.whole.is_chain else ""
        parts = site, sku if name else "", method, *about
        self.about.setText("  ·  ".join(str(part) for part in parts if part))
        split = not has_one_channel(session.products.values())
        if self.tabs.isTabVisible(at := list(Tab).index(Tab.SPLIT)) != split:
            self.tabs.setTabVisible(at, split)
        self.decision.setText(_sentence(line, split) if line else "No plan yet." if errors else "Planning…")
        if line and (moves := _transfers(session, line)):
            self.decision.setText(f"{moves}\n{self.decision.text()}")
        if line is None and session.is_kit(sku):
            self.decision.setText("This is a kit, so its parts are planned in its place.")
        remarks = [error.message for error in errors] + list(session.cautions(sku))
        text = "\n".join(remarks)
        self.remarks.say(text if len(text) <= _LONGEST_REMARKS else text[:_LONGEST_REMARKS] + "…")
        self.remarks.setToolTip(formats.tooltip(*remarks))
        restyle(self.remarks, "kind", "error" if errors else "warning")
        self.tab.show_product(sku)
        self._stack.setCurrentIndex(1)


def _transfers(session: Session, line: Line) -> str:
    here, unit, parts = session.shown.name, line.product.measure.unit, []
    for each in session.transfers_of(line.sku):
        if here in (each.source, each.destination):
            units = quantity_text(each.quantity, unit)
            sends = each.source == here
            parts.append(f"Send {units} to {each.destination}." if sends else f"{each.source} sends {units}.")
    return " ".join(parts)


def _sentence(line: Line, split: bool) -> str:
    order = formats.no_order(line)
    if line.arrives is not None:
        when = "at once" if line.arrives == line.product.today else formats.day(line.arrives)
        order = f"Order {line.product.measure.text(line.order)}, arriving {when}."
    if delivered := line.product.stock - line.product.on_hand:
        order += f" A delivery of {line.product.measure.text(delivered)} is due today."
    if not split:
        return order
    shelf, backroom = line.product.measure.text(line.shelf), line.product.measure.text(line.backroom)
    return f"{order}\nHave {shelf} on the shelf and {backroom} in the backroom."
