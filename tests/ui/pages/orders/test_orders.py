from PySide6.QtWidgets import QFileDialog, QLabel

from omniplanner.domain.inputs import Inputs
from omniplanner.planning import workers
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.workspace.edits import set_supplier_value
from omniplanner.workspace.orders import mark_ordered


def test_marking_saves_the_numbered_order_and_orders_nothing_twice(desk, shop):
    units = shop.session.lines["0017"].order
    desk.mark("order.pdf")
    (page,) = desk.pages("order.pdf")
    assert all(text in page for text in ("PO-0001", "Leaf & Co", "Green tea", f"{units * 6}.00", "2027-01-06"))
    assert [(each.sku, each.quantity) for each in shop.session.store.site.orders] == [("0017", units)]
    assert shop.session.lines["0017"].order == 0
    tab = desk.go("Orders", "To order")
    assert desk.column(tab.table, "status") == ["To order", "Ordered"]
    shop.session.undo.undo()
    desk.mark()
    assert list(shop.session.store.site.purchase_orders) == ["PO-0002"]


def test_all_suppliers_are_marked_in_one_step_with_a_file_each(desk, shop, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(shop.folder))
    tab = desk.go("Orders", "To order")
    desk.answer(desk.ask(tab.mark_all), Purchase_order="Save as CSV")
    names = sorted(path.name for path in shop.folder.glob("Order*"))
    assert names == ["Order PO-0001 Leaf & Co.csv", "Order PO-0002 Pots.csv"]
    assert not tab.mark_all.isEnabled() and shop.session.undo.count() == 1


def test_an_order_that_changed_after_it_was_shown_is_not_marked(desk, shop):
    tab = desk.go("Orders", "To order")
    form = desk.ask(tab.mark)
    shop.session.type_in(["0017"], "on_hand", 9.0)
    assert not tab.mark.isEnabled() and "in a moment" in desk.answer(form)
    desk.settle()
    assert "has changed" in desk.answer(form) and not shop.session.store.site.orders
    form.reject()


def test_a_draft_or_a_missing_file_leaves_a_reminder(desk, shop, monkeypatch):
    tab = desk.go("Orders", "To order")
    shop.chosen = [shop.folder / "draft.pdf"]
    tab.draft.menu().actions()[0].trigger()
    desk.settle()
    assert "(draft)" in desk.pages("draft.pdf")[0] and desk.column(tab.table, "status")[0] == "Not marked yet"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: ("", ""))
    desk.answer(desk.ask(shop.window.messages.action))
    assert "PO-0001 is marked as ordered, but no purchase order was made" in shop.message


def test_the_budget_holds_and_a_minimum_is_explained(desk, shop):
    session, tab = shop.session, desk.go("Orders", "To order")
    desk.enter(tab.figures.budget, "50")
    desk.settle()
    assert 0 < sum(line.order_value for line in session.lines.values()) <= 50
    assert "to keep within the budget of 50.00" in tab.figures.effect.text()
    desk.enter(tab.figures.budget, "lots")
    assert session.store.catalogue.budget == 50 and tab.figures.budget.text() == "50" and "lots" in shop.message
    session.undo.undo()
    session.change(set_supplier_value(session.store, ["Leaf & Co"], "minimum_order_value", 200.0), "minimum")
    desk.settle()
    total = session.lines["0017"].order_value
    assert desk.column(tab.table, "status")[0] == "Topped up" and total >= 200
    assert f"topped up to {total:.2f}" in tab.panel.remark.text()


def test_packs_are_typed_in_the_order(desk, shop):
    tab = desk.go("Orders", "To order")
    tab.table.go_to(("pots", ""))
    shop.type_in(tab.panel.table.rows[0], "packs", "7", tab.panel.table)
    desk.settle()
    assert shop.session.lines["A10"].order == 14 and desk.column(tab.table, "total")[1] == "280.00"


def test_a_placed_order_is_saved_again_and_cancelled(desk, shop):
    units = shop.session.lines["0017"].order
    desk.mark()
    tab = desk.go("Orders", "Placed orders")
    shop.chosen = [shop.folder / "again.csv"]
    tab.copy.menu().actions()[2].trigger()
    desk.settle()
    assert "PO-0001,2027-01-04,Leaf & Co,0017" in shop.chosen[0].read_text("utf-8-sig")
    desk.answer(desk.ask(tab.cancel))
    assert desk.column(tab.table, "status") == ["Cancelled"] and shop.session.lines["0017"].order == units


def test_undoing_an_order_warns_and_offers_to_redo_it(desk, shop):
    shop.session.type_in(["A2"], "price", 21.0)
    desk.mark()
    shop.session.undo.undo()
    shop.session.undo.undo()
    assert "PO-0001 is no longer marked as ordered" in shop.message
    shop.click(shop.window.messages.action)
    assert list(shop.session.store.site.purchase_orders) == ["PO-0001"]


def test_marking_and_undoing_it_keep_the_plan_optimised(desk, shop):
    session = shop.session
    shop.page.commands.everything.trigger()
    desk.settle()
    before = session.plan().lines
    desk.mark()
    assert session.store.site.orders
    assert session.plan().lines == plan_store(session.store, session.today, Options(Method.EXACT)).lines
    session.undo.undo()
    desk.settle()
    assert session.plan().lines == before


def test_marking_optimises_only_what_was_optimised(desk, shop):
    shop.click_cell("0017")
    shop.press("Ctrl+Return")
    desk.settle()
    desk.mark()
    assert shop.column("method") == ["Optimal", "Quick", "Quick", "Quick"]


def test_marking_during_a_run_does_not_cancel_it(desk, shop, held_solver, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)  # or the mug, which fails, may take the first turn
    session = shop.session
    shop.page.commands.everything.trigger()
    held_solver.release()
    shop.until(lambda: "Optimal" in shop.column("method") and session.settled)
    session.change(mark_ordered(session.store, [session.lines["0017"]], "PO-0001"), "marking")
    shop.until(lambda: session.settled)
    assert session.lines["0017"].method is Method.HEURISTIC
    held_solver.release(4)
    desk.settle()
    assert shop.column("method") == ["Optimal", "Quick", "Optimal", "Near-optimal"]


def test_a_warning_about_an_ordered_product_shows_in_the_order_and_before_marking(desk, shop):
    shop.type_in("0017", "order", "2000")
    tab = desk.go("Orders", "To order")
    grid = tab.panel.table
    assert grid.grid.cell(0, 0).dot == "warning"
    grid.go_to(grid.rows[0])
    assert "over half a year" in tab.panel.note.text()
    form = desk.ask(tab.mark)
    assert any(
        each.text().startswith("Green tea: The order of 2,000 units") for each in form.findChildren(QLabel)
    )
    form.reject()


def test_a_supplier_with_only_unplanned_products_is_not_left_out_silently(desk, shop):
    tab = desk.go("Orders", "To order")
    assert not tab.unplanned.isVisible()
    shop.session.change(
        shop.session.store.with_catalogue(products=shop.session.store.products | {"N": Inputs({})}), "new"
    )
    desk.settle()
    assert tab.unplanned.isVisible() and "leave out 1 product" in tab.unplanned.text.text()
    shop.click(tab.unplanned.buttons["Show the problems"])
    assert shop.page.problems.isVisible()
