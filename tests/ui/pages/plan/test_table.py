from datetime import date

from PySide6.QtCore import QDate, QPoint, Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QLabel

from omniplanner.planning.engine import plan_store
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import Cell, GridColumn

CONTROL = Qt.KeyboardModifier.ControlModifier
HEAD = "SKU,Name,Price,Cost,On hand,Store demand,Order days\n"


def click_heading(shop, key):
    headings, position = shop.table.headings, shop.table.grid.position(key)
    point = QPoint(headings.sectionViewportPosition(position) + 20, 8)
    shop.qtbot.mouseClick(headings.viewport(), Qt.MouseButton.LeftButton, pos=point)


def test_sorting_keeps_the_selection_and_puts_blanks_last(shop):
    def shown(key):
        return [shop.cell(sku, key).text for sku in shop.table.rows]

    shop.click_cell("A2")
    click_heading(shop, "on_hand")
    assert shown("on_hand") == ["0", "4", "7", "40"]
    click_heading(shop, "on_hand")
    assert shown("on_hand") == ["40", "7", "4", "0"]
    assert shop.table.selected == ["A2"] and shop.table.current == "A2"
    click_heading(shop, "sku")
    assert shop.table.rows == ["0017", "A2", "A10", "B1"]
    shop.table.sort_by("arrives", descending=True)
    assert shown("arrives") == ["Wed 6 Jan", "At once", "", ""]


def test_search_and_filters_combine(shop):
    filters = shop.page.filters
    shop.press("Ctrl+F")
    shop.qtbot.keyClicks(filters.search, "TEA")
    shop.until(lambda: shop.table.rows == ["0017", "A10"])
    shop.qtbot.keyClick(filters.supplier, Qt.Key.Key_End)
    assert shop.table.rows == ["A10"]
    filters.view.setCurrentText("With errors")
    assert not shop.table.isVisible()
    filters.clear()
    filters.view.setCurrentText("To order today")
    assert shop.table.rows == ["0017", "A10"]


def test_an_edit_gives_a_new_plan_and_can_be_undone(shop):
    before, untouched = shop.session.lines["0017"], shop.session.lines["A2"]
    shop.type_in("0017", "on_hand", "500")
    assert shop.session.lines.get("0017") is not before
    shop.settle()
    assert shop.session.lines["0017"] == plan_store(shop.session.store, shop.session.today).lines["0017"]
    assert shop.cell("0017", "order").text == "–" and shop.cell("0017", "on_hand").typed
    assert shop.session.store.products["0017"].read["on_hand"] == 4
    assert shop.session.lines["A2"] is untouched
    shop.press("Ctrl+Z")
    shop.settle()
    assert shop.session.lines["0017"] == before
    shop.press("Ctrl+Y")
    assert shop.cell("0017", "on_hand").text == "500"
    shop.press("Del")
    assert shop.cell("0017", "on_hand") == Cell("4", tips=("From the file",))


def test_a_bad_value_is_refused_and_offered_again(shop):
    shop.type_in("A2", "lead_time", "999")
    assert "180" in shop.message
    shop.until(lambda: QApplication.focusWidget() is not shop.table)
    assert QApplication.focusWidget().text() == "999"
    shop.press("Esc")
    assert shop.session.undo.count() == 0
    shop.type_in("A2", "lead_time", "2 weeks")
    assert shop.cell("A2", "lead_time").text == "14" and not shop.message


def test_looking_at_a_default_does_not_type_it(shop):
    shop.page.show_product("A2", "minimum_order")
    shop.type_in("A2", "minimum_order", "0")
    assert not shop.session.store.products["A2"].typed


def test_one_value_goes_to_all_selected_rows_in_one_step(shop):
    shop.click_cell("B1", "lead_time")
    shop.click_cell("A2", "lead_time", CONTROL)
    shop.press("Ctrl+D")
    assert shop.column("lead_time") == ["2", "3", "0", "3"]
    shop.press("Ctrl+Z")
    assert shop.column("lead_time") == ["2", "3", "0", "2"]


def test_the_inputs_tab_says_where_values_come_from(shop):
    shop.click_cell("A2")
    inputs = shop.page.detail.tab.table
    shop.type_in(("A2", "shelf_capacity"), "value", "2", inputs)
    sources = {key: inputs.grid.cell(at, 2).text for at, (_, key) in enumerate(inputs.rows)}
    wanted = {"price": "from the file", "shelf_capacity": "typed by you", "order_cost": "default"}
    assert sources.items() >= wanted.items()
    shop.settle()
    assert shop.cell("A2", "shelf").text == "2"


def test_a_problem_leads_to_its_cell_and_typing_cures_it(manager):
    manager.open(HEAD + "A,Good,10,5,0,2,Mon\nB,Bad,ten,5,0,2,Mon\n")
    problems = manager.page.problems
    assert not problems.isVisible() and list(manager.session.lines) == ["A"]
    manager.click(manager.page.problems_button)
    assert len(problems.errors) == 1 and problems.table.grid.cell(0, 1).text == "shop.csv, C3"
    manager.page.filters.view.setCurrentText("To order today")
    manager.click_cell(0, "message", table=problems.table)
    assert manager.table.current == "B"
    assert manager.table.currentIndex().column() == manager.table.grid.position("price")
    manager.type_in("B", "price", "10")
    manager.settle()
    assert len(problems.errors) == 0 and manager.session.lines["B"].order == manager.session.lines["A"].order


def test_another_plan_date_gives_that_days_orders(shop):
    shop.page.date.calendar.clicked.emit(QDate(2027, 1, 6))
    assert shop.table.painter.dimmed
    shop.settle()
    assert shop.session.today == date(2027, 1, 6) and not shop.table.painter.dimmed
    assert [sku for sku, line in shop.session.lines.items() if line.order] == ["B1"]


def test_users_text_is_never_markup_or_a_formula(manager):
    manager.open(HEAD + '0017,=1+1,10,5.25,1234,2,Mon\n<i>,<b>x,10,5,0,2,Mon\nQ,"""big",10,5,0,2,Mon\n')
    manager.click_cell("<i>")
    assert manager.page.detail.name.text() == "<b>x"
    labels = manager.window.findChildren(QLabel)
    assert all(label.textFormat() is Qt.TextFormat.PlainText for label in labels if label.text())
    tip = QTextDocument()
    tip.setHtml(formats.tooltip("<b>x &amp;"))
    assert tip.toPlainText() == "<b>x &amp;"
    manager.table.sort_by("on_hand", descending=True)
    manager.press("Ctrl+A")
    manager.press("Ctrl+C")
    copied = QApplication.clipboard().mimeData()
    rows = [line.split("\t")[:3] for line in copied.text().splitlines()]
    assert rows == [
        ["SKU", "Name", "On hand"],
        ["0017", "'=1+1", "1234"],
        ["<i>", "<b>x", "0"],
        ["Q", '"""big"', "0"],
    ]
    assert '0;@">0017<' in copied.html() and "&lt;b&gt;x" in copied.html()


def test_a_column_can_be_added_and_a_product_removed(shop):
    packs = GridColumn("packs", "Packs", lambda sku: shop.session.lines.get(sku) and sku)
    shop.table.add_column(packs, after="order")
    shop.click_cell("A2", "packs")
    assert shop.column("packs") == list(shop.session.store.products)
    store = shop.session.store
    shop.session.change(store.with_catalogue(products={"B1": store.products["B1"]}), "removal")
    shop.window.grab()
    shop.settle()
    assert shop.table.rows == list(shop.session.lines) == ["B1"]
    shop.session.undo.undo()
    shop.settle()
    assert len(shop.table.rows) == len(shop.session.lines) == 4


def test_a_command_takes_what_is_being_typed(shop):
    shop.click_cell("A2", "on_hand")
    shop.qtbot.keyClick(shop.table, "5")
    assert "Mug" in shop.export("plan.csv").read_text(encoding="utf-8")
    assert shop.session.lines["A2"].product.on_hand == 5 and shop.session.undo.count() == 1


def test_a_filter_takes_in_a_product_that_now_needs_an_order(shop):
    shop.page.filters.view.setCurrentText("To order today")
    shop.session.type_in(["A2"], "on_hand", 0.0)
    shop.until(lambda: shop.table.rows == ["0017", "A10", "A2"])


def test_a_number_is_never_cut_short(shop):
    shop.type_in("A2", "on_hand", "123456789")
    needed = shop.table.fontMetrics().horizontalAdvance("123,456,789")
    shop.until(lambda: shop.table.columnWidth(shop.table.grid.position("on_hand")) > needed + 16)


def test_a_fault_in_a_cell_is_reported_and_the_window_lives(shop):
    with shop.qtbot.captureExceptions() as caught:
        shop.table.add_column(GridColumn("faulty", "Faulty", lambda sku: 1 / 0), after="sku")
        shop.window.grab()
        shop.table.setColumnHidden(1, True)
        shop.qtbot.wait(20)
    assert caught[0][0] is ZeroDivisionError


def test_the_plan_and_its_warnings_can_be_seen_on_a_small_screen(manager):
    def right_edge(key):
        position = table.grid.position(key)
        return table.columnViewportPosition(position) + table.columnWidth(position)

    table = manager.table
    manager.window.resize(1366, 740)
    manager.window.opener.open_sample()
    manager.settle()
    manager.qtbot.wait(50)
    assert all(manager.session.lines[sku].order for sku in table.rows[:10])
    assert right_edge("backroom") <= table.viewport().width()
    manager.page.filters.view.setCurrentText("With warnings")
    assert [column.key for column in table.shown_columns[:3]] == ["sku", "name", "warnings"]
    manager.page.filters.clear()
    assert [column.key for column in table.shown_columns[:3]] == ["sku", "name", "on_hand"]


def test_problems_lists_each_warning_about_a_product_once_until_it_is_cured(shop):
    shop.type_in("A2", "price", "5")
    shop.type_in("B1", "on_hand", "-2")
    shop.type_in("0017", "order", "5")
    shop.settle()
    grid = shop.page.problems.table.grid
    assert shop.page.problems_button.text().strip() == "2 warnings"
    assert [grid.cell(at, 2).text for at in range(2)] == ["B1", "A2"]
    assert "is not above the cost" in grid.cell(1, 3).text
    shop.type_in("A2", "price", "20")
    shop.settle()
    assert shop.page.problems_button.text().strip() == "1 warning"


def test_problems_of_one_kind_are_one_entry_that_opens_to_its_products(manager):
    manager.window.resize(1366, 740)
    manager.open(HEAD + "A,Good,10,5,0,2,Mon\n" + "".join(f"B{n},Bad,ten,5,0,2,Mon\n" for n in range(40)))
    problems = manager.page.problems
    grid, first = problems.table.grid, problems.table.visualRect(problems.table.grid.index(0, 0)).center()
    closed = grid.rowCount()
    assert closed < 5 and grid.cell(0, 0).text.startswith("40 errors: ")
    manager.qtbot.mouseClick(problems.table.viewport(), Qt.MouseButton.LeftButton, pos=first)
    assert grid.rowCount() == closed + 40 and [grid.cell(at, 2).text for at in (1, 40)] == ["B0", "B39"]
    text = problems.full_text
    manager.session.complain("Something else went wrong.")
    manager.qtbot.wait(20)
    assert "ten" in text.text() and text.height() >= text.heightForWidth(text.width())
    bar = manager.window.messages
    assert bar.geometry().bottom() < problems.mapTo(manager.window, problems.rect().topLeft()).y()
