import pytest

PRODUCTS = """\
SKU,Price,Cost,On hand,Store demand,Lead time,Order days
cheap,10,6,0,2,5,Wed
dear,100,60,3,2,5,Wed
ample,10,6,40,2,1,Wed
dusty,10,6,191,0.5,1,Wed
"""


@pytest.fixture
def shop(manager):
    manager.open(PRODUCTS)
    manager.until(lambda: manager.cell("ample", "sells_out").text)
    return manager


def test_selling_out_too_soon_stands_out(shop):
    assert shop.column("sells_out") == ["Sold out", "Tue 5 Jan", "Sat 23 Jan", "Jan 2028"]
    assert [shop.cell(sku, "sells_out").colour for sku in ("dear", "ample")] == ["warning", "muted"]
    assert shop.cell("cheap", "at_risk").text == "56.00"  # 7 days, 2 a day, 4 a unit
    assert shop.column("dead_stock") == ["–", "–", "–", "600.00"]  # 91 of 191 sell in half a year


def test_what_is_sold_off_or_hardly_missed_does_not_stand_out(manager):
    head = "SKU,Price,Cost,On hand,Store demand,Lead time,Clearance\n"
    manager.open(head + "gone,10,6,0,2,5,yes\nrare,10,6,0,0.01,5,\nmissed,10,6,0,2,5,\n")
    manager.until(lambda: manager.column("sells_out") == ["Sold off", "Sold out", "Sold out"])
    assert [manager.cell(sku, "sells_out").colour for sku in ("rare", "missed")] == ["muted", "error"]
    for view, rows in (("Running short", ["missed"]), ("On clearance", ["gone"])):
        manager.page.filters.view.setCurrentText(view)
        assert manager.table.rows == rows


def test_views_lead_with_the_most_money(shop):
    def shown():
        return {column.key for column in shop.table.shown_columns} & {"at_risk", "dead_stock"}

    shop.page.filters.view.setCurrentText("Most money at risk")
    assert (shop.table.rows, shown()) == (["dear", "cheap"], {"at_risk"})
    shop.page.filters.view.setCurrentText("Dead stock")
    assert (shop.table.rows, shown()) == (["dusty"], {"dead_stock"})
    shop.page.filters.clear()
    assert (shop.table.rows, shown()) == (["dear", "cheap", "ample", "dusty"], set())


def test_a_view_follows_edits_and_another_date(shop):
    shop.page.filters.view.setCurrentText("Most money at risk")
    shop.session.type_in(["ample"], "on_hand", 0.0)
    shop.until(lambda: shop.table.rows == ["dear", "cheap", "ample"])
    shop.session.type_in(["cheap"], "on_hand", 99.0)
    shop.session.set_today(shop.session.today.replace(day=5))
    shop.until(lambda: shop.table.rows == ["dear", "ample"])
