"""What can be done with transfers: add one, make their lists and files, and mark them as sent."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from omniplanner.domain.columns import TRANSFER_COLUMNS
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.domain.units import total_words
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import label
from omniplanner.ui.widgets.forms import Form, ProductField, required
from omniplanner.workspace.refreshing.report import is_old
from omniplanner.workspace.transfers import mark_sent, set_override

_CHANGED = ProblemKind(
    "transfers_changed",
    "The transfers have changed",
    "The transfers have changed since they were shown, so nothing was marked. Go back and look at them again.",
)


def amount_of(store: Store, transfers: Sequence[Transfer]) -> str:
    units = total_words((each.quantity, store.catalogue.unit_of(each.sku)) for each in transfers)
    return f"{units} of {counted(len({each.sku for each in transfers if each.quantity}), 'product')}"


def ask_to_add(parent: QWidget, session: Session, route: tuple[str, str] | None) -> None:
    product, quantity, source, destination = ProductField(session.store), QLineEdit(), QComboBox(), QComboBox()
    names = list(session.sites)
    for box, name in zip((source, destination), route or names, strict=False):
        box.addItems(names)
        box.setCurrentText(name)

    def apply() -> None:
        sku, text = product.sku, quantity.text()
        units = input_cells.parse_quantity(session.store, [sku], text, "Quantity")
        units = required(TRANSFER_COLUMNS["quantity"], text) if units is None else units
        ends = source.currentText(), destination.currentText()
        session.change_whole(set_override(session.whole, sku, *ends, units, session.today), "adding a transfer")

    fields = {"Product": product, "Units": quantity, "From": source, "To": destination}
    Form(
        parent,
        "Add a transfer",
        "It joins today’s transfers, and the plan allows for it.",
        fields,
        "Add",
        apply,
    ).open()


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
    if cautions := _cautions(session, {name for pair in ends for name in pair}):
        form.body.insertWidget(1, label("\n".join(cautions), "warning", wrap=True))
    session.holdback.hold(form)
    form.finished.connect(lambda: session.holdback.release(form))
    form.open()


def _cautions(session: Session, sites: set[str]) -> list[str]:
    found = []
    if session.today != session.clock():
        found.append(f"This plan is for {formats.long_day(session.today)}, which is not today.")
    if any(is_old(session.sites[name].store, session.today) for name in sites):
        found.append("The stock figures are old. Refresh them first.")
    return found
