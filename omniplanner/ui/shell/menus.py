"""The menu bar: every entry, in the order in which it shows."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from omniplanner._bundled import bundled
from omniplanner.ui.files.export import Exporter
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.pages.plan.page import PlanPage
from omniplanner.ui.shell import help
from omniplanner.ui.shell.navigation import Pages
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.actions import Keys, action
from omniplanner.ui.widgets.theme import CHOICES, theme

_Key = QKeySequence.StandardKey


class MenuName(StrEnum):
    FILE = "File"
    EDIT = "Edit"
    VIEW = "View"
    PLAN = "Plan"
    HELP = "Help"


class Menus(QObject):
    """Fills the window's menu bar, with one method for each menu. Index it by `MenuName`.

    Most entries are enabled only while a store is open. `cancel` stops the job in the status bar.
    """

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        opener: Opener,
        exporter: Exporter,
        pages: Pages,
        plan: PlanPage,
        cancel: QAction,
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._opener, self._plan = window, session, opener, plan
        self._menus = {menu: window.menuBar().addMenu(f"&{menu}") for menu in MenuName}
        self._needing_store: list[QAction] = []
        self._fill_file(exporter, pages)
        self._fill_edit()
        self._fill_view(pages)
        self._fill_plan(cancel)
        self._fill_help(pages)
        session.opened.connect(self._enable)
        self._enable()

    def __getitem__(self, menu: MenuName) -> QMenu:
        return self._menus[menu]

    def _fill_file(self, exporter: Exporter, pages: Pages) -> None:
        menu, opener, saver = self[MenuName.FILE], self._opener, self._opener.saver
        add, always = partial(self._add, menu), partial(self._add_always, menu)
        pages.add_shortcut("Open", "open", always("&Open…", opener.choose, _Key.Open))
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        always("Try the &sample store", opener.open_sample)
        always("Get a &template…", exporter.save_template)
        menu.addSeparator()
        self._place(menu, self._plan.commands.export)
        menu.addSeparator()
        self._place(menu, self._plan.refresh)
        add("&What changed…", opener.refresher.show_changes)
        add("A&dd files…", opener.add_files)
        add("Cou&nt sheet…", self._show_count_sheet)
        add("Fi&les and columns…", opener.review_files)
        menu.addSeparator()
        add("Sa&ve", opener.save, "Ctrl+S")
        add("Save &as…", opener.save_as, "Ctrl+Shift+S")
        for entry in (
            always("Restore a &backup…", opener.choose_backup),
            always("S&how the store’s folder", self._show_store_folder),
        ):
            entry.setEnabled(False)
            saver.changed.connect(lambda entry=entry: entry.setEnabled(saver.path is not None))
        menu.addSeparator()
        add("&Close store", opener.close_store, "Ctrl+W")
        always("&Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self) -> None:
        menu, stack, commands = self[MenuName.EDIT], self._session.undo, self._plan.commands
        undo, redo = stack.createUndoAction(self), stack.createRedoAction(self)
        undo.setShortcuts(_Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menu.addActions([undo, redo])
        menu.addSeparator()
        self._place(menu, commands.copy, commands.fill, commands.clear, commands.select_all)
        self._add(menu, "&Find", self._plan.find_product, _Key.Find)

    def _fill_view(self, pages: Pages) -> None:
        menu = self[MenuName.VIEW]
        menu.addActions(list(pages.switches.values()))
        menu.addSeparator()
        self._place(menu, self._plan.commands.details, self._plan.commands.problems)
        menu.addMenu(self._plan.column_menu)
        menu.addMenu(self._plan.group_menu)
        menu.addSeparator()
        appearance, group = menu.addMenu("&Appearance"), QActionGroup(self)
        for choice, text in CHOICES.items():
            entry = group.addAction(text)
            entry.setCheckable(True)
            entry.setChecked(choice == theme.choice)
            entry.triggered.connect(lambda _=False, choice=choice: theme.choose(choice))
        appearance.addActions(group.actions())

    def _fill_plan(self, cancel: QAction) -> None:
        menu, session, commands = self[MenuName.PLAN], self._session, self._plan.commands
        self._place(menu, commands.selected, commands.everything)
        menu.addAction(cancel)
        self._place(menu, commands.take_back)
        commands.context.append(self._add(menu, "Add an &event…", self._add_event))
        self._place(menu, commands.what_if, commands.target)

        def switch() -> None:
            store = session.store.with_catalogue(optimise_after_refresh=optimise.isChecked())
            session.change(store, "change to keeping the plan optimised")

        optimise = self._add(menu, "&Keep the plan optimised", switch)
        optimise.setCheckable(True)
        for signal in (session.opened, session.store_changed):
            signal.connect(lambda: optimise.setChecked(session.store.catalogue.optimise_after_refresh))
        menu.addSeparator()
        self._add(menu, "&Lead times and costs…", self._opener.change_terms)

    def _fill_help(self, pages: Pages) -> None:
        menu, window = self[MenuName.HELP], self._window
        always = partial(self._add_always, menu)
        pages.add_shortcut("Guide", "help", always("&Guide", partial(help.show_guide, window), "F1"))
        always("Show the &log folder", lambda: _show_folder(folders.log_folder()))
        menu.addSeparator()
        if bundled(help.LICENCES).exists():
            always("&Third-party licences", partial(help.show_licences, window))
        always("&About omniplanner", partial(help.show_about, window))

    def _place(self, menu: QMenu, *entries: QAction) -> None:
        menu.addActions(list(entries))
        self._needing_store += entries

    def _add(self, menu: QMenu, text: str, call: Callable[[], object], keys: Keys = "") -> QAction:
        self._needing_store.append(entry := self._add_always(menu, text, call, keys))
        return entry

    def _add_always(self, menu: QMenu, text: str, call: Callable[[], object], keys: Keys = "") -> QAction:
        """An entry that also works while no store is open."""
        menu.addAction(entry := action(self, text, call, keys))
        return entry

    def _enable(self) -> None:
        for entry in self._needing_store:
            entry.setEnabled(bool(self._session.title))
        self._plan.commands.refresh()

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        entries = preferences.recent_files()
        for files in entries:
            entry = menu.addAction(formats.caption(f"{formats.title_of(files)}  ({files[0].parent})"))
            entry.triggered.connect(lambda _=False, files=files: self._opener.open_files(files))
        menu.addSeparator()
        clear = menu.addAction("Clear this list" if entries else "No files yet")
        clear.setEnabled(bool(entries))
        clear.triggered.connect(lambda: preferences.remember("recent", []))

    def _show_store_folder(self) -> None:
        if path := self._opener.saver.path:
            _show_folder(path.parent)

    def _show_count_sheet(self) -> None:
        from omniplanner.ui.pages.floor.count_sheet import CountSheetDialog

        CountSheetDialog(self._window, self._session).open()

    def _add_event(self) -> None:
        from omniplanner.ui.pages.store.event_form import ask_event

        table = self._plan.table
        ask_event(self._window, self._session, table.selected if table.isVisible() else [])


def _show_folder(folder: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(folder))
