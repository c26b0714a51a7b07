"""The panel about the selected product, and its tabs."""

from functools import partial
from typing import TYPE_CHECKING

from omniplanner.ui.detail.inputs_tab import InputsTab
from omniplanner.ui.detail.tab import DetailTab
from omniplanner.ui.session import Session

if TYPE_CHECKING:
    from omniplanner.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    panel = window.plan_page.detail
    for title in ("Order", "Split", "Service", "Profit"):
        panel.add_tab(title, partial(_policy_tab, title))
    panel.add_tab("Inputs", InputsTab)


def _policy_tab(title: str, session: Session) -> DetailTab:
    # These import pyqtgraph, which the first screen does without.
    from omniplanner.ui.detail.order_tab import OrderTab
    from omniplanner.ui.detail.profit_tab import ProfitTab
    from omniplanner.ui.detail.service_tab import ServiceTab
    from omniplanner.ui.detail.split_tab import SplitTab

    return {"Order": OrderTab, "Split": SplitTab, "Service": ServiceTab, "Profit": ProfitTab}[title](session)
