import zipfile

import openpyxl
import pytest

from omniplanner.domain.layers import Source
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.offer import OfferDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.ui.files.site_questions import SitesDialog
from omniplanner.ui.shell.notices import Notices

ODD = "SKU;Price;Cost;Left over;Store demand;Lead time;Order days\n{0};1,250;1,100;7;2;3;Mon\n"
BARE = "SKU,Supplier,Price,On hand\nA,Leaf,12.10,0\nB,Pots,24.20,0\n"


def drop(manager, *paths):
    manager.window.opener.open_files(paths)
    manager.settle()


def choose(manager, name, value):
    choice = manager.dialog(ImportDialog).controls.lists[name]
    choice.activated.emit(choice.values.index(value))
    manager.settle()


def go_on(manager):
    manager.click(manager.dialog(ImportDialog).go_button)
    manager.settle()


def accept_all(manager):
    if manager.dialog(ImportDialog):
        go_on(manager)
    if sites := manager.dialog(SitesDialog):
        manager.click(sites.confirm_button)
    manager.click(manager.dialog(QuestionsDialog).confirm_button)
    manager.settle()


def test_corrections_show_in_the_preview_and_are_remembered_for_other_stores(manager):
    drop(manager, manager.write(ODD.format("A")))
    dialog = manager.dialog(ImportDialog)
    assert not dialog.go_button.isEnabled() and "decimal mark" in dialog.remarks.text()
    choose(manager, "decimal", ",")
    choose(manager, "column on_hand", "Left over")
    (row,) = dialog.preview.read.rows
    assert (row.values["price"], row.values["on_hand"]) == ("1.25", "7")
    go_on(manager)
    drop(manager, manager.write(ODD.format("Z"), "other.csv"))
    product = manager.session.products["Z"]
    assert (product.price, product.on_hand) == (1.25, 7) and not manager.dialog(ImportDialog)

    manager.window.opener.review_files()
    manager.settle()
    choose(manager, "decimal", ".")
    go_on(manager)
    assert manager.session.products["Z"].price == 1250


def test_a_sheet_without_a_stock_column_is_not_passed_in_silence(manager):
    drop(manager, manager.write(ODD.format("A").replace("1,250;1,100", "5;3")))
    choose(manager, "column on_hand", "Left over")
    go_on(manager)
    assert manager.session.products["A"].on_hand == 7


def test_the_sheet_and_header_row_can_be_chosen(manager):
    book = openpyxl.Workbook()
    for name, sku in (("Last year", "OLD"), ("This year", "NEW")):
        sheet = book.create_sheet(name)
        for cells in (["Stock list"], ["SKU", "Price", "Cost", "On hand"], [sku, 5, 3, 1]):
            sheet.append(cells)
    book.save(manager.folder / "stock.xlsx")
    drop(manager, manager.folder / "stock.xlsx")
    choose(manager, "sheet", "This year")
    choose(manager, "header_row", 1)
    assert not manager.dialog(ImportDialog).go_button.isEnabled()
    choose(manager, "header_row", 2)
    accept_all(manager)
    assert list(manager.session.lines) == ["NEW"]


def test_only_what_the_files_lack_is_asked(manager):
    drop(manager, manager.write("SKU,Price,Cost,On hand,Store demand,Lead time\nA,10,5,0,2,3\n"))
    dialog = manager.dialog(QuestionsDialog)
    assert list(dialog.fields) == ["tax_in_price", "shipping_cost", "country"]
    manager.click(dialog.days["order_days"][0])
    manager.click(dialog.confirm_button)
    assert "at least one day" in dialog.error.text()
    manager.click(dialog.days["order_days"][3])
    accept_all(manager)
    assert manager.session.layers.lookup("A", "order_days") == ((3,), Source.STORE)


def test_monday_to_friday_is_proposed_and_holidays_follow_the_country(manager):
    drop(manager, manager.write("SKU,Price,Cost,On hand,Store demand,Order days\nA,10,5,0,2,Mon\n"))
    dialog = manager.dialog(QuestionsDialog)
    dialog.fields["lead_time"].setText("3 business days")
    dialog.fields["country"].setText("Atlantis")
    manager.click(dialog.confirm_button)
    assert dialog.isVisible() and "Atlantis" in dialog.error.text()
    dialog.fields["country"].setText("Italy")  # Wednesday 6 January is Epiphany
    accept_all(manager)
    assert manager.session.layers.lookup("A", "delivery_days") == ((0, 1, 2, 3, 4), Source.STORE)
    assert str(manager.session.lines["A"].arrives) == "2027-01-08"


def test_answers_hold_for_the_store_or_one_supplier(manager):
    drop(manager, manager.write(BARE))
    dialog = manager.dialog(QuestionsDialog)
    dialog.fields["lead_time"].setText("soon")
    manager.click(dialog.confirm_button)
    assert dialog.isVisible() and "soon" in dialog.error.text()
    dialog.fields["lead_time"].setText("2 weeks")
    dialog.fields["tax_in_price"].setText("21%")
    assert dialog.suppliers.type_in(["Pots"], dialog.suppliers.grid.position("lead_time"), "3")
    accept_all(manager)
    leaf, pots = manager.session.products.values()
    assert (leaf.lead_time, pots.lead_time) == (14, 3)
    assert (leaf.price, leaf.cost) == pytest.approx((10, 6))


def test_sales_added_later_replace_the_guess(manager):
    drop(manager, manager.write(BARE))
    accept_all(manager)
    banner = manager.window.findChild(Notices).guessed
    rows = "".join(f"{day}/12/2026,A,3,Stall\n{day}/12/2026,A,1,Phone\n" for day in range(1, 32))
    manager.chosen = [manager.write("Date,SKU,Units,Channel\n" + rows, "sales.csv")]
    manager.click(banner.buttons["Add sales…"])
    manager.settle()
    manager.dialog(ImportDialog).controls.channels["Stall"].setChecked(False)
    manager.settle()
    go_on(manager)
    product = manager.session.products["A"]
    assert (product.store_demand.mean, product.online_demand.mean) == pytest.approx((3, 1), rel=0.1)
    assert not banner.isVisible() and manager.session.products["B"].labels.unsold

    manager.write("Date,SKU,Units,Channel\n" + rows + "31/12/2026,A,1,Etsy\n", "sales.csv")
    manager.window.opener.refresher.refresh()
    manager.settle()
    assert any("“Etsy” is new" in each.message for each in manager.window.opener.refresher.report.problems)


def test_a_stray_file_can_be_left_out(manager):
    drop(manager, manager.write(BARE), manager.write("not a workbook\0\1\2", "photo.xlsx"))
    dialog = manager.dialog(ImportDialog)
    assert dialog.path.name == "photo.xlsx" and not dialog.go_button.isEnabled()
    manager.click(dialog.remove_button)
    manager.settle()
    accept_all(manager)
    assert len(manager.session.lines) == 2


@pytest.mark.parametrize(
    "names",
    [
        "shopify-products",
        "shopify-products shopify-inventory",
        "shopify-orders shopify-inventory shopify-products",
        "shopify-products shopify-inventory-locations shopify-orders-resaved",
        "square-items square-sales-resaved",
        "square-items-locations",
        "lightspeed-products",
        "vend-products-resaved",
        "woocommerce-products-turkish",
        "loyverse-items",
        "odoo-products-italian",
    ],
)
def test_a_shops_exports_lead_to_a_plan(manager, shared, names):
    drop(manager, *(shared / "exports" / f"{name}.csv" for name in names.split()))
    accept_all(manager)
    session = manager.session
    counted = {sku for sku, each in session.store.products.items() if {"on_hand", "price"} <= set(each.read)}
    if session.store.site.sales is not None:  # what has not sold is named, and orders nothing
        unsold = counted.difference(*(site.sales.skus for site in session.whole.sites if site.sales))
        assert unsold and unsold == {each.sku for each in session.problems if each.code == "not_sold"}
        assert not any(session.lines[sku].order for sku in unsold)
    assert counted and set(session.lines) == counted


def test_a_zip_is_joined_and_its_location_is_chosen(manager, shared):
    with zipfile.ZipFile(manager.folder / "mail.zip", "w") as archive:
        for name in ("shopify-products.csv", "shopify-inventory.csv", "shopify-orders.csv"):
            archive.write(shared / "exports" / name, name)
    drop(manager, manager.folder / "mail.zip")
    assert manager.dialog(ImportDialog).controls.channels["web"].isChecked()
    choose(manager, "location", "Warehouse")
    accept_all(manager)
    assert manager.session.store.memory.sources.location == "Warehouse"
    drop(manager, manager.folder / "mail.zip")
    manager.dialog(OfferDialog).refresh_button.click()
    manager.settle()
    assert not manager.dialog(ImportDialog) and manager.window.opener.refresher.report


def test_a_column_that_was_not_read_points_to_the_control_that_chooses_it(manager):
    drop(manager, manager.write("SKU,Price,Cost,On hand,Laed time\nA,5,3,1,2\n"))
    assert "Is it Lead time? Then choose it under Columns." in manager.dialog(ImportDialog).remarks.text()
