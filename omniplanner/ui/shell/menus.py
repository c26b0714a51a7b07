"""The menu bar's own entries. Pages add theirs through `MainWindow.add_action`."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu

from omniplanner._bundled import bundled
from omniplanner.ui.files.open_store import title_of
from omniplanner.ui.shell import help
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.theme import CHOICES, theme

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow

_Key = QKeySequence.StandardKey


def start_menus(window: "MainWindow") -> None:
    """The entries above those of the pages."""
    add, opener = window.add_action, window.opener
    opening = add("File", "&Open…", opener.choose, _Key.Open, needs_store=False)
    window.pages.add_shortcut("Open", "open", opening)
    recent = window.menus["File"].addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, window, recent))
    add("File", "Try the &sample store", opener.open_sample, needs_store=False)
    add("File", "Get a &template…", window.exporter.save_template, needs_store=False)
    window.menus["File"].addSeparator()

    undo, redo = window.session.undo.createUndoAction(window), window.session.undo.createRedoAction(window)
    undo.setShortcuts(_Key.Undo)
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    window.menus["Edit"].addActions([undo, redo])
    window.menus["Edit"].addSeparator()
    window.menus["View"].addSeparator()


def finish_menus(window: "MainWindow") -> None:
    """The entries below those of the pages."""
    add, always = window.add_action, partial(window.add_action, needs_store=False)
    for name in ("File", "View", "Plan"):
        window.menus[name].addSeparator()
    add("File", "&Close store", window.opener.close_store, "Ctrl+W")
    always("File", "&Quit", window.close, "Ctrl+Q")
    add("Plan", "&Lead times and costs…", window.opener.change_terms)

    appearance, group = window.menus["View"].addMenu("&Appearance"), QActionGroup(window)
    for choice, text in CHOICES.items():
        action = group.addAction(text)
        action.setCheckable(True)
        action.setChecked(choice == theme.choice)
        action.triggered.connect(lambda _=False, choice=choice: theme.choose(choice))
    appearance.addActions(group.actions())

    window.pages.add_shortcut("Guide", "help", always("Help", "&Guide", partial(help.show_guide, window), "F1"))
    always(
        "Help",
        "Show the &log folder",
        lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folders.log_folder())),
    )
    window.menus["Help"].addSeparator()
    if bundled(help.LICENCES).exists():
        always("Help", "&Third-party licences", partial(help.show_licences, window))
    always("Help", "&About omniplanner", partial(help.show_about, window))


def _list_recent(window: "MainWindow", menu: QMenu) -> None:
    menu.clear()
    entries = preferences.recent_files()
    for files in entries:
        action = menu.addAction(formats.caption(f"{title_of(files)}  ({files[0].parent})"))
        action.triggered.connect(lambda _=False, files=files: window.opener.open_files(files))
    menu.addSeparator()
    clear = menu.addAction("Clear this list" if entries else "No files yet")
    clear.setEnabled(bool(entries))
    clear.triggered.connect(lambda: preferences.remember("recent", []))
