"""Prints or saves one of the Floor page's lists."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.ui.files import save_documents
from omniplanner.ui.files.export import announce_file
from omniplanner.ui.state.session import Session


def send(
    parent: QWidget, session: Session, way: str, name: str, day: date, document: save_documents.Document
) -> None:
    """`way` is a key of `save_documents.WAYS`, and `name` is what a sentence calls the list."""
    place = f"{session.shown.name} " if session.whole.is_chain else ""
    if way == save_documents.PRINT:
        if printer := save_documents.ask_printer(parent):
            done = partial(session.tell, f"Sent the {name} to the printer.")
            save_documents.print_out(session, printer, [document], done)
    elif path := save_documents.ask_path(parent, f"Save the {name}", f"{name.capitalize()} {place}{day}", way):
        saved = partial(announce_file, session, path, f"Saved the {name} as {path.name}.")
        save_documents.save(session, {path: document}, saved)
