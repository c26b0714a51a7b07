import sqlite3
import threading
from contextlib import closing
from datetime import date, timedelta

import pytest

from omniplanner.ui.files import autosave
from omniplanner.ui.files.backups import CannotOpenDialog, RestoreDialog
from omniplanner.ui.shell.notices import Notices
from omniplanner.ui.state import folders, preferences
from omniplanner.workspace.storage import Fault, StoreFile, StoreFileError, list_backups, load
from omniplanner.workspace.storage.shared_folders import IN_CLOUD


def typed(path, sku="A2"):
    return dict(load(path).products[sku].typed)


def restart(manager, between=lambda: None):
    manager.stop()
    between()
    manager.start()
    manager.page.detail.open_tab("Inputs")
    manager.window.opener.start([])
    manager.settle()


@pytest.fixture
def path(shop):
    return shop.window.opener.saver.path


def test_an_import_becomes_a_store_file_and_says_where(shop, path):
    assert path == folders.stores_folder().resolve() / "shop.omniplanner" and str(path) in shop.message
    assert list(load(path).products) == ["0017", "A2", "A10", "B1"]
    assert [backup.day for backup in list_backups(path)] == [date.today()]


def test_every_change_and_undo_is_saved_in_another_thread(shop, path, monkeypatch):
    threads, save = set(), StoreFile.save
    monkeypatch.setattr(
        StoreFile, "save", lambda *given: threads.add(threading.current_thread()) or save(*given)
    )
    shop.type_in("A2", "price", "21")
    shop.settle()
    assert typed(path) == {"price": 21} and not shop.window.isWindowModified()
    shop.press("Ctrl+Z")
    shop.settle()
    assert typed(path) == {} and threading.main_thread() not in threads


def test_closing_waits_for_a_slow_save_and_the_store_reopens(shop, path, monkeypatch):
    save = StoreFile.save
    monkeypatch.setattr(StoreFile, "save", lambda *given: threading.Event().wait(0.1) or save(*given))
    for price in range(21, 41):
        shop.session.type_in(["A2"], "price", float(price))
    restart(shop)
    assert shop.asked == [] and shop.session.title == "shop" and shop.cell("A2", "price").text == "40.00"


def test_a_buyers_name_in_the_preferences_moves_into_the_store(shop, path):
    preferences.remember("order_buyer", "Corner Shop")
    restart(shop)
    assert load(path).catalogue.settings.values["store_name"] == "Corner Shop"
    assert preferences.recall("order_buyer", "") == ""


def test_a_closed_store_is_recent_but_does_not_reopen(shop, path):
    shop.press("Ctrl+W")
    restart(shop)
    assert shop.window.welcome.isVisible() and preferences.recent_files() == [(path,)]


def test_an_order_number_is_not_given_again_after_a_restart(shop):
    assert shop.session.new_order_number() == "PO-0001"
    shop.type_in("A2", "price", "21")
    restart(shop)
    assert shop.session.new_order_number() == "PO-0002"


def test_a_failed_save_stays_in_view_until_it_succeeds(shop, path, monkeypatch):
    def full(*_):
        raise StoreFileError(Fault.FULL, path)

    banner = shop.window.findChild(Notices).unsaved
    with monkeypatch.context() as patch:
        patch.setattr(StoreFile, "save", full)
        shop.type_in("A2", "price", "21")
        shop.settle()
        assert banner.isVisible() and "disk is full" in banner.text.text() and shop.window.isWindowModified()
        shop.agrees = False
        assert not shop.window.close()
    shop.click(banner.buttons["Try again"])
    shop.settle()
    assert not banner.isVisible() and typed(path) == {"price": 21}


def test_an_import_that_cannot_be_saved_still_opens_and_says_so(manager):
    folders.data_folder().parent.mkdir(exist_ok=True)
    folders.data_folder().write_text("in the way")
    manager.open()
    banner = manager.window.findChild(Notices).unsaved
    assert len(manager.session.lines) == 4 and banner.isVisible()
    manager.chosen = [manager.folder / "mine.omniplanner"]
    manager.click(banner.buttons["Save as…"])
    manager.settle()
    assert not banner.isVisible() and len(load(manager.chosen[0]).products) == 4


def test_save_as_moves_the_first_file_and_copies_a_chosen_one(shop, path):
    first, second = shop.folder / "First.omniplanner", shop.folder / "Second.omniplanner"
    for price, target in ((21.0, first), (22.0, second)):
        shop.chosen = [target]
        shop.window.opener.save_as()
        shop.session.type_in(["A2"], "price", price)
        shop.settle()
        assert typed(target) == {"price": price} and shop.page.title.text() == target.stem
    assert list(path.parent.iterdir()) == [] and list_backups(first)
    assert preferences.recent_files() == [(second,), (first,)]


def test_a_cloud_folder_is_warned_of_on_saving_and_on_the_first_opening(shop):
    target = shop.folder / "Dropbox" / "Shop.omniplanner"
    target.parent.mkdir()
    shop.chosen = [target]
    shop.window.opener.save_as()
    shop.settle()
    assert str(IN_CLOUD()) in shop.message and len(load(target).products) == 4
    restart(shop)
    assert str(IN_CLOUD()) not in shop.message
    shop.stop()
    moved = target.rename(target.with_stem("Moved"))
    shop.start()
    shop.window.opener.start([moved])
    shop.settle()
    assert str(IN_CLOUD()) in shop.message


def test_a_damaged_file_is_restored_from_its_backup(shop, path):
    shop.type_in("A2", "price", "21")
    restart(shop, lambda: path.write_bytes(path.read_bytes()[:3000]))
    dialog = shop.dialog(CannotOpenDialog)
    assert "damaged" in dialog.text and path.stat().st_size == 3000
    shop.click(dialog.cure_button)
    shop.click(shop.dialog(RestoreDialog).restore_button)
    shop.settle()
    assert shop.cell("A2", "price").text == "20.00" and "restored" in shop.message


def test_the_open_store_can_go_back_to_a_backup(shop, path):
    shop.type_in("A2", "price", "21")
    shop.window.opener.choose_backup()
    shop.dialog(RestoreDialog).accept()
    shop.settle()
    assert typed(path) == {} and typed(list_backups(path)[0].path) == {"price": 21}
    assert shop.window.opener.saver.path == path


def test_a_newer_file_is_refused(shop, path):
    def from_the_future():
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA user_version = 99")

    restart(shop, from_the_future)
    assert "newer version" in shop.dialog(CannotOpenDialog).text and not shop.session.title


def test_a_locked_file_opens_once_it_is_free(shop, path):
    shop.press("Ctrl+W")
    with StoreFile.open(path):
        shop.window.opener.open_files([path])
        shop.settle()
        dialog = shop.dialog(CannotOpenDialog)
        assert "another window" in dialog.text
    shop.click(dialog.cure_button)
    shop.settle()
    assert shop.session.title == "shop"


def test_midnight_moves_the_plan_and_makes_a_backup(shop, path, monkeypatch):
    tomorrow = date.today() + timedelta(1)
    shop.session.clock = lambda: tomorrow

    class Clock(date):
        today = staticmethod(lambda: tomorrow)

    monkeypatch.setattr(autosave, "date", Clock)
    shop.page.date.check_clock()
    shop.settle()
    assert shop.session.today == tomorrow == list_backups(path)[0].day


def test_what_was_optimised_is_so_again_after_a_restart_that_day(shop):
    shop.click_cell("0017")
    shop.press("Ctrl+Return")
    shop.settle()
    plan = [shop.column(key) for key in ("method", "order", "shelf")]
    assert plan[0] == ["Optimal", "Quick", "Quick", "Quick"]
    for _ in range(2):
        restart(shop)
        assert [shop.column(key) for key in ("method", "order", "shelf")] == plan
    restart(shop, lambda: (folders.data_folder() / "optimised.json").write_text("[1"))
    assert set(shop.column("method")) == {"Quick"}
