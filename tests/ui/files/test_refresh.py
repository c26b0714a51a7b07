import shutil
import threading
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.ui.files.delivery_questions import UnclearDialog
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.offer import OfferDialog
from omniplanner.ui.files.refresh_report import ChangesDialog
from omniplanner.ui.shell.notices import Notices
from omniplanner.workspace import source_files
from omniplanner.workspace.refreshing import from_files
from omniplanner.workspace.refreshing.from_files import new_store
from omniplanner.workspace.storage import load

TUESDAY = date(2027, 1, 5)
HEAD = "SKU,Name,Price,Cost,On hand,Store demand,Lead time,Order days\n"


def export(**stock):
    return HEAD + "".join(f"{sku},{sku} tea,10,6,{units},1,2,Mon\n" for sku, units in stock.items())


@pytest.fixture
def store(manager):
    """Monday's store, on Tuesday morning."""
    manager.open(export(A=10, B=20, C=30))
    manager.session.set_today(TUESDAY)
    manager.settle()
    manager.notices = manager.window.findChild(Notices)
    return manager


def with_order(store, arrives):
    orders = (OpenOrder("A", 40, arrives, typed=True),)
    store.session.change(store.session.store.with_site(orders=orders), "order")
    return orders


def refresh(store, text, name="shop.csv"):
    store.write(text, name, TUESDAY)
    store.press("F5")
    store.settle()


def test_a_refresh_shows_what_changed_and_keeps_what_was_typed(store):
    assert store.notices.old.isVisible()
    store.type_in("A", "price", "12")
    refresh(store, export(A=9, B=200, D=5), "shop (1).csv")
    assert store.column("on_hand")[:3] == ["9", "200", "5"] and store.cell("A", "price").text == "12.00"
    assert not store.notices.old.isVisible()
    assert "1 new product, 1 missing product, 1 large jump" in store.notices.refreshed.text.text()
    store.click(store.notices.refreshed.buttons["See what changed"])
    table = store.dialog(ChangesDialog).table
    assert [(each.what, each.sku) for each in table.rows] == [
        ("Missing", "C"),
        ("Large jump", "B"),
        ("New", "D"),
    ]
    store.click_cell(table.rows[1], table=table)
    assert store.table.current == "B"
    store.session.undo.undo()
    store.settle()
    assert list(load(store.window.opener.saver.path).products) == ["A", "B", "C"]
    assert store.notices.old.isVisible() and not store.notices.refreshed.isVisible()


@pytest.mark.parametrize("step", ["fetch", "refreshed"])
def test_edits_made_during_a_refresh_stay(store, monkeypatch, step):
    entered, release, work = threading.Event(), threading.Event(), getattr(from_files, step)
    monkeypatch.setattr(from_files, step, lambda *given: entered.set() or (release.wait(30) and work(*given)))
    store.write(export(A=9, B=19, C=29), day=TUESDAY)
    store.press("F5")
    store.until(entered.is_set)
    store.type_in("A", "price", "12")
    store.type_in("B", "on_hand", "17")
    orders = with_order(store, date(2027, 1, 9))
    release.set()
    store.settle()
    assert store.column("on_hand") == ["9", "17", "29"] and store.cell("A", "price").text == "12.00"
    assert store.session.store.site.orders == orders


def test_a_renamed_column_and_an_unreadable_cell_are_news(store):
    refresh(store, export(A="lots", B=19, C=29).replace("Lead time", "Wait"))
    assert "1 new error, 1 warning" in store.notices.refreshed.text.text()
    assert "no longer give Lead time for 3" in store.window.opener.refresher.report.problems[-1].message


def test_a_file_that_reads_two_ways_today_opens_the_import_dialog(store):
    refresh(store, export(A=9, B=19, C=29).replace(",", ";").replace(";10;", ";1,250;"))
    assert "decimal mark" in store.dialog(ImportDialog).remarks.text()
    assert store.column("on_hand") == ["10", "20", "30"] and store.notices.failed.isVisible()


def test_a_failed_refresh_changes_nothing_and_stays_in_view(store):
    before = store.session.store
    (store.folder / "shop.csv").unlink()
    store.press("F5")
    store.settle()
    assert store.session.store is before and "shop.csv" in store.notices.failed.text.text()
    refresh(store, export(A=9, B=19, C=29))
    assert not store.notices.failed.isVisible()


@pytest.mark.parametrize("closed", [False, True])
def test_tomorrows_export_offers_a_refresh_and_takes_the_old_ones_place(store, closed):
    orders = with_order(store, date(2027, 1, 9))
    if closed:
        store.window.opener.close_store()
    path = store.write(export(A=9, B=19, C=29), "tuesday.csv", TUESDAY)
    store.window.opener.open_files([path])
    store.settle()
    store.click(store.dialog(OfferDialog).refresh_button)
    store.settle()
    assert store.column("on_hand") == ["9", "19", "29"] and store.session.store.site.orders == orders
    assert source_files.sources_of(store.session.store).files == (path,)


def test_a_new_store_never_replaces_the_old_file(store):
    old = store.window.opener.saver.path
    orders = with_order(store, date(2027, 1, 9))
    store.open(export(A=9, B=19, C=29))
    store.click(store.dialog(OfferDialog).new_button)
    store.settle()
    assert store.session.title == "shop 2" and load(old).site.orders == orders


def test_an_unclear_delivery_is_asked_about_until_it_is_answered(store):
    with_order(store, TUESDAY)
    refresh(store, export(A=29, B=19, C=29))
    store.dialog(UnclearDialog).reject()
    store.click(store.notices.unclear.buttons["Answer…"])
    dialog = store.dialog(UnclearDialog)
    position = dialog.table.grid.position("included")
    assert not dialog.table.type_in(["A"], position, "41") and "0 to 40" in dialog.error.text()
    assert dialog.table.type_in(["A"], position, "25")
    store.click(dialog.confirm_button)
    assert [order.quantity for order in store.session.store.site.orders] == [15]
    assert not store.notices.unclear.isVisible()


def test_the_setting_optimises_after_a_refresh(store, held_solver):
    next(each for each in store.window.menus["Plan"].actions() if "optimised" in each.text()).trigger()
    held_solver.release(6)
    refresh(store, export(A=9, B=19, C=29))
    assert store.column("method") == ["Optimal"] * 3
    assert load(store.window.opener.saver.path).catalogue.optimise_after_refresh


def test_the_stock_of_another_location_is_not_taken_for_a_delivery(manager):
    head = "Handle,Title,Option1 Name,Option1 Value,SKU,HS Code,COO,Shop,Depot\n"
    path = manager.write(head + "tea,Tea,Title,Default Title,A,,,10,50\n")
    manager.session.open(
        new_store(Sources((path,), location="Shop"), manager.session.today, Progress()), "Shop"
    )
    orders = with_order(manager, TUESDAY)
    manager.session.set_today(TUESDAY)
    manager.write(head + "tea,Tea,Title,Default Title,A,,,10,50\n", day=TUESDAY)
    manager.window.opener.refresher.refresh(
        replace(source_files.sources_of(manager.session.store), location="Depot")
    )
    manager.settle()
    store = manager.session.store
    assert (
        store.products["A"].read["on_hand"] == 50 and store.site.orders == orders and "A" in store.site.unclear
    )


def test_on_order_is_refused_where_dated_orders_would_hide_it(store):
    with_order(store, date(2027, 1, 8))
    assert not store.table.type_in(["A", "B"], store.table.grid.position("on_order"), "5")
    assert "Orders > Deliveries" in store.message and not store.session.store.products["B"].typed
    assert store.table.type_in(["B"], store.table.grid.position("on_order"), "5")


def test_on_hand_shows_the_delivery_that_the_split_counts_on(store):
    with_order(store, TUESDAY)
    store.settle()
    assert [store.cell(sku, "on_hand").aside for sku in "AB"] == ["+40", ""]


def test_an_export_dated_a_year_ahead_does_not_block_the_next(store):
    store.write(export(A=9, B=19, C=29), day=date(date.today().year + 3, 1, 5))
    store.press("F5")
    store.settle()
    assert "1 warning" in store.notices.refreshed.text.text()
    store.session.set_today(store.session.store.site.counted_at.date() + timedelta(2))
    assert store.notices.old.isVisible()
    store.write(export(A=8, B=18, C=28), day=store.session.today)
    store.press("F5")
    store.settle()
    assert store.column("on_hand") == ["8", "18", "28"] and not store.notices.old.isVisible()


def test_the_manager_can_vouch_for_an_export_that_is_dated_too_early(store):
    store.write(export(A=9, B=19, C=29), day=date(2027, 1, 2))
    store.press("F5")
    store.settle()
    assert store.column("on_hand") == ["10", "20", "30"]
    store.click(store.notices.failed.buttons["They are the newest"])
    store.settle()
    assert store.column("on_hand") == ["9", "19", "29"]
    assert not (store.notices.failed.isVisible() or store.notices.old.isVisible())


def test_a_store_of_format_1_opens_refreshes_and_undoes(manager, monkeypatch):
    saved = Path(__file__).parents[2] / "workspace" / "saved"
    shutil.copytree(saved / "version-1-shop", manager.folder, dirs_exist_ok=True)
    path = Path(shutil.copy(saved / "version-1-shop.omniplanner", manager.folder))
    monkeypatch.chdir(manager.folder)
    before, manager.session.clock = load(path), lambda: date(2027, 1, 6)
    manager.open(None, path.name)
    assert manager.cell("mug", "order").text == "7"
    text = Path("products.csv").read_text(encoding="utf-8").replace("9,4,12", "9,4,11")
    manager.write(text, "products.csv", date(2027, 1, 6))
    for step, on_hand in (("F5", "11"), ("Ctrl+Z", "12"), ("Ctrl+Y", "11")):
        manager.press(step)
        manager.settle()
        if question := manager.dialog(UnclearDialog):
            question.reject()
            manager.activate()
        assert (manager.cell("mug", "on_hand").text, manager.cell("mug", "order").text) == (on_hand, "7")
        store = load(path)
        for part in ("orders", "purchase_orders", "receipts", "overrides"):
            assert getattr(store.site, part) == getattr(before.site, part) and getattr(store.site, part)
