"""Purchase orders as files and on paper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from omniplanner.domain.problems import counted
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.spreadsheets.documents import purchase_order_html, purchase_order_name, write_purchase_order
from omniplanner.ui.files import save_documents
from omniplanner.ui.files.export import announce_file
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs

BUYER = "order_buyer"  # the preference


def send(
    parent: QWidget,
    session: Session,
    orders: Sequence[SupplierOrder],
    way: str,
    tell: Callable[[Path | None], object] | None = None,
) -> bool:
    """Ask where, then save or print in the background. False if the manager went back."""
    orders = [replace(order, buyer=preferences.recall(BUYER, "")) for order in orders]
    documents = [_document(order) for order in orders]
    what = "the purchase order" if len(orders) == 1 else counted(len(orders), "purchase order")
    if way == save_documents.PRINT:
        if printer := save_documents.ask_printer(parent):
            done = partial(tell, None) if tell else partial(session.tell, f"Sent {what} to the printer.")
            save_documents.print_out(session, printer, documents, done)
        return printer is not None
    paths = _ask_paths(parent, [purchase_order_name(order) for order in orders], way)
    if not paths:
        return False
    place = paths[0] if len(paths) == 1 else paths[0].parent
    text = f"Saved {what} in {place.name}. Now send each to its supplier."
    if len(paths) == 1:
        text = f"Saved {place.name}. Now send it to the supplier."
    done = partial(tell, place) if tell else partial(announce_file, session, place, text)
    save_documents.save(session, dict(zip(paths, documents, strict=True)), done)
    return True


def _document(order: SupplierOrder) -> save_documents.Document:
    return save_documents.Document(
        partial(purchase_order_html, order), lambda path, job: write_purchase_order(path, order, job)
    )


def _ask_paths(parent: QWidget, names: list[str], suffix: str) -> list[Path]:
    if len(names) == 1:
        path = save_documents.ask_path(parent, "Save the purchase order", names[0], suffix)
        return [path] if path else []
    folder = QFileDialog.getExistingDirectory(
        parent, "Save the purchase orders in", preferences.recall("folder", "")
    )
    if not folder:
        return []
    preferences.remember("folder", folder)
    paths = [Path(folder, name + suffix) for name in names]
    there = [path for path in paths if path.exists()]
    text = f"That folder already has {there[0].name}." if there else ""
    return (
        paths
        if not there or dialogs.confirm(parent, f"Replace {counted(len(there), 'file')}?", text, "Replace")
        else []
    )
