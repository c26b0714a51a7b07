import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QApplication, QMenu, QPlainTextEdit

from omniplanner._bundled import bundled
from omniplanner.ui.shell import crash_report, help, menus
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.widgets.theme import DARK, LIGHT, theme

ROOT = Path(__file__).resolve().parents[3]


def run_program(script, **changes):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | changes, capture_output=True, text=True, timeout=40
    )


def action(manager, menu, text):
    found = (each for each in manager.window.menus[menu].actions() if each.iconText() == text)
    return next(found, None)


def submenu(manager, title):
    return next(menu for menu in manager.window.findChildren(QMenu) if menu.title() == title)


def test_the_first_screen_is_light_and_compiling_never_delays_the_end():
    result = run_program("""
        import sys, threading
        from PySide6.QtCore import QTimer
        from omniplanner.ui.shell import application

        def compile_for_ever():
            threading.Thread(target=threading.Event().wait, daemon=False).start()
            compiling.set()

        def start(opener, files):
            heavy = {"numba", "scipy", "openpyxl", "pyqtgraph", "xlsxwriter"}
            heavy.add("omniplanner.spreadsheets.reading")
            print(sorted(heavy & set(sys.modules)), flush=True)
            timer = QTimer(opener._window, interval=20)
            timer.timeout.connect(lambda: compiling.is_set() and opener._window.close())
            timer.start()

        compiling = threading.Event()
        application._warm_up = compile_for_ever
        sys.modules["omniplanner.ui.files.open_store"].Opener.start = start
        sys.exit(application.run([]))
    """)
    assert (result.returncode, result.stdout) == (0, "[]\n"), result.stderr
    assert "Started omniplanner" in crash_report.log_file().read_text()


def test_an_unexpected_error_is_logged_and_shown_once_and_loses_nothing(shop, monkeypatch, caplog):
    shop.type_in("A2", "on_hand", "3")
    monkeypatch.setattr(sys, "excepthook", crash_report.report)
    for _ in range(2):
        shop.session.jobs.start("Dividing", lambda job: 1 / 0)
    shop.settle()
    (dialog,) = (each for each in QApplication.topLevelWidgets() if isinstance(each, crash_report.CrashDialog))
    shop.click(dialog.copy_button)
    assert "ZeroDivisionError" in QApplication.clipboard().text() and "ZeroDivisionError" in caplog.text
    dialog.close()
    assert crash_report.CrashDialog.showing is None and shop.cell("A2", "on_hand").text == "3"


def test_the_window_remembers(shop):
    shop.table.setColumnHidden(shop.table.grid.position("cost"), True)
    shop.press("Ctrl+I")
    shop.window.resize(shop.window.width(), 590)
    next(each for each in submenu(shop, "&Appearance").actions() if each.text() == "Dark").trigger()
    shop.stop()
    shop.start()
    assert theme.colours is DARK and shop.window.height() == 590
    recent = submenu(shop, "Open &recent")
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    shop.settle()
    assert shop.session.title == "shop" and not shop.page.detail.isVisible()
    assert "cost" not in [column.key for column in shop.table.shown_columns]


def test_the_theme_follows_the_system(manager, monkeypatch):
    hints = QApplication.styleHints()
    for scheme, colours in ((Qt.ColorScheme.Dark, DARK), (Qt.ColorScheme.Light, LIGHT)):
        monkeypatch.setattr(type(hints), "colorScheme", lambda _, scheme=scheme: scheme)
        hints.colorSchemeChanged.emit(scheme)
        assert theme.colours is colours and QApplication.palette().window().color().name() == colours.window


def test_damaged_preferences_take_their_defaults(manager):
    manager.stop()
    (folders.settings_folder() / "window.ini").write_text('[General]\nrecent=7\ntheme=[\ngeometry="\\"x\\""\n')
    manager.start()
    assert preferences.recent_files() == [] and theme.choice == "system"


def test_the_plan_fits_a_small_screen(shop):
    shop.click_cell("A2")
    shop.page.commands.problems.trigger()
    least = shop.window.minimumSizeHint()
    assert least.width() <= 1366 / 1.25 and least.height() <= 768 / 1.25 - 60


def test_the_guide_shows_with_its_pictures_and_stays_off_the_network(manager):
    manager.press("F1")
    manual = manager.window.findChild(help.Manual)
    assert "Optimise" in manual.toPlainText()
    pictures = re.findall(r"!\[.*?\]\((.*?)\)", bundled("docs/guide.md").read_text(encoding="utf-8"))
    kind = manual.document().ResourceType.ImageResource.value
    assert pictures and not any(manual.loadResource(kind, QUrl(name)).isNull() for name in pictures)
    manual.visit(QUrl("other:page.md"))
    assert manual.source().fileName() == "guide.md"


def test_licences_are_offered_where_they_are_shipped(manager, tmp_path, monkeypatch):
    for module in (menus, help):
        monkeypatch.setattr(module, "bundled", lambda name: tmp_path / name)
    manager.stop()
    manager.start()
    assert action(manager, "Help", "Third-party licences") is None
    (tmp_path / help.LICENCES).write_text("Qt: LGPL")
    manager.stop()
    manager.start()
    action(manager, "Help", "Third-party licences").trigger()
    assert manager.window.findChild(QPlainTextEdit).toPlainText() == "Qt: LGPL"
