import threading
from datetime import timedelta

from omniplanner.domain.catalogue import Event
from omniplanner.domain.site import Override
from omniplanner.planning.purchasing.valuing import ValueCache


def look_at(manager, sku):
    manager.page.detail.open_tab("Why")
    manager.click_cell(sku)
    manager.settle()
    return manager.page.detail.tab


def test_it_is_the_first_tab_and_the_one_in_front(manager):
    tabs = manager.page.detail.tabs
    assert (tabs.currentIndex(), tabs.tabText(0)) == (0, "Why")


def test_the_sentences_do_not_wait_for_the_solver(shop, monkeypatch):
    release, orders = threading.Event(), ValueCache.orders
    monkeypatch.setattr(ValueCache, "orders", lambda *arguments: release.wait() and orders(*arguments))
    shop.page.detail.open_tab("Why")
    shop.click_cell("0017")
    tab = shop.page.detail.tab
    shop.until(lambda: tab.ready)
    first = tab.ahead.text()
    release.set()
    shop.settle()
    assert f"Order {shop.session.lines['0017'].order} units: your stock is likely to run out" in tab.lead.text()
    assert "one unit more" not in first and tab.ahead.text() == first
    assert "In expected profit, one unit more" in tab.lead.toolTip()


def test_it_follows_an_override_and_charts_deliveries_and_events(shop):
    tab, session = look_at(shop, "0017"), shop.session
    wednesday = session.today + timedelta(2)
    events, overrides = (Event(wednesday, wednesday, "0017", 2.5),), {"0017": Override(session.today, 77)}
    session.change(session.store.with_catalogue(events=events).with_site(overrides=overrides), "test")
    shop.until(lambda: tab.ready and "You set the order to 77" in tab.lead.text())
    tab.plot.hover(2)
    assert "Delivery of 77: today's order" in tab.plot.readout.text.text()
    assert "store × 2.5" in tab.plot.readout.text.text()
    tab.plot.hover(0)
    assert "4 in stock" in tab.plot.readout.text.text()


def test_odd_products_are_explained(manager):
    manager.open(
        "SKU,Price,Cost,On hand,Store demand,Lead time,Order days,Discontinued\n"
        "ended,10,6,4,2,2,Mon,yes\nidle,10,6,0,0,2,Mon,\nfar,10,6,0,1,180,Tue,\nbroken,,6,4,2,2,Mon,\n"
    )
    for sku, words in {"ended": "discontinued", "idle": "no demand", "far": "not an order day"}.items():
        assert words in look_at(manager, sku).lead.text()
        manager.window.grab()
    manager.click_cell("broken")
    assert not look_at(manager, "broken").ready
