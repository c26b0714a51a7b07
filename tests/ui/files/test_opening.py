import threading
from datetime import timedelta

import openpyxl
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from omniplanner.planning.engine import plan_store
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.workspace.importing import survey

NO_DAYS = "SKU,Price,Cost,On hand,Store demand\nA,10,5,0,2\n"


def test_the_sample_store_shows_the_engines_plan(manager):
    manager.click(manager.window.welcome.sample_button)
    manager.settle()
    lines = plan_store(manager.session.store, manager.session.today).lines
    assert manager.page.isVisible() and len(lines) >= 50 and sorted(manager.table.rows) == sorted(lines)
    assert manager.column("order") == [f"{line.order:,}" if line.order else "–" for line in lines.values()]
    assert manager.column("shelf") == [f"{line.shelf:,}" for line in lines.values()]
    total = sum(line.order_value for line in lines.values())
    manager.until(lambda: manager.page.totals.value.value.text() == f"{total:,.2f}")


def test_a_dropped_file_opens(manager, tmp_path):
    file = tmp_path / "dropped.csv"
    file.write_text("SKU,Price,Cost,On hand,Store demand,Order days,Lead time\nA,10,5,0,2,Mon,2\n")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(file)])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(manager.window, QDragEnterEvent(QPointF(9, 9), *how))
    QApplication.sendEvent(manager.window, QDropEvent(QPointF(9, 9), *how))
    manager.until(lambda: manager.session.lines)
    assert manager.table.rows == ["A"]


def test_a_file_that_cannot_be_read_leaves_the_open_store(shop):
    shop.open("not a workbook\0\1\2", "broken.xlsx")
    assert "broken.xlsx" in shop.message
    shop.open(None, "gone.csv")
    assert "gone.csv" in shop.message
    assert shop.session.title == "shop" and len(shop.session.lines) == 4


def test_the_template_is_saved_and_says_that_it_is_empty(manager, tmp_path):
    manager.chosen = [tmp_path / "mine"]
    manager.click(manager.window.welcome.template_button)
    manager.settle()
    assert "Products" in openpyxl.load_workbook(tmp_path / "mine.xlsx").sheetnames
    manager.open(None, "mine.xlsx")
    assert manager.window.welcome.isVisible()
    assert manager.message.startswith("mine.xlsx") and "no rows" in manager.message


def test_without_an_answer_monday_is_assumed_and_reported(manager):
    manager.open(NO_DAYS)
    assert manager.session.lines["A"].order > 0
    assert any("Order days is not given" in problem.message for problem in manager.session.problems)


def test_reading_can_be_cancelled_even_if_the_reader_is_slow_to_notice(shop, monkeypatch):
    release, read = threading.Event(), survey.inspect_file
    monkeypatch.setattr(survey, "inspect_file", lambda *given: release.wait(30) and read(*given))
    (shop.folder / "other.csv").write_text(NO_DAYS)
    shop.window.opener.open_files([shop.folder / "other.csv"])
    shop.until(shop.window.activity.isVisible)
    shop.click(shop.window.activity.cancel_button)
    assert not shop.window.activity.isVisible()
    release.set()
    shop.session.jobs.wait(30)
    shop.settle()
    assert shop.session.title == "shop" and not shop.dialog(QuestionsDialog)


def test_values_typed_into_the_sample_are_not_dropped_without_asking(manager):
    manager.window.opener.open_sample()
    manager.settle()
    sku = manager.table.rows[0]
    manager.page.detail.open_tab("Inputs")
    manager.type_in(sku, "on_hand", "3")
    manager.agrees = False
    manager.press("Ctrl+W")
    assert not manager.window.close()
    manager.open()
    assert manager.asked == ["Leave without your changes?"] * 3 and manager.cell(sku, "on_hand").text == "3"
    manager.chosen = [manager.folder / "kept.omniplanner"]
    manager.press("Ctrl+S")
    manager.settle()
    assert manager.window.close() and len(manager.asked) == 3


def test_a_picked_plan_date_stays_with_its_store(shop):
    session, today = shop.session, shop.session.today
    session.set_today(today + timedelta(400))
    shop.window.opener.open_sample()
    shop.settle()
    assert session.title == "Sample store" and session.today == today
    assert 0 < today.toordinal() - session.store.site.sales.day.max() < 7
    assert not shop.page.date.back.isVisible()
