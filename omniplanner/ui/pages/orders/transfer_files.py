"""One route's transfer as a pick list, or as a file for the shop's own system."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from omniplanner.domain.problems import Finding
from omniplanner.domain.transfers import Transfer
from omniplanner.spreadsheets.documents.order_document import file_names
from omniplanner.spreadsheets.documents.pick_list import pick_list_html, pick_lists, write_pick_list
from omniplanner.spreadsheets.documents.shop_imports import TRANSFER_FORMATS, write_shop_transfer
from omniplanner.ui.files import save_documents
from omniplanner.ui.files.export import announce_file
from omniplanner.ui.state.messages import Tone
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs

_WAYS = save_documents.WAYS | {
    key: f"Save for import into {each.shop}" for key, each in TRANSFER_FORMATS.items()
}
_REMINDER = " Mark it as sent once it is packed, or it will be proposed again."


def pick_list_button(chosen: Callable[[str], object]) -> QPushButton:
    return save_documents.ways_button("Pick list", chosen, ways=_WAYS)


def send(parent: QWidget, session: Session, transfers: Sequence[Transfer], way: str, sent: bool) -> None:
    """Ask where, then save or print in the background. The `transfers` are those of one route."""
    (picks,) = pick_lists(session.whole, transfers, session.today)
    (name,), reminder = file_names([picks]), "" if sent else _REMINDER
    document = save_documents.Document(
        partial(pick_list_html, picks), lambda path, _: write_pick_list(path, picks)
    )
    if way == save_documents.PRINT:
        if printer := save_documents.ask_printer(parent):
            done = partial(session.tell, f"Sent the pick list to the printer.{reminder}")
            save_documents.print_out(session, printer, [document], done)
    elif shop := TRANSFER_FORMATS.get(way):
        kinds = {".csv": "CSV table"}
        if table := dialogs.ask_save_path(parent, "Save the transfer", f"{name} for {shop.shop}.csv", kinds):

            def announce(warnings: list[Finding]) -> None:
                text = " ".join([f"Saved {table.name}. {shop.where}{reminder}", *map(str, warnings[:2])])
                announce_file(session, table, text, Tone.WARNING if warnings else Tone.DONE)

            session.jobs.start(
                "Saving", lambda _: write_shop_transfer(table, picks, way), announce, writes=True
            )
    elif path := save_documents.ask_path(parent, "Save the pick list", name, way):
        saved = partial(announce_file, session, path, f"Saved {path.name}.{reminder}")
        save_documents.save(session, {path: document}, saved)
