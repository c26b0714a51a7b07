"""The store from one day to the next: saving, backups and refreshing. Private API.

`window.opener` owns the `saver` and the `refresher`. This adds their menu entries, button and banners.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from omniplanner.ui.files.reopen_optimised import OptimisedToday
from omniplanner.ui.shell.notices import Notices
from omniplanner.ui.state.reoptimising import Reoptimiser
from omniplanner.ui.widgets.basic import action_button

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow


def install(window: "MainWindow") -> None:
    Notices(window)
    window.closing.connect(OptimisedToday(window.session, window.opener.saver).note)
    window.closing.connect(Reoptimiser(window.session).forget)
    _add_refreshing(window)
    _add_saving(window)


def _add_refreshing(window: "MainWindow") -> None:
    session, opener, add = window.session, window.opener, window.add_action
    window.menus["File"].addSeparator()
    refresh = add("File", "Re&fresh", opener.refresher.refresh, "F5")
    refresh.setToolTip("Read today’s exports again")
    button = action_button(refresh, kind="primary", icon="refresh")
    window.plan_page.tools.insertWidget(0, button)
    session.opened.connect(lambda: button.setVisible(bool(session.store.sources)))
    add("File", "&What changed…", opener.refresher.show_changes)
    add("File", "A&dd files…", opener.add_files)
    add("File", "Fi&les and columns…", opener.review_files)

    def switch() -> None:
        store = replace(session.store, optimise_after_refresh=optimise.isChecked())
        session.change(store, "change to optimising after a refresh")

    optimise = add("Plan", "Optimise after each &refresh", switch)
    optimise.setCheckable(True)
    for signal in (session.opened, session.store_changed):
        signal.connect(lambda: optimise.setChecked(session.store.optimise_after_refresh))


def _add_saving(window: "MainWindow") -> None:
    opener, saver, add = window.opener, window.opener.saver, window.add_action

    def save() -> None:
        if saver.path is None:
            opener.save_as()
        elif saver.flush():
            window.session.tell(f"Every change is saved as you make it, in {saver.path}.")

    def show_folder() -> None:
        if saver.path:
            QDesktopServices.openUrl(QUrl.fromLocalFile(saver.path.parent))

    window.menus["File"].addSeparator()
    add("File", "Sa&ve", save, "Ctrl+S")
    add("File", "Save &as…", opener.save_as, "Ctrl+Shift+S")
    for action in (
        add("File", "Restore a &backup…", opener.choose_backup, needs_store=False),
        add("File", "S&how the store’s folder", show_folder, needs_store=False),
    ):
        action.setEnabled(False)
        saver.changed.connect(lambda action=action: action.setEnabled(saver.path is not None))
