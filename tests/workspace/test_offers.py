"""Price breaks and other suppliers' offers, from the files through moves, orders, refreshes and the export."""

from datetime import date, datetime

import pytest

from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.sources import Sources, TableKind
from omniplanner.planning.other_suppliers import better_offers
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.spreadsheets.reading.reader import read_store
from omniplanner.spreadsheets.writing.export import write_plan
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.offers import move_line
from omniplanner.workspace.orders import mark_ordered, with_invoiced_cost
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.storage.records import changes, store_from

MONDAY, LATER = date(2027, 1, 4), date(2027, 1, 11)
STOCK = "SKU,Name,Supplier,Price,Cost,On hand,Lead time,Store demand\nS,Screws,Toolco,8,4,30,3,6\n"
CHEAP = "Supplier,SKU,Supplier SKU,Cost,Case pack,Lead time\nFixFast,S,FF-1,3.10,100,21\n"
QUICK = "Supplier,SKU,Cost,Lead time\nLocal,S,4.50,1\n"
BREAKS = "SKU,From quantity,Cost\nS,1,4.00\nS,50,3.40\nS,200,2.80\n"


@pytest.fixture
def read(tmp_path):
    def read(prices=None, stock=STOCK):
        (tmp_path / "stock.csv").write_text(stock, encoding="utf-8")
        (tmp_path / "list.csv").write_text(prices or "", encoding="utf-8")
        lists = {TableKind.SUPPLIER_LIST: tmp_path / "list.csv"} if prices else {}
        read.sources = Sources((tmp_path / "stock.csv",), lists)
        reading = read_store(read.sources)
        read.problems = reading.problems
        return first_store(reading.store, datetime(2027, 1, 4, 7))

    return read


def terms(store, day=MONDAY):
    product = resolve(store, day).products["S"]
    labels = product.labels
    return labels.supplier, product.cost, product.case_pack, product.lead_time, labels.supplier_sku


def plan(store):
    return Pipeline().plan(store, MONDAY).plan


TOOLCO, FIXFAST = ("Toolco", 4, 1, 3, ""), ("FixFast", 3.1, 100, 21, "FF-1")


@pytest.mark.parametrize(
    "prices",
    [
        BREAKS,
        "SKU,From quantity,Cost\nS,200,2.80\nS,50,3.40\n",
        "SKU,From quantity,Cost\nS,200,2.80\nS,,4\nS,50,3.40\n",
        "SKU,Min qty,Price\nS,200,2.80\nS,1,4\nS,50,3.40\n",
        "SKU,MOQ,Price\nS,1,4\nS,50,3.40\nS,200,2.80\n",
        "SKU,Quantity,Unit price\nS,1-49,4\nS,50-199,3.40\nS,200+,2.80\n",
        "Supplier,SKU,From quantity,Cost\nTOOLCO Ltd,S,1,4\n,S,50,3.40\n,S,200,2.80\n",
        "Artikelnummer;Ab Menge;Preis\nS;1;4,00\nS;50;3,40\nS;200;2,80\n",
        "SKU,Description,Cost 1+,Cost 50+,Cost 200+\nS,Screws,4.00,3.40,2.80\n",
        "SKU,Cost 200+,Cost,Cost 50+,Cost 1000+\nS,2.80,4.00,3.40,\n",
        "SKU,1-49,50-199,200+\nS,4.00,3.40,2.80\n",
        "SKU,1,50,200\nS,4.00,3.40,2.80\n",
        "SKU,Price (1-49),Price (50-199),Price (>199)\nS,4.00,3.40,2.80\n",
        "Artikelnummer;Preis;Preis ab 50 Stk;Preis ab 200 Stk\nS;4,00;3,40;2,80\n",
        "SKU,Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3\nS,1,4,50,3.40,200,2.80\n",
        "SKU,Cost,Break 1 qty,Break 1 price,Break 2 qty,Break 2 price\nS,4,50,3.40,200,2.80\n",
        "SKU,From quantity,List price,Discount %\nS,1,4,0\nS,50,4,15\nS,200,4,30\n",
    ],
)
def test_each_form_of_breaks_gives_each_quantity_its_price(read, prices):
    product = resolve(read(prices), MONDAY).products["S"]
    assert [product.unit_price(units) for units in (1, 49, 50, 199, 200)] == [4, 4, 3.4, 3.4, 2.8]
    assert (product.smallest_order, read.problems) == (1, [])


def test_a_break_without_a_readable_quantity_is_not_the_price_of_every_order(read):
    assert terms(read("SKU,From quantity,Cost\nS,1,4\nS,pallet,2\n")) == TOOLCO
    assert [each.cell for each in read.problems] == ["B3"]


@pytest.mark.parametrize("prices", ["SKU,Qty,Unit price\nS,50,3.9\n", "SKU,Price 2026,Cost\nS,3,3.9\n"])
def test_a_plain_list_leaves_no_offer(read, prices):
    store = read(prices)
    assert (terms(store)[1], store.catalogue.offers) == (3.9, {})


def test_a_list_or_a_second_row_adds_an_offer_and_moves_nothing(read):
    rows = "SKU,Supplier,Price,Cost,On hand,Lead time,Store demand,Case pack,Supplier SKU\n"
    rows += "S,Toolco,8,4,30,3,6,1,\nS,FixFast,8,3.10,30,21,6,100,FF-1\n"
    for store in (read(CHEAP), read(stock=rows)):
        assert (terms(store), store.products["S"].values["on_hand"]) == (TOOLCO, 30)
        moved = move_line(store, "S", "FixFast")
        assert (terms(moved), terms(move_line(moved, "S", "Toolco"))) == (FIXFAST, TOOLCO)


@pytest.mark.parametrize(
    "breaks", ["SKU,Min qty,Unit cost\nS,1,4\nS,50,3.4\n", "SKU,Cost 1+,Cost 50+\nS,4,3.4\n"]
)
def test_lists_that_are_opened_like_any_file_are_recognised(tmp_path, breaks):
    for name, text in (("a.csv", STOCK), ("b.csv", breaks), ("c.csv", CHEAP)):
        (tmp_path / name).write_text(text)
    store = read_store(Sources(tuple(sorted(tmp_path.glob("*.csv"))))).store
    assert (terms(store), terms(move_line(store, "S", "FixFast"))) == (TOOLCO, FIXFAST)
    assert resolve(store, MONDAY).products["S"].price_breaks == ((50, 3.4),)


def test_another_supplier_is_pointed_out_only_if_it_clearly_earns_more(read):
    def codes(store):
        return [each.kind.code for each in better_offers(plan(store), store)]

    slow = STOCK.replace("30,3,6", "10,21,6")
    assert codes(read(CHEAP)) == ["other_supplier_earns_more"]
    assert codes(read(QUICK, slow)) == ["other_supplier_is_quicker"]
    assert codes(read(QUICK)) == codes(read(CHEAP.replace("3.10", "3.95"))) == []
    assert codes(read(CHEAP).with_typed(["S"], "shelf_life", 10)) == []


def test_a_bridge_goes_to_the_quick_supplier_and_leaves_the_usual_order_to_be_placed(read):
    store = move_line(read(QUICK, STOCK.replace("30,3,6", "10,21,6")), "S", "Local", MONDAY)
    assert (terms(store)[0], terms(store, LATER)[0]) == ("Local", "Toolco")
    store = store.with_site(overrides={"S": Override(MONDAY, 140)})
    store = mark_ordered(store, plan(store).lines.values(), "PO-1")
    order = store.site.purchase_orders["PO-1"]
    assert (order.supplier, order.lines[0].cost, order.lines[0].arrives) == ("Local", 4.5, date(2027, 1, 5))
    (usual,) = supplier_orders(plan(store), store)
    assert (usual.supplier, usual.items[0].cost) == ("Toolco", 4)
    assert (order.lines[0].quantity, store.site.overrides) == (140, {})
    assert plan(store.with_site(overrides={"S": Override(MONDAY, 7)})).lines["S"].order == 7


def test_a_move_outlasts_a_refresh_and_takes_the_new_prices(read):
    store = move_line(read(CHEAP).with_typed(["S"], "lead_time", 5), "S", "FixFast")
    fresh = read(CHEAP.replace("3.10", "3.20"), STOCK.replace("8,4,30", "8,4.1,20"))
    store, _ = refresh(
        store, fresh, datetime(2027, 1, 11, 7), LATER, (), FileChange(read.sources, read.sources)
    )
    assert terms(store) == ("FixFast", 3.2, 100, 21, "FF-1")
    assert terms(move_line(store, "S", "Toolco")) == ("Toolco", 4.1, 1, 5, "")


def test_breaks_go_when_their_list_has_none(read):
    store, fresh = read(BREAKS), read("SKU,Cost\nS,4\n")
    store, _ = refresh(
        store, fresh, datetime(2027, 1, 11, 7), LATER, (), FileChange(read.sources, read.sources)
    )
    assert store.catalogue.offers == {}


@pytest.mark.parametrize("moved", [False, True])
def test_offers_come_back_from_the_store_file_and_from_an_export(read, tmp_path, moved):
    store = read(
        "Supplier,SKU,From quantity,Cost,Lead time\nToolco,S,50,3.4,\nFixFast,S,1,3.1,21\nFixFast,S,500,2.9,\n"
    )
    store = move_line(store, "S", "FixFast", None if moved else LATER)
    records = {}
    for section, key, value in changes(type(store)(), store):
        if value is not None:
            records.setdefault(section, {})[key] = value
    assert store_from(records) == store
    write_plan(tmp_path / "plan.xlsx", store, plan(store))
    again = read_store(Sources((tmp_path / "plan.xlsx",))).store
    for name in ("Toolco", "FixFast"):
        one, two = (resolve(move_line(each, "S", name), MONDAY).products["S"] for each in (store, again))
        assert one == two and one.price_breaks


@pytest.mark.parametrize(("prices", "costs"), [(None, [4.2, 4.2]), (BREAKS, [4, 3.0])])
def test_an_invoiced_price_replaces_the_one_that_was_ordered_at(read, prices, costs):
    store = read(prices)
    store = mark_ordered(store, plan(store).lines.values(), "PO-1")
    kept, once = (with_invoiced_cost(store, store.site.orders[0], costs[1], keep) for keep in (True, False))
    assert [resolve(kept, LATER).products["S"].unit_price(units) for units in (1, 200)] == costs
    assert (once.catalogue, once.site.purchase_orders["PO-1"].lines[0].cost) == (store.catalogue, costs[1])


def test_an_invoiced_break_holds_until_its_list_changes(read):
    store = read(BREAKS)
    store = mark_ordered(store, plan(store).lines.values(), "PO-1")
    store = with_invoiced_cost(store, store.site.orders[0], 3.0, keep=True)
    for prices, cost in ((BREAKS, 3.0), (BREAKS, 3.0), (BREAKS.replace("2.80", "3.10"), 3.1), (BREAKS, 2.8)):
        fresh, files = read(prices), FileChange(read.sources, read.sources)
        store, _ = refresh(store, fresh, datetime(2027, 1, 4, 8), MONDAY, files=files)
        assert resolve(store, LATER).products["S"].unit_price(200) == cost


def test_a_warehouse_weighs_an_offer_on_the_demand_of_its_branches(tmp_path):
    rows = "SKU,Site,Supplier,Price,Cost,On hand,Lead time,Store demand\n"
    rows += "S,Depot,Toolco,8,4,300,3,0\nS,North,Toolco,8,4,30,3,4\nS,South,Toolco,8,4,30,3,2\n"
    files = {"stock": rows, "sites": "Site,Supplied from\nDepot,\nNorth,Depot\nSouth,Depot\n", "list": CHEAP}
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    tables = {TableKind.SUPPLIER_LIST: tmp_path / "list.csv", TableKind.SITES: tmp_path / "sites.csv"}
    store = read_store(Sources((tmp_path / "stock.csv",), tables)).store
    problems = Pipeline().plan_chain(store, MONDAY).problems
    (advice,) = (each.message for each in problems if each.kind.code == "other_supplier_earns_more")
    assert 30 < float(advice.split("about ")[1].split()[0]) < 7 * 6 * 0.9
