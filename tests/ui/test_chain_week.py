"""Two shops and a warehouse in the window, morning after morning."""

from collections import Counter
from datetime import date, timedelta

import pytest

from omniplanner.domain.network import site_terms
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.planning.agenda import Task
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.plan import Plan
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.ui.files.delivery_questions import UnclearDialog
from omniplanner.ui.files.site_questions import SitesDialog
from omniplanner.ui.pages import OrdersTab, Page, StoreTab
from omniplanner.ui.pages.orders.receiving import ReceiveDialog
from omniplanner.ui.pages.plan.chain_table import SiteRow
from omniplanner.ui.widgets.forms import Form
from omniplanner.workspace import storage
from omniplanner.workspace.refreshing.from_files import new_store

MONDAY = date(2027, 1, 4)
SITES = HIGH, MALL, DEPOT = "High Street", "Mall", "Warehouse"
STOCK = {"CANDLE": (2, 30, 400), "SOAP": (3, 4, 0)}
DAILY = {("CANDLE", HIGH): 8, ("CANDLE", MALL): 3, ("SOAP", HIGH): 2, ("SOAP", MALL): 1}
COSTS = "SKU,Supplier,Price,Cost,Lead time\nCANDLE,Acme,20,9,2\nSOAP,Acme,20,9,2\n"
STOCK_HEADER = "Handle,Title,Option1 Name,Option1 Value,SKU,Location,Available (not editable),On hand (current)"
SALES_HEADER = "Name,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Location,Source"


class Till:
    """The true stock and sales, which it exports as Shopify would."""

    def __init__(self, manager):
        self.manager, self.today = manager, MONDAY
        self.stock = Counter({(sku, at): n for sku in STOCK for at, n in zip(SITES, STOCK[sku], strict=True)})
        self.sales = [
            (MONDAY - timedelta(ago), *key, n) for ago in range(60, 0, -1) for key, n in DAILY.items()
        ]

    def export(self):
        stock = [f"{sku},{sku},Title,Default Title,{sku},{at},{n},{n}" for (sku, at), n in self.stock.items()]
        sales = [
            f"#{number},paid,{day} 12:00:00 +0000,{n},{sku},{sku},{at},pos"
            for number, (day, sku, at, n) in enumerate(self.sales)
        ]
        files = {"inventory.csv": [STOCK_HEADER, *stock], "orders.csv": [SALES_HEADER, *sales]}
        return [self.manager.write("\n".join(rows), name, self.today) for name, rows in files.items()]

    def sell_for_a_day(self):
        for key, wanted in DAILY.items():
            if sold := min(wanted, self.stock[key]):
                self.stock[key] -= sold
                self.sales.append((self.today, *key, sold))
        self.today += timedelta(1)


@pytest.fixture
def till(manager):
    till = Till(manager)
    manager.window.opener.open_files([*till.export(), manager.write(COSTS, "costs.csv")])
    manager.settle()
    manager.skip_first_questions()
    asked = manager.dialog(SitesDialog)
    assert (asked.hub.currentData(), asked.online.currentData()) == (DEPOT, DEPOT)
    manager.click(asked.confirm_button)
    manager.settle()
    manager.skip_first_questions()
    manager.activate()
    return till


def go_to(manager, page, tab):
    manager.window.pages.go_to(page, tab)
    manager.settle()  # the plan, and then the page that follows it
    manager.settle()
    return manager.window.pages.page(page)


def confirm(manager, button, kind=Form):
    manager.click(button)
    form = manager.dialog(kind)
    if way := form.fields.get("Purchase order"):
        way.setCurrentIndex(way.findData(""))
    manager.click(form.confirm_button)
    assert manager.dialog(kind) is None, form.error.text()
    manager.settle()
    manager.activate()
    manager.settle()


def on_hand(session):
    return {(sku, at): p.on_hand for at, site in session.sites.items() for sku, p in site.products.items()}


def on_the_way(session):
    return [(site.name, order) for site in session.whole.sites for order in site.orders]


def test_a_week_moves_the_candles_buys_the_soap_and_counts_nothing_twice(manager, till):
    session, coming, bought, moved = manager.session, [], Counter(), Counter()
    for _ in range(4):
        tab = go_to(manager, Page.ORDERS, OrdersTab.TRANSFERS).transfers
        if transfers := list(session.transfers):
            confirm(manager, tab.mark_all)
            assert not session.transfers
        for each in transfers:
            till.stock[each.sku, each.source] -= each.quantity
            coming.append((each.arrives, each.sku, each.destination, each.quantity))
            moved[each.sku] += each.quantity
        tab = go_to(manager, Page.ORDERS, OrdersTab.TO_ORDER).to_order
        if orders := [entry.order for entry in tab.table.entries.values() if entry.due]:
            confirm(manager, tab.mark_all)
        for order in orders:
            assert order.site == DEPOT
            coming += [(item.arrives, item.sku, DEPOT, item.units) for item in order.items]
            bought.update({item.sku: item.units for item in order.items})
        till.sell_for_a_day()
        till.stock.update({(sku, at): n for day, sku, at, n in coming if day <= till.today})
        coming = [each for each in coming if each[0] > till.today]
        till.export()
        session.clock = lambda: till.today
        manager.press("F5")
        manager.settle()
        while unclear := manager.dialog(UnclearDialog):
            manager.click(unclear.confirm_button)
            manager.settle()
        manager.activate()
        assert on_hand(session) == dict(till.stock)
        expected = [(order.arrives, order.sku, at, order.quantity) for at, order in on_the_way(session)]
        assert sorted(expected) == sorted(coming)
    assert moved["CANDLE"] and moved["SOAP"] and list(bought) == ["SOAP"]
    assert manager.window.opener.saver.flush()
    assert storage.load(manager.window.opener.saver.path).site_names == SITES


def test_a_transfer_is_overridden_printed_sent_received_and_undone(manager, till):
    session, before = manager.session, on_hand(manager.session)
    tab = go_to(manager, Page.ORDERS, OrdersTab.TRANSFERS).transfers
    tab.table.go_to(next(route for route in tab.routes if route[:2] == (DEPOT, HIGH)))
    manager.type_in(tab.lines.rows[0], "quantity", "25", tab.lines)
    manager.until(lambda: "to 25 units" in tab.why.text())
    manager.chosen = [manager.folder / "picks.csv"]
    next(each for each in tab.pick_list.menu().actions() if "CSV" in each.text()).trigger()
    manager.settle()
    assert "25" in manager.chosen[0].read_text()
    confirm(manager, tab.mark)
    assert on_hand(session) == before | {("CANDLE", DEPOT): 375}
    tab.table.go_to(next(route for route in tab.routes if route.sent))
    confirm(manager, tab.receive, ReceiveDialog)
    assert on_hand(session) == before | {("CANDLE", DEPOT): 375, ("CANDLE", HIGH): 27}
    for _ in range(3):
        session.undo.undo()
    manager.settle()
    assert on_hand(session) == before and not on_the_way(session)


def test_an_edit_in_the_chains_table_is_one_sites_and_the_file_keeps_all(manager, till):
    session, page, before = manager.session, manager.page, on_hand(manager.session)
    assert page.site.currentText() == "All sites" and page.chain.isVisible()
    page.chain.go_to(SiteRow("SOAP", MALL))
    assert page.chain.type_in([SiteRow("SOAP", MALL)], page.chain.grid.position("on_hand"), "9")
    assert not page.chain.type_in([SiteRow("SOAP", MALL)], page.chain.grid.position("order"), "9")
    assert DEPOT in manager.message
    page.site.choose(HIGH)
    manager.settle()
    assert on_hand(session) == before | {("SOAP", MALL): 9}
    assert manager.column("on_hand") == ["2", "3"]
    assert manager.export("plan.xlsx").exists() and "at 3 sites" in manager.message
    manager.window.opener.saver.flush()
    assert storage.load(manager.window.opener.saver.path).at(MALL).products["SOAP"].values["on_hand"] == 9
    session.undo.undo()
    manager.settle()
    assert on_hand(session) == before and page.site.currentText() == MALL


def test_every_sites_order_is_listed_and_marked_whichever_is_shown(manager, till):
    session, table = manager.session, go_to(manager, Page.STORE, StoreTab.SITES).sites.table
    at = table.grid.position("supplied_from")
    assert not table.type_in([MALL], at, "Harbour") and not table.type_in([DEPOT], at, MALL)
    assert table.type_in([HIGH, MALL], at, "suppliers")
    assert not any(terms.supplied_from for terms in site_terms(session.whole).values())
    session.show_site(DEPOT)
    tab = go_to(manager, Page.ORDERS, OrdersTab.TO_ORDER).to_order
    assert [entry.order.site for entry in tab.table.entries.values() if entry.due] == [HIGH, MALL]
    confirm(manager, tab.mark_all)
    assert [list(site.purchase_orders) for site in session.whole.sites] == [["PO-0001"], ["PO-0002"], []]


def test_a_store_saved_for_one_location_stays_so_until_the_others_are_added(manager):
    files = (*Till(manager).export(), manager.write(COSTS, "costs.csv"))
    manager.session.open(new_store(Sources(files, location=MALL), MONDAY, Progress()), "Mall")
    manager.window.opener.refresher.refresh()
    manager.settle()
    offer = manager.window.notices.locations
    assert not manager.session.whole.is_chain and DEPOT in offer.text.text()
    manager.click(offer.buttons["Add them as sites"])
    manager.settle()
    manager.dialog(SitesDialog).accept()
    manager.settle()
    assert on_hand(manager.session) == dict(Till(manager).stock) and not offer.isVisible()


def test_a_single_shop_sees_nothing_of_it(shop):
    assert not shop.page.site.isVisible() and not shop.page.chain.isVisible()
    for page, tab in ((Page.ORDERS, OrdersTab.CALENDAR), (Page.STORE, StoreTab.PRODUCTS)):
        widget = go_to(shop, page, tab)
        titles = [widget.tabs.tabText(at) for at in range(widget.tabs.count()) if widget.tabs.isTabVisible(at)]
        assert not widget.site.isVisible() and not {"Sites", "Transfers"} & set(titles)


def test_today_leads_to_the_transfers_and_a_product_opens_where_it_is_ordered(manager, till):
    page, session = manager.page, manager.session
    link = page.agenda.links[Task.TRANSFER]
    manager.until(link.isVisible)
    assert f"(earns {sum(each.gain for each in session.transfers):,.2f})" in link.text()
    page.chain.selectRow(0)
    assert page.chain.at_cursor.key == "SOAP" and session.shown.name == DEPOT
    why = explain(
        FinalPlan(Plan(MONDAY, {"SOAP": session.line_as_ordered("SOAP")}), {}, {}, None), session.store, "SOAP"
    )
    assert "times the usual" not in " ".join(why.order)
    link.click()
    assert manager.window.pages.page(Page.ORDERS).in_front is OrdersTab.TRANSFERS
