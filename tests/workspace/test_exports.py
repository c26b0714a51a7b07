import os
from pathlib import Path

import pytest

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources
from omniplanner.workspace import edits
from omniplanner.workspace.refreshing.from_files import new_store
from omniplanner.workspace.source_files import sources_of
from omniplanner.workspace.storage import StoreFile, load
from omniplanner.workspace.web_shop import set_web_shop
from tests.workspace.examples import assert_same, day, morning, read_again

LOCATIONS = """Handle,Title,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Option3 Name,Option3 Value,\
SKU,HS Code,COO,Shop,Web
tea,Tea,Title,Default Title,,,,,tea,,,{},{}
"""


def saved(path, text, number):
    path.write_text(text)
    os.utime(path, (morning(number).timestamp(),) * 2)
    return path


def started(*files, **others):
    tables = {kind: others.pop(kind) for kind in ("orders", "sales") if kind in others}
    sources = Sources(files, tables, **others)
    return new_store(sources, day(0))


def on_hand(store):
    return store.products["tea"].values["on_hand"]


def test_the_newest_download_is_read_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store = started(saved(Path("stock.csv"), "SKU,On hand\ntea,10\n", 0))
    monkeypatch.chdir(tmp_path.parent)
    newer = saved(tmp_path / "stock (1).csv", "SKU,On hand\ntea,7\n", 1)
    store, report = read_again(store, day(1))
    assert (on_hand(store), store.site.counted_at, sources_of(store).files) == (7, morning(1), (newer,))
    assert [each.message for each in report.problems] == [
        "stock (1).csv was read, because it is newer than stock.csv."
    ]


def test_the_figures_date_from_the_file_that_gives_the_stock(tmp_path):
    stock = saved(tmp_path / "stock.csv", "SKU,On hand\ntea,10\n", 0)
    for number in (-30, 5):
        assert started(
            saved(tmp_path / "costs.csv", "SKU,Cost\ntea,2\n", number), stock
        ).site.counted_at == morning(0)


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_a_file_that_cannot_be_read_does_not_cancel_its_orders(tmp_path, spoil):
    listed = saved(tmp_path / "orders.csv", "SKU,Quantity,Arrives\ntea,6,2027-01-09\n", 0)
    store = started(saved(tmp_path / "stock.csv", "SKU,On hand\ntea,10\n", 0), orders=listed)
    spoil(listed)
    with pytest.raises(UserError) as caught:
        read_again(store, day(1))
    assert "orders.csv" in caught.value.problem.file


def test_a_row_that_cannot_be_read_does_not_cancel_its_order(tmp_path):
    listed = saved(tmp_path / "orders.csv", "SKU,Quantity,Arrives\ntea,6,2027-01-09\n", 0)
    store = started(saved(tmp_path / "stock.csv", "SKU,On hand\ntea,10\n", 0), orders=listed)
    for arrives in ("soon", "2027-01-11"):
        saved(listed, f"SKU,Quantity,Arrives\ntea,6,{arrives}\n", 1)
        store, _ = read_again(store, day(1))
        assert [order.quantity for order in store.site.orders] == [6]


def test_a_separate_location_is_added_back(tmp_path):
    path = saved(tmp_path / "inventory.csv", LOCATIONS.format(10, 0), 0)
    store = set_web_shop(started(path, location="Shop"), WebShop.SEPARATE, location="Web")
    saved(path, LOCATIONS.format(3, 4), 1)
    assert on_hand(read_again(store, day(1))[0]) == 7
    assert on_hand(read_again(set_web_shop(store, WebShop.OWN_COUNT), day(1))[0]) == 3


def test_a_web_shops_own_export_is_added_back_and_must_be_as_fresh(tmp_path):
    till = saved(tmp_path / "till.csv", "SKU,On hand\ntea,10\n", 0)
    web = saved(tmp_path / "web.csv", "SKU,On hand\ntea,4\n", 0)
    store = set_web_shop(started(till), WebShop.SEPARATE, export=web)
    saved(till, "SKU,On hand\ntea,3\n", 1)
    store, report = read_again(store, day(1))
    assert (on_hand(store), [each.file for each in report.problems]) == (7, ["web.csv"])
    assert sources_of(set_web_shop(store, WebShop.SHARED)).files == (till,)


def test_the_web_shops_units_cannot_be_left_out(tmp_path):
    store = started(saved(tmp_path / "till.csv", "SKU,On hand\ntea,1\n", 0))
    with pytest.raises(UserError, match="ordered again"):
        set_web_shop(store, WebShop.SEPARATE)
    with pytest.raises(UserError, match="ordered again"):
        read_again(set_web_shop(store, WebShop.SEPARATE, location="Web"), day(1), sources_of(store))


def test_a_store_without_files():
    assert set_web_shop(Store(), WebShop.SHARED).catalogue.web_shop is WebShop.SHARED
    with pytest.raises(UserError, match="no files to refresh from"):
        read_again(Store(), day(0))


def test_files_may_name_a_product_that_was_added_by_hand(tmp_path):
    listed = saved(tmp_path / "orders.csv", "SKU,Quantity,Arrives\ntea,6,2027-01-09\n", 0)
    store = started(saved(tmp_path / "stock.csv", "SKU,On hand\ntea,10\n", 0), orders=listed)
    saved(listed, "SKU,Quantity,Arrives\ntea,6,2027-01-09\njam,4,2027-01-09\n", 0)
    store, report = read_again(edits.add_product(store, "jam", {"on_hand": 2.0}), day(0))
    assert ([order.sku for order in store.site.orders], store.problems, report.missing) == (
        ["tea", "jam"],
        (),
        [],
    )
    assert list(store.products) == ["tea", "jam"]


def test_a_setting_from_the_import_can_be_cleared_and_given_again(tmp_path):
    path = saved(tmp_path / "stock.csv", "SKU,On hand\ntea,10\n", 0)
    store = started(path, defaults={"lead_time": 3})
    assert read_again(edits.set_setting(store, "lead_time", None), day(0))[0].catalogue.settings.values == {}
    store, _ = read_again(store, day(0), Sources((path,), defaults={"lead_time": 5}))
    assert store.catalogue.settings.values == {"lead_time": 5}


@pytest.mark.parametrize(
    "names",
    [
        ("shopify-products.csv", "shopify-inventory.csv", "shopify-orders.csv"),
        ("square-items.xlsx", "square-sales.csv"),
        ("vend-products-resaved.csv",),
        ("woocommerce-products.csv",),
        ("odoo-products-italian.csv",),
    ],
)
def test_a_shops_exports_are_saved_whole_and_reading_them_again_changes_nothing(shared, tmp_path, names):
    store = started(*(shared / "exports" / name for name in names))
    StoreFile.create(tmp_path / "shop.omniplanner", store).close()
    loaded = load(tmp_path / "shop.omniplanner")
    assert_same(loaded, store)
    again, report = read_again(loaded, store.counted_at.date())
    assert_same(again, store)
    assert not (report.new or report.missing or report.jumps or report.delivered)


def test_typed_stock_follows_the_sales_where_no_file_counts_it(tmp_path):
    sales = "Date,SKU,Units\n2027-01-03,tea,1\n"
    sold = saved(tmp_path / "sales.csv", sales, 0)
    store = started(saved(tmp_path / "list.csv", "SKU,Price\ntea,5\n", -9), sales=sold)
    store = store.with_typed(["tea"], "on_hand", 20.0)
    for number in (1, 2, 2):
        saved(sold, sales + "".join(f"{day(each)},tea,3\n" for each in range(number)), number)
        store, _ = read_again(store, day(number))
    assert (on_hand(store), store.site.counted_at) == (14, morning(2))


@pytest.mark.parametrize(("hours", "warned"), [(0.2, False), (3, True)])
def test_the_web_shops_stock_must_be_as_new_as_the_tills(tmp_path, hours, warned):
    till = saved(tmp_path / "till.csv", "SKU,On hand\ntea,10\n", 0)
    web = saved(tmp_path / "web.csv", "SKU,On hand\ntea,0\n", 0)
    store = set_web_shop(started(till), WebShop.SEPARATE, export=web)
    os.utime(till, (morning(0).timestamp() + hours * 3600,) * 2)
    assert any("Export both again" in each.message for each in read_again(store, day(0))[1].problems) == warned
