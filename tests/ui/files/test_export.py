import csv

import openpyxl

from omniplanner.domain.problems import ProblemKind
from omniplanner.planning import policies
from omniplanner.solvers import api
from omniplanner.solvers.results import Method, SolverError


def test_from_a_file_to_a_workbook_that_gives_the_same_plan(shop):
    shop.click_cell("0017")
    shop.page.commands.selected.trigger()
    shop.settle()
    shop.type_in("A2", "on_hand", "1")  # the export must wait for this product's new plan
    path = shop.export("plan.xlsx")
    assert shop.message == "Exported 4 products to plan.xlsx."
    policies = {cell for row in openpyxl.load_workbook(path)["Policies"].values for cell in row}
    assert {"0017", "A2"} <= policies and "B1" not in policies
    before = shop.column("order"), shop.column("shelf")
    shop.open(None, "plan.xlsx")
    shop.click_cell("0017")
    shop.page.commands.selected.trigger()
    shop.settle()
    assert (shop.column("order"), shop.column("shelf")) == before


def test_a_csv_has_the_orders(shop):
    with shop.export("plan.csv").open(encoding="utf-8-sig") as file:
        orders = {row["SKU"].lstrip("'"): int(row["Order"]) for row in csv.DictReader(file)}
    assert orders == {sku: line.order for sku, line in shop.session.lines.items()}


def test_policies_are_capped_and_a_failed_one_is_told(shop, held_solver, monkeypatch):
    asked = []

    def policy(product, method, coverage, progress):
        asked.append((product.sku, method))
        raise SolverError(ProblemKind("example", "Example", "No.")())

    monkeypatch.setattr(api, "policy", policy)
    monkeypatch.setattr(policies, "MOST_POLICIES", 2)
    held_solver.release(4)
    shop.page.commands.everything.trigger()
    shop.settle()
    shop.click_cell("A2")
    assert shop.export("plan.xlsx").exists()
    assert asked == [("A2", Method.HEURISTIC), ("A10", Method.EXACT)]
    assert "2 of 4 policies" in shop.message and "such as A2" in shop.message


def test_closing_during_an_export_asks_and_leaves_the_old_file(shop, monkeypatch):
    def endless(product, method, coverage, progress):
        while True:
            progress.check()

    monkeypatch.setattr(api, "policy", endless)
    shop.chosen = [shop.folder / "plan.xlsx"]
    shop.chosen[0].write_text("yesterday")
    shop.click_cell("A2")
    shop.press("Ctrl+E")
    shop.until(lambda: "policies" in shop.window.activity.text.text())
    assert shop.window.close() and shop.session.jobs.wait(30)
    assert shop.asked == ["A file is still being written"] and shop.chosen[0].read_text() == "yesterday"


def test_a_place_that_cannot_be_written_is_named(shop):
    shop.export("nowhere/plan.xlsx")
    assert "plan.xlsx" in shop.message and "Exported" not in shop.message
