"""Purchase orders as files, on paper and by mail."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QFileDialog, QPushButton, QWidget

from omniplanner.domain.problems import counted
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.spreadsheets.documents.order_document import OrderDocument, file_names, order_document
from omniplanner.spreadsheets.documents.order_page import purchase_order_html
from omniplanner.spreadsheets.documents.purchase_order import addresses, mail_link, write_purchase_order
from omniplanner.spreadsheets.documents.shop_imports import ORDER_FORMATS, write_shop_order
from omniplanner.ui.files import save_documents
from omniplanner.ui.files.export import announce_file
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import dialogs

MAIL = "mail"
WAYS = {
    **save_documents.WAYS,
    MAIL: "Email as PDF",
    **{key: f"Save for import into {each.shop}" for key, each in ORDER_FORMATS.items()},
}
_MOST_MAILS = 10  # that open without a question


def order_button(text: str, chosen: Callable[[str], object], kind: str = "") -> QPushButton:
    """A button whose menu offers each of `WAYS`."""
    return save_documents.ways_button(text, chosen, kind, ways=WAYS)


def send(
    parent: QWidget,
    session: Session,
    orders: Sequence[SupplierOrder],
    way: str,
    tell: Callable[[str], object] | None = None,
) -> bool:
    """Ask where, then save, print or mail in the background. False if the manager went back.

    `tell` takes the sentences about what was done, in place of the message bar.
    """
    documents = [order_document(order, session.sites.get(order.site, session.shown).store) for order in orders]
    warnings = [str(warning) for document in documents for warning in document.warnings]
    what = "the purchase order" if len(orders) == 1 else counted(len(orders), "purchase order")

    def report(text: str, place: Path | None = None) -> None:
        more = [f"There are {len(warnings) - 2:,} more such warnings."] if len(warnings) > 3 else warnings[2:]
        text, tone = " ".join([text, *warnings[:2], *more]), Tone.WARNING if warnings else Tone.DONE
        if tell:
            tell(text)
        elif place:
            announce_file(session, place, text, tone)
        else:
            session.tell(text, tone)

    if way == MAIL:
        return _mail(parent, session, documents, warnings, report)
    if way == save_documents.PRINT:
        if printer := save_documents.ask_printer(parent):
            done = partial(report, f"Sent {what} to the printer.")
            save_documents.print_out(session, printer, list(map(_printable, documents)), done)
        return printer is not None
    paths = _ask_paths(parent, file_names(documents), way)
    if not paths:
        return False
    place = paths[0] if len(paths) == 1 else paths[0].parent
    saved = f"Saved {place.name}." if len(paths) == 1 else f"Saved {what} in {place.name}."
    if way in ORDER_FORMATS:

        def work(_: object) -> None:
            for path, document in zip(paths, documents, strict=True):
                warnings.extend(map(str, write_shop_order(path, document, way)[1]))

        text = f"{saved} {ORDER_FORMATS[way].where}"
        session.jobs.start("Saving", work, lambda _: report(text, place), writes=True)
        return True
    then = "Now send it to the supplier." if len(paths) == 1 else "Now send each to its supplier."
    done = partial(report, saved if tell else f"{saved} {then}", place)
    save_documents.save(session, dict(zip(paths, map(_printable, documents), strict=True)), done)
    return True


def _printable(document: OrderDocument) -> save_documents.Document:
    return save_documents.Document(
        partial(purchase_order_html, document), lambda path, job: write_purchase_order(path, document, job)
    )


def _mail(
    parent: QWidget,
    session: Session,
    documents: list[OrderDocument],
    warnings: list[str],
    report: Callable[[str, Path], object],
) -> bool:
    """Save each PDF, and have the mail program open a message for it. Nothing is sent from here."""
    heading, text = f"Open {len(documents):,} emails?", "Your mail program opens one for each supplier."
    if len(documents) > _MOST_MAILS and not dialogs.confirm(parent, heading, text, "Open them"):
        return False
    folder = folders.orders_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        session.complain(f"The folder {folder} cannot be made: {error.strerror}. Save the PDF elsewhere.")
        return False
    paths = [folder / f"{name}.pdf" for name in file_names(documents)]

    def done() -> None:
        opened = [QDesktopServices.openUrl(QUrl.fromEncoded(mail_link(each).encode())) for each in documents]
        if not all(opened):
            warnings.insert(0, "No mail program opened, so write the email yourself.")
        elif nameless := [each.seller.name for each in documents if not addresses(each)]:
            more = f" and {len(nameless) - 3:,} more" * (len(nameless) > 3)
            warnings.insert(0, f"Enter an Email for {', '.join(nameless[:3])}{more} under Store > Suppliers.")
        if len(paths) > 1:
            report(f"Attach each order to its email. They are in {folder}.", folder)
            return
        copied = QMimeData()
        copied.setUrls([QUrl.fromLocalFile(paths[0])])
        QGuiApplication.clipboard().setMimeData(copied)
        report(f"Paste into the email to attach {paths[0].name}, or take it from {folder}.", folder)

    save_documents.save(session, dict(zip(paths, map(_printable, documents), strict=True)), done)
    return True


def _ask_paths(parent: QWidget, names: list[str], way: str) -> list[Path]:
    suffix, title = ".csv" if way in ORDER_FORMATS else way, "Save the purchase order"
    if way in ORDER_FORMATS:  # apart from the supplier's own CSV
        names = [f"{name} for {ORDER_FORMATS[way].shop}" for name in names]
    if len(names) == 1:
        if way in ORDER_FORMATS:
            path = dialogs.ask_save_path(parent, title, names[0] + suffix, {suffix: "CSV table"})
        else:
            path = save_documents.ask_path(parent, title, names[0], suffix)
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
