"""What can be done with transfers: add one, make their lists and files, and mark them as sent."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from omniplanner.domain.columns import TRANSFER_COLUMNS
from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.domain.transfers import Transfer
from omniplanner.spreadsheets.documents.order_document import file_names
from omniplanner.spreadsheets.documents.pick_list import pick_list_html, pick_lists, write_pick_list
from omniplanner.spreadsheets.documents.shop_imports import TRANSFER_FORMATS, write_shop_transfer
from omniplanner.ui.files import save_documents
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.files.export import announce_file
from omniplanner.ui.pages.orders.mark_as_ordered import open_holding_the_plan
from omniplanner.ui.pages.orders.open_orders import amount_of, typed_quantity
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import dialogs, formats
from omniplanner.ui.widgets.basic import choice_box
from omniplanner.ui.widgets.forms import Form, ProductField
from omniplanner.workspace.refreshing.report import is_old
from omniplanner.workspace.transfers import mark_sent, set_override

_CHANGED = ProblemKind(
    "transfers_changed",
    "The transfers have changed",
    "The transfers have changed since they were shown, so nothing was marked. Go back and look at them again.",
)
_WAYS = save_documents.WAYS | {
    key: f"Save for import into {each.shop}" for key, each in TRANSFER_FORMATS.items()
}
_REMINDER = " Mark it as sent once it is packed, or it will be proposed again."


def ask_to_add(parent: QWidget, session: Session, route: tuple[str, str] | None) -> None:
    product, quantity = ProductField(session.store), QLineEdit()
    source, destination = (choice_box(session.sites, chosen=name) for name in route or list(session.sites)[:2])

    def apply() -> None:
        sku = product.sku
        units = typed_quantity(session.store, [sku], quantity.text(), TRANSFER_COLUMNS["quantity"])
        ends = source.currentText(), destination.currentText()
        session.change_whole(set_override(session.whole, sku, *ends, units, session.today), "adding a transfer")

    fields = {"Product": product, "Units": quantity, "From": source, "To": destination}
    text = "It joins today’s transfers, and the plan allows for it."
    Form(parent, "Add a transfer", text, fields, "Add", apply).open()


def ask_to_mark(parent: QWidget, session: Session, saver: Saver, transfers: Sequence[Transfer]) -> None:
    """Exactly what the manager was shown, or nothing."""
    ends = {(each.source, each.destination) for each in transfers}
    what = amount_of(session.whole, transfers)

    def apply() -> None:
        now = {each for each in session.transfers if (each.source, each.destination) in ends}
        if not session.settled or session.jobs.busy(Lane.REFRESH) or now != set(transfers):
            raise UserError(_CHANGED())
        session.change_whole(mark_sent(session.whole, transfers, session.today), "marking transfers as sent")
        saver.flush()
        session.tell(f"Marked as sent: {what}.")

    first = transfers[0]
    where = f"from {first.source} to {first.destination}" if len(ends) == 1 else f"on {len(ends):,} routes"
    text = (
        f"{what}. They leave the sender’s stock and count as on their way, so they are not sent or bought "
        "again. Book the transfer in your till too."
    )
    form = Form(parent, f"Send {where}", text, {}, "Mark as sent", apply)
    open_holding_the_plan(form, session, _cautions(session, {name for pair in ends for name in pair}))


def _cautions(session: Session, sites: set[str]) -> list[str]:
    found = []
    if session.today != session.clock():
        found.append(f"This plan is for {formats.long_day(session.today)}, which is not today.")
    if any(is_old(session.sites[name].store, session.today) for name in sites):
        found.append("The stock figures are old. Refresh them first.")
    return found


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
