"""Asks once, at a chain's first import, how its sites supply one another."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from omniplanner.domain.network import online_site, site_terms
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.ui.widgets.basic import Remark, column, label
from omniplanner.ui.widgets.dialogs import CheckedDialog
from omniplanner.ui.widgets.forms import add_field
from omniplanner.ui.widgets.page_parts import table_card
from omniplanner.ui.widgets.site_grid import SiteGrid
from omniplanner.workspace.chain import with_hub, with_site_answer

_MOVES = "How and when do goods move to each site? Type over a value, such as Tue Fri for the days."


class SitesDialog(CheckedDialog):
    """What the files suggest is filled in. `store` has the answers as they stand."""

    def __init__(self, parent: QWidget, store: Store) -> None:
        self.store = store
        self.error = Remark("error")
        self.hub, self.online = QComboBox(), QComboBox()
        self.hub.addItem("Each site, for itself", None)
        for name in store.site_names:
            self.hub.addItem(f"{name}, which supplies the others", name)
            self.online.addItem(name, name)
        self.table = SiteGrid(store, self._take, self.error.say, hidden=("address", "ships_online"))
        self.table.setMinimumHeight(40 + 30 * min(6, len(store.sites)))
        form = QFormLayout(horizontalSpacing=14, verticalSpacing=8)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        for title, box in (("Suppliers deliver to", self.hub), ("Online orders ship from", self.online)):
            box.setAccessibleName(title)
            box.setMinimumWidth(320)
            add_field(form, title, box)
        super().__init__(
            parent,
            f"Your files have {counted(len(store.sites), 'site')}",
            "They are planned together, so that stock is moved before more is bought. What the files suggest "
            "is filled in. You can change it later, under Store > Sites.",
            form,
            column(label(_MOVES, "strong"), table_card(self.table), self.error, gap=6),
        )
        self.add_button("Not now", 0)
        self.confirm_button = self.add_button("Use these", 1, primary=True)
        hubs = [each.supplied_from for each in site_terms(store).values() if each.supplied_from]
        self.hub.setCurrentIndex(self.hub.findData(hubs[0]) if hubs else 0)
        self.online.setCurrentText(online_site(store))
        self.hub.currentIndexChanged.connect(lambda: self._take(with_hub(self.store, self.hub.currentData())))
        self.setMinimumWidth(940)

    def take_answers(self) -> None:
        self.store = with_site_answer(self.store, self.online.currentData(), "ships_online", True)

    def _take(self, store: Store, _: str = "") -> None:
        self.store = store
        self.error.say("")
        self.table.show_store(store)
