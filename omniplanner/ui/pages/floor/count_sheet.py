"""The products that most need a count, to print or to save."""

from functools import partial

from PySide6.QtWidgets import QSpinBox, QWidget

from omniplanner.planning.count_sheet import USUAL_SIZE, to_count
from omniplanner.spreadsheets.documents.floor_lists import CountSheet, count_sheet_html, write_count_sheet
from omniplanner.ui.files import save_documents
from omniplanner.ui.pages.floor.sending import send
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import button, column, label, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.grid import GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import quantity_column, show_column, table_card

_HOW = (
    "These figures are the most doubtful, and have the most money at stake. After the count, type it as On "
    "hand, or fill in the saved sheet and choose File, Add files. Blanks change nothing."
)
_NOTHING = "No product needs a count: each has none in stock, or was counted lately."


class CountSheetDialog(Dialog):
    """For the site that is shown."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self._site = session.shown.name if session.whole.is_chain else ""
        self._lines = to_count(session.store, session.today, len(session.store.products))
        columns = [
            GridColumn("location", "Location", lambda e: e.location, width=90),
            GridColumn("sku", "SKU", lambda e: e.sku, width=110),
            GridColumn("name", "Name", lambda e: e.name, width=240),
            quantity_column("expected", "On hand", lambda e: e.expected, lambda e: e.unit, width=90),
            GridColumn("doubt", "Why count", lambda e: e.doubt.value, width=130),
        ]
        self.table = Grid(columns, session.complain, "Products to count", sortable=False)
        self.number = QSpinBox()
        self.number.setAccessibleName("Number of products")
        self.number.setRange(min(1, len(self._lines)), len(self._lines))
        self.number.setValue(USUAL_SIZE)
        self.number.valueChanged.connect(self._fill)
        self.save_button = save_documents.ways_button("Save", self._send, printing=False)
        self.print_button = button("Print…", partial(self._send, save_documents.PRINT))
        for each in (self.save_button, self.print_button):
            each.setEnabled(bool(self._lines))
        bar = row(label("Products"), self.number, None, self.save_button, self.print_button)
        title = f"Count sheet: {self._site}" if self._site else "Count sheet"
        super().__init__(parent, title, _HOW if self._lines else _NOTHING, column(bar, table_card(self.table)))
        self.add_button("Close", 0, primary=True)
        self.resize(780, 560)
        self._fill()

    def _fill(self) -> None:
        self.sheet = CountSheet.of(self._lines[: self.number.value()], self._session.today, self._site)
        self.table.set_rows(self.sheet.lines)
        show_column(self.table, "location", any(each.location for each in self.sheet.lines))
        show_column(self.table, "name", any(each.name for each in self.sheet.lines))

    def _send(self, way: str) -> None:
        sheet = self.sheet
        document = save_documents.Document(
            partial(count_sheet_html, sheet), lambda path, progress: write_count_sheet(path, sheet, progress)
        )
        send(self, self._session, way, "count sheet", sheet.day, document)
