import threading

import openpyxl
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from omniplanner.domain.layers import Source
from omniplanner.planning.engine import plan_store
from omniplanner.ui import opening
from omniplanner.ui.order_days import OrderDaysDialog

NO_DAYS = "SKU,Price,Cost,On hand,Store demand\nA,10,5,0,2\n"


def test_the_sample_store_shows_the_engines_plan(manager):
    manager.click(manager.window.welcome.sample_button)
    manager.settle()
    lines = plan_store(manager.session.store, manager.session.today).lines
    assert manager.page.isVisible() and len(lines) >= 50
    assert manager.column("order") == [f"{line.order:,}" if line.order else "–" for line in lines.values()]
    assert manager.column("shelf") == [f"{line.shelf:,}" for line in lines.values()]
    total = sum(line.order_value for line in lines.values())
    manager.until(lambda: manager.page.totals.value.value.text() == f"{total:,.2f}")


def test_a_dropped_file_opens(manager, tmp_path):
    file = tmp_path / "dropped.csv"
    file.write_text("SKU,Price,Cost,On hand,Store demand,Order days\nA,10,5,0,2,Mon\n")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(file)])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(manager.window, QDragEnterEvent(QPoint(9, 9), *how))
    QApplication.sendEvent(manager.window, QDropEvent(QPointF(9, 9), *how))
    manager.until(lambda: manager.session.lines)
    assert manager.table.rows == ["A"]


def test_a_file_that_cannot_be_read_leaves_the_open_store(shop):
    shop.open("not a workbook\0\1\2", "broken.xlsx")
    assert "broken.xlsx" in shop.message
    shop.open(None, "gone.csv")
    assert "gone.csv" in shop.message
    assert shop.session.title == "shop.csv" and len(shop.session.lines) == 4


def test_the_template_is_saved_and_says_that_it_is_empty(manager, tmp_path):
    manager.chosen = [tmp_path / "mine"]
    manager.click(manager.window.welcome.template_button)
    manager.settle()
    assert "Products" in openpyxl.load_workbook(tmp_path / "mine.xlsx").sheetnames
    manager.open(None, "mine.xlsx")
    assert manager.window.welcome.isVisible()
    assert manager.message.startswith("mine.xlsx: ")


def test_missing_order_days_are_asked_for(manager):
    manager.open(NO_DAYS)
    dialog = manager.window.findChild(OrderDaysDialog)
    manager.click(dialog.toggles[0])
    assert not dialog.confirm_button.isEnabled()
    manager.click(dialog.toggles[3])
    manager.click(dialog.confirm_button)
    manager.settle()
    assert manager.session.layers.lookup("A", "order_days") == ((3,), Source.STORE)
    assert manager.cell("A", "order").tips == ("Next order day: Thu 7 Jan.",)


def test_without_an_answer_monday_is_assumed_and_reported(manager):
    manager.open(NO_DAYS)
    manager.window.findChild(OrderDaysDialog).reject()
    manager.settle()
    assert manager.session.lines["A"].order > 0
    assert any("Order days is not given" in problem.message for problem in manager.session.problems)


def test_reading_can_be_cancelled_even_if_the_reader_is_slow_to_notice(shop, monkeypatch):
    release, read = threading.Event(), opening._read
    monkeypatch.setattr(opening, "_read", lambda *given: release.wait(30) and read(*given))
    (shop.folder / "other.csv").write_text(NO_DAYS)
    shop.window.opener.open_files([shop.folder / "other.csv"])
    shop.until(shop.window.activity.isVisible)
    shop.click(shop.window.activity.cancel_button)
    assert not shop.window.activity.isVisible()
    release.set()
    shop.session.jobs.wait(30)
    shop.settle()
    assert shop.session.title == "shop.csv" and not shop.window.findChild(OrderDaysDialog)


def test_typed_values_are_not_dropped_without_asking(shop):
    shop.type_in("A2", "on_hand", "3")
    shop.agrees = False
    shop.press("Ctrl+W")
    assert not shop.window.close()
    assert shop.asked == ["Leave without your changes?"] * 2 and shop.cell("A2", "on_hand").text == "3"
    shop.export("kept.xlsx")
    assert shop.window.close() and len(shop.asked) == 2


def test_nor_are_values_typed_while_another_file_is_read(shop):
    shop.agrees = False
    shop.window.opener.open_sample()
    shop.session.type_in(["A2"], "on_hand", 3.0)
    shop.settle()
    assert len(shop.asked) == 1 and shop.cell("A2", "on_hand").text == "3"
