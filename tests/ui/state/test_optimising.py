from datetime import timedelta

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.sample import sample_store
from omniplanner.ui.files.importing.questions import QuestionsDialog


def test_optimise_selected_then_all_gives_the_exact_plan(shop):
    shop.click_cell("A2")
    shop.press("Ctrl+Return")
    shop.settle()
    assert shop.column("method") == ["Quick", "Optimal", "Quick", "Quick"]
    shop.page.commands.everything.trigger()
    shop.settle()
    exact = plan_store(shop.session.store, shop.session.today, Options(Method.EXACT))
    assert shop.session.plan().lines == exact.lines
    assert shop.message.startswith("Optimised 3 products")


def test_results_arrive_row_by_row_and_cancel_keeps_them(shop, held_solver):
    shop.click_cell("0017")
    shop.page.filters.search.setText("tea")
    shop.until(lambda: len(shop.table.rows) == 2)
    shop.table.selectAll()
    shop.page.commands.selected.trigger()
    assert not shop.page.commands.everything.isEnabled()
    held_solver.release()
    shop.until(lambda: "Optimal" in shop.column("method") and "50%" in shop.window.activity.text.text())
    shop.click(shop.window.activity.cancel_button)
    assert shop.session.jobs.wait(30)
    shop.until(shop.page.commands.everything.isEnabled)
    assert sorted(shop.column("method")) == ["Optimal", "Quick"]


def test_a_failure_spoils_no_other_product(shop, held_solver):
    held_solver.release(4)
    shop.page.commands.everything.trigger()
    shop.settle()
    assert shop.column("method") == ["Optimal", "Quick", "Optimal", "Near-optimal"]
    assert "did not converge" in shop.cell("A2", "warnings").text
    assert "1 could not be optimised" in shop.message and len(shop.page.problems.errors) == 1
    shop.type_in("A2", "on_hand", "1")
    shop.settle()
    assert len(shop.page.problems.errors) == 0


def test_a_result_for_edited_inputs_is_dropped(shop, held_solver):
    shop.page.commands.everything.trigger()
    shop.type_in("0017", "on_hand", "9")
    held_solver.release(4)
    shop.settle()
    assert shop.cell("0017", "method").text == "Quick" and shop.session.lines["0017"].product.on_hand == 9
    assert shop.cell("A10", "order").text == "100"
    assert "1 changed meanwhile" in shop.message


def test_exact_results_outlive_unrelated_changes_and_undo(shop, held_solver):
    held_solver.release(4)
    shop.page.commands.everything.trigger()
    shop.settle()
    shop.type_in("0017", "price", "11")
    shop.settle()
    assert shop.column("method") == ["Quick", "Quick", "Optimal", "Near-optimal"]
    shop.press("Ctrl+Z")
    assert shop.cell("0017", "method").text == "Optimal"
    shop.window.opener.change_terms()
    shop.settle()
    shop.dialog(QuestionsDialog).accept()
    shop.settle()
    assert shop.session.undo.count() == 1 and shop.column("method")[::2] == ["Optimal", "Optimal"]


def test_opening_another_store_ends_the_run(shop, held_solver):
    shop.page.commands.everything.trigger()
    shop.window.opener.open_sample()
    shop.settle()
    held_solver.release(4)
    assert shop.session.jobs.wait(30)
    shop.settle()
    assert set(shop.column("method")) == {"Quick"}


def test_closing_during_a_run_ends_its_threads(shop, held_solver):
    shop.page.commands.everything.trigger()
    shop.until(lambda: shop.window.activity.job.status[2])
    assert shop.window.close()
    assert shop.session.jobs.wait(30) and not shop.asked


def test_the_first_column_and_the_details_tell_the_method(shop, held_solver):
    held_solver.release(4)
    shop.page.commands.everything.trigger()
    shop.settle()
    cells = [shop.cell(sku, "sku") for sku in shop.session.store.products]
    assert [cell.stripe for cell in cells] == ["accent", "", "accent", "warning"]
    assert [cell.tips[-1].partition(":")[0] for cell in cells] == shop.column("method")
    shop.click_cell("B1")
    assert "Near-optimal plan" in shop.page.detail.about.text()


def test_a_new_day_is_not_optimised_for_a_change_of_orders(shop):
    session = shop.session
    shop.page.commands.everything.trigger()
    shop.settle()
    session.change(
        session.store.with_site(orders=(OpenOrder("0017", 5, session.today + timedelta(3)),)), "order"
    )
    session.set_today(session.today + timedelta(1))
    shop.settle()
    assert set(shop.column("method")) == {"Quick"}


def test_typing_a_label_keeps_a_product_optimised(shop, held_solver):
    held_solver.release(4)
    shop.page.commands.everything.trigger()
    shop.settle()
    for key, value in {"name": "Green tea", "location": "Aisle 9", "on_shelf": 1}.items():
        shop.session.type_in(["A10"], key, value)
        shop.settle()
        assert getattr(shop.session.lines["A10"].product.labels, key) == value
        assert shop.session.lines["A10"].optimised and shop.cell("A10", "order").text == "100"
    assert shop.cell("A10", "name").text == "Green tea"


def test_another_category_leaves_every_product_optimised(shop):
    session = shop.session
    session.change(sample_store(session.today), "sample")
    shop.settle()
    shop.page.commands.everything.trigger()
    shop.settle()
    before = session.products["6001"]
    session.type_in(["6001"], "category", "Other")
    shop.settle()
    assert session.products["6001"] != before  # its demand is estimated anew
    assert session.own_lines == plan_store(session.store, session.today, Options(Method.EXACT)).lines
