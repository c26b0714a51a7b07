"""The panel about the selected product, and its tabs."""

from functools import partial
from typing import TYPE_CHECKING

from omniplanner.ui.product_panel.inputs_tab import InputsTab
from omniplanner.ui.product_panel.tab import DetailTab
from omniplanner.ui.state.session import Session

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow


def install(window: "MainWindow") -> None:
    panel = window.plan_page.detail
    for title in ("Order", "Split", "Service", "Profit"):
        panel.add_tab(title, partial(_policy_tab, title))
    panel.add_tab("Inputs", InputsTab)


def _policy_tab(title: str, session: Session) -> DetailTab:
    # These import pyqtgraph, which the first screen does without.
    from omniplanner.ui.product_panel.order_tab import OrderTab
    from omniplanner.ui.product_panel.profit_tab import ProfitTab
    from omniplanner.ui.product_panel.service_tab import ServiceTab
    from omniplanner.ui.product_panel.split_tab import SplitTab

    return {"Order": OrderTab, "Split": SplitTab, "Service": ServiceTab, "Profit": ProfitTab}[title](session)
