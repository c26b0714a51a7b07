"""A new store optimises unasked. Of the four products, all but the spoon B1 can be ordered on this Monday."""

from datetime import timedelta

import pytest
from PySide6.QtWidgets import QApplication, QPushButton

from omniplanner.ui.state.jobs import Lane
from tests.ui.conftest import PRODUCTS
from tests.ui.pages.conftest import Desk

OPTIMISED = ["Optimal", "Quick", "Optimal", "Near-optimal"]  # the held solver fails for the mug


@pytest.fixture
def shop(manager, kept_optimised, held_solver):
    """Just imported, with the optimiser waiting for its first turn."""
    session = manager.session

    def settle():
        manager.qtbot.wait(30)
        session.when_settled(lambda: None)
        manager.until(lambda: session.settled and len(session.jobs.running) == busy(manager))

    manager.settle = settle
    manager.open()
    return manager


def busy(shop):
    return shop.session.jobs.busy(Lane.OPTIMISE)


def finish(shop, held_solver):
    held_solver.release(20)
    shop.until(lambda: shop.session.settled and not shop.session.jobs.running)


def test_the_heuristic_shows_at_once_and_todays_orders_are_optimised_first(shop, held_solver):
    assert set(shop.column("method")) == {"Quick"}
    assert shop.window.activity.job.title == "Optimising today’s orders"
    held_solver.release(3)
    shop.until(lambda: busy(shop) and not shop.session.holdback.orders_may_change)
    assert shop.column("method") == ["Optimal", "Quick", "Optimal", "Quick"]
    finish(shop, held_solver)
    assert shop.column("method") == OPTIMISED and "Optimised" not in shop.message


def test_it_stays_optimised_after_an_edit_a_refresh_and_a_new_day(shop, held_solver):
    session = shop.session
    session.type_in(["0017"], "price", 11.0)  # while the old price is being solved
    finish(shop, held_solver)
    assert shop.column("method") == OPTIMISED and session.lines["0017"].product.price == 11
    shop.write(PRODUCTS.replace("45,20,0", "45,20,3"), hour=8)
    shop.press("F5")
    finish(shop, held_solver)
    assert shop.column("method") == OPTIMISED and session.lines["A10"].product.on_hand == 3
    session.set_today(session.today + timedelta(1))
    finish(shop, held_solver)
    assert shop.column("method") == OPTIMISED


def test_cancel_holds_for_every_product_until_it_changes(shop, held_solver):
    (offer,) = (each for each in shop.page.findChildren(QPushButton) if "Optimise all" in each.text())
    assert not offer.isVisible()
    shop.window.activity.cancel()
    assert shop.session.jobs.wait(30)
    finish(shop, held_solver)
    shop.until(offer.isVisible)
    shop.session.type_in(["A10"], "on_hand", 1.0)
    finish(shop, held_solver)
    assert shop.column("method") == ["Quick", "Quick", "Optimal", "Quick"]


def test_the_setting_turns_it_off(shop, held_solver):
    setting = next(each for each in shop.window.menus["Plan"].actions() if "optimised" in each.text())
    assert setting.isChecked()
    setting.trigger()
    assert shop.session.jobs.wait(30)
    finish(shop, held_solver)
    assert set(shop.column("method")) == {"Quick"}


def test_the_sample_is_kept_optimised_too(shop):
    shop.window.opener.open_sample()
    shop.until(lambda: shop.session.title == "Sample store" and busy(shop))
    assert shop.session.store.catalogue.optimise_after_refresh


def test_the_orders_change_once_while_they_are_read(shop, held_solver):
    tab = Desk(shop).go("Orders", "To order")
    held_solver.release(2)
    shop.until(lambda: shop.window.activity.job.status[1] == 2)
    assert tab.optimising.isVisible() and tab.mark.isEnabled() and "Optimal" not in shop.column("method")
    held_solver.release()
    shop.until(lambda: tab.mark.isEnabled() and not tab.optimising.isVisible())
    assert shop.session.lines["0017"].order == 100


def test_an_order_is_marked_as_it_was_shown(shop, held_solver):
    desk, shown = Desk(shop), shop.session.lines["0017"].order
    form = desk.ask(desk.go("Orders", "To order").mark)
    finish(shop, held_solver)
    assert not desk.answer(form, Purchase_order="None: I order in another way")
    assert [(order.sku, order.quantity) for order in shop.session.store.site.orders] == [("0017", shown)]
    finish(shop, held_solver)
    assert shown != 100 and shop.column("method") == OPTIMISED


def test_a_draft_stays_as_it_was_sent_until_it_is_marked(shop, held_solver):
    desk, shown = Desk(shop), shop.session.lines["0017"].order
    tab = desk.go("Orders", "To order")
    shop.chosen = [shop.folder / "draft.xlsx"]
    tab.draft.menu().actions()[1].trigger()
    finish(shop, held_solver)
    desk.settle()
    assert shop.session.lines["0017"].order == shown and "as you drafted" in tab.optimising.text.text()
    desk.mark()
    finish(shop, held_solver)
    assert shop.session.store.site.orders[0].quantity == shown and shop.session.lines["A10"].order == 100


def test_many_rows_are_copied_between_the_windows_events(shop, monkeypatch):
    from omniplanner.ui.widgets import clipboard

    shop.until(lambda: any(shop.column("cover")))  # worked out in the background
    shop.table.selectAll()
    shop.table.copy()
    whole = QApplication.clipboard().text()
    monkeypatch.setattr(clipboard, "_ROWS_AT_ONCE", 1)
    monkeypatch.setattr(clipboard, "_SLICE", -1)
    shop.table.copy()
    assert not QApplication.clipboard().text()
    shop.until(QApplication.clipboard().text)
    assert QApplication.clipboard().text() == whole
    shop.table.copy()
    shop.session.close()
    assert not shop.table.copier.isActive()
