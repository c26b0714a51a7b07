import os
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import omniplanner
from omniplanner.spreadsheets.reading.preview import inspect_file
from omniplanner.spreadsheets.reading.table.order_lines import lines_of


def listed(reading, *keys):
    return {sku: tuple(map(each.read.get, keys)) for sku, each in reading.store.products.items()}


def test_wix_variants(read, case, codes):
    reading = read(case("wix-variants"))
    assert listed(reading, "name", "price", "on_hand", "style", "category") == {
        "LS-S": ("Linen shirt - S", 40, 8, "Linen shirt", "Tops"),
        "LS-M": ("Linen shirt - M", 45, 3, "Linen shirt", "Tops"),
    }
    assert not codes(reading)


def test_the_newer_wix_catalogue_and_its_orders(read, sold, codes):
    reading = read(
        "handle,fieldType,name,media,price,inventory,sku,productOptionName1,productOptionChoices1\n"
        "cup,PRODUCT,Cup,,12,,,Glaze,#FFFFFF:Milk;#000000:Soot\ncup,VARIANT,,,12,4,,Glaze,#FFFFFF:Milk\n"
        "cup,VARIANT,,,14,OUT_OF_STOCK,C-2,Glaze,Soot\ncup,MEDIA,,a.png,,,,,\n"
        "rug,PRODUCT,Rug,,90,IN_STOCK,R,Size,S;L\n",
        "Order number,Date created,Time,Item,Variant,SKU,Qty,Quantity refunded,Price,Payment status,"
        'Fulfillment status\n1,"Dec 1, 2026",9:00:00 AM,Cup,Glaze:Milk,,3,1,12,Partially refunded,Fulfilled\n'
        '2,"Dec 2, 2026",9:00:00 AM,Rug,Size:S,R,1,0,90,Paid,Unfulfilled\n'
        '3,"Dec 2, 2026",9:00:00 AM,Rug,Size:S,R,5,0,90,Unpaid,Canceled\n',
    )
    assert listed(reading, "price", "on_hand") == {"Cup - Milk": (12, 4), "C-2": (14, 0), "R": (90, None)}
    assert sold(reading) == {"Cup - Milk": (0, 2), "R": (0, 1)} and not codes(reading)


def test_clover_goods_that_are_priced_by_weight(read):
    reading = read("Clover ID,Name,Price,Price Type,Price Unit,SKU,Quantity\nX,Olives,9,Per Unit,lb,OL,6.5\n")
    assert reading.store.catalogue.unit_of("OL") == "lb"


def test_clover(read, case, sold, codes):
    assert listed(read(case("clover-items.xlsx")), "on_hand", "style") == {
        "400000000015": (12, "Hill Cider"),
        "400000000022": (30, "Hill Cider"),
    }
    reading = read(
        {
            "Items": [
                [
                    "Clover ID",
                    "Name",
                    "Price",
                    "Product Code",
                    "SKU",
                    "Quantity",
                    "Non-revenue item?",
                    "Categories",
                ],
                ["X1", "Cola", 2, "111", "", 5, "No", "Drinks"],
                ["", "", "", "", "", "", "", "Cold"],
                ["X2", "Cola", 3, "222", "", 6, "No", "Drinks"],
                ["X3", "Deposit", 1, "", "", "", "Yes", ""],
            ],
            "Modifier Groups": [
                ["Modifier Group ID", "Modifier Group Name", "Modifier", "Price"],
                ["M", "Ice", "No", 0],
            ],
            "Categories": [["Category ID", "Category Name", "Item Sort Order"], ["C", "Drinks", "Cola"]],
            "Tax Rates": [
                ["Tax Rate ID", "Name", "Tax Rate", "Tax Amount", "Default?"],
                ["T", "State", 0.06, "", "Yes"],
            ],
        },
        "Line Item Date,Item ID,Item Product Code,Item SKU,Order ID,Item Name,Per Unit Quantity,Item Revenue,"
        "Refunded,Exchanged,Order Payment State\n"
        + "01-Dec-2026 10:15 AM EST,X2,222,,O1,Cola,,3.00,false,false,Paid\n" * 2
        + "01-Dec-2026 11:15 AM EST,X1,111,,O2,Cola,,2.00,true,false,Paid\n",
    )
    assert listed(reading, "on_hand") == {"111": (5,), "222": (6,)}
    assert sold(reading) == {"222": (2, 0)} and not codes(reading)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("untracked-stock", {"MUG-1": (None,), "BWL-1": (6,)}),
        ("odoo-18-untracked", {"MUG": (12,), "BAG": (None,)}),
        ("report-headers.xlsx", {"Cable 2m": (5,), "Plug": (12,)}),
    ],
)
def test_stock(read, case, codes, name, expected):
    assert listed(read(case(name)), "on_hand") == expected and not codes(read(case(name)))


def test_a_pivot_table(read):
    reading = read("Row Labels,Sum of Quantity\nCable 2m,5\nPlug,12\nGrand Total,17\n")
    assert listed(reading, "on_hand") == {"Cable 2m": (5,), "Plug": (12,)}


def test_zoho_leaves_out_inactive_items(read, case):
    assert listed(read(case("inactive-items")), "supplier", "category") == {"JAM-1": ("Orchard Co", None)}


def test_a_parents_stock_is_named(read, case, told):
    reading = read(case("parent-stock"))
    [(_, message)] = told(reading, "warning")
    assert "“TEE”" in message and "40 units" in message
    assert listed(reading, "style") == {"TEE-A": ("Tee",), "TEE-B": ("Tee",)}


@pytest.mark.parametrize(
    ("layout", "text", "expected"),
    [
        (
            "Squarespace products",
            "Product ID [Non Editable],Variant ID [Non Editable],Product Type [Non Editable],Title,SKU,"
            "Option Value 1,Price,Sale Price,Stock\n"
            "p,1,PHYSICAL,Tee,A,S,20,9,4\n,2,,,B,L,21,9,5\nq,3,SERVICE,Class,C,,5,0,9\n",
            {"A": ("Tee - S", 20, 4), "B": ("Tee - L", 21, 5)},
        ),
        (
            "Lightspeed R-Series items",
            "System ID,UPC,EAN,Custom SKU,Manufact. SKU,Item,Vendor ID,Qty.,Price,MSRP,Default Cost,Vendor\n"
            "210000000001,,,A,m,Tee,v,4,$20.00,25,9,Co\n210000000002,,,,,Cap,,5,$8.00,9,3,Co\n",
            {"A": ("Tee", 20, 4), "210000000002": ("Cap", 8, 5)},
        ),
        (
            "QuickBooks products",
            "Product/Service Name,Sales Description,SKU,Type,Sales Price / Rate,Purchase Cost,Quantity On Hand,"
            "Quantity as-of Date\nTops:Tee,Soft,A,Inventory,20,9,4,01/02/2026\nHours,,,Service,50,,,\n"
            "Bag,,B,Non-inventory,1,,0,\n",
            {"A": ("Tee", 20, 4), "B": ("Bag", 1, None)},
        ),
        (
            "Etsy listings",
            "TITLE,DESCRIPTION,PRICE,CURRENCY_CODE,QUANTITY,TAGS,MATERIALS,IMAGE1,SKU\nTee,Soft,20,USD,4,,,,A\n",
            {"A": ("Tee", 20, 4)},
        ),
    ],
)
def test_products(read, write, codes, layout, text, expected):
    assert inspect_file(write(text)).layout == layout
    assert listed(read(text), "name", "price", "on_hand") == expected and not codes(read(text))


@pytest.mark.parametrize(
    ("layout", "text", "expected"),
    [
        (
            "Amazon orders",
            "amazon-order-id\tpurchase-date\torder-status\tsales-channel\tproduct-name\tsku\titem-status\tquantity\t"
            "item-price\n"
            "1\t2026-12-01T15:00:00+00:00\tShipped - Delivered to Buyer\tAmazon.com\tJam\tA\tShipped\t3\t15\n"
            "2\t2026-12-01T15:00:00+00:00\tCancelled\tAmazon.com\tJam\tA\t\t1\t\n",
            (0, 3),
        ),
        (
            "eBay orders",
            ",,,,,,,\n"
            "Sales Record Number,Order Number,Item Number,Item Title,Custom Label,Quantity,Sold For,Sale Date\n"
            ",,,,,,,\n7,1-1,,,,3,$15.00,Dec-01-26\n7,1-1,55,Jam,A,1,$5.00,Dec-01-26\n7,1-1,56,Jam,A,2,$5.00,\n\n"
            "1,record(s) downloaded,\nSeller ID : shop",
            (0, 3),
        ),
        (
            "Squarespace orders",
            "Order ID,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,"
            "Lineitem variant,Cancelled at\n1,PAID,2026-12-01 10:00:00 -0500,1,Jam,5,A,,\n1,,,2,Jam,5,A,,\n"
            "2,REFUNDED,2026-12-01 10:00:00 -0500,1,Jam,5,A,,\n2,,,2,Jam,5,A,,\n",
            (0, 3),
        ),
        (
            "Zoho invoices",
            "Invoice Date,Invoice ID,Invoice Status,Due Date,Item Name,Quantity,Item Price,Product ID,SKU\n"
            "2026-12-01,1,Overdue,2026-12-15,Jam,3,5,99,A\n2026-12-01,2,Draft,2026-12-15,Jam,8,5,99,A\n",
            (3, 0),
        ),
        (
            "QuickBooks sales",
            "Shop\nSales by Product/Service Detail\n\n,Date,Transaction Type,Num,Customer,Memo/Description,Qty,"
            "Sales Price,Amount\nPantry,,,,,,,,\nA,,,,,,,,\n,12/21/2026,Invoice,1,Ann,Sweet,4,5,20\n"
            ",12/22/2026,Credit Memo,2,Ann,Sweet,-1,5,-5\nTotal for A,,,,,,3,,15\nTOTAL,,,,,,3,,15\n",
            (3, 0),
        ),
        (
            "Shopify sales report",
            "day,product_title,variant_title,variant_sku,api_client_title,net_quantity,gross_sales\n"
            "2026-12-01,Jam,,A,Point of Sale,1,5\n2026-12-01,Jam,,A,Online Store,2,10\n",
            (1, 2),
        ),
    ],
)
def test_sales_and_the_price_that_they_give(read, write, sold, column, codes, layout, text, expected):
    assert inspect_file(write(text)).layout == layout
    reading = read("SKU,On hand\nA,1\n", text)
    assert sold(reading) == {"A": expected} and column(reading, "price") == {"A": 5} and not codes(reading)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("marketplace-orders", {"JAM-1": (0, 84)}),
        ("shopify-analytics-daily", {"MUG": (3, 9), "Linen Tee - S": (5, 0), "Linen Tee - L": (1, 0)}),
        ("woo-report-partial-refund", {"Clay Mug": (0, 9), "Oak Tray": (0, 4)}),
        ("woo-report-times-in-name", {"Oak Frame, 20×30 cm": (0, 1)}),
    ],
)
def test_the_cases_of_sales(read, case, sold, codes, name, expected):
    assert sold(read(case(name))) == expected and not codes(read(case(name)))


def test_lightspeed_sales_by_invoice_number(read, case, sold):
    reading = read(case("lightspeed-products"), case("lightspeed-invoice-number"), location="Main Street")
    assert sold(reading) == {"MUG": (2, 0)}


NAMES = st.lists(st.sampled_from(["Oak", " ", ", ", "20×30", " 2 × 4", "-", "5", "."]), max_size=6).map("".join)


@settings(max_examples=int(os.environ.get("OMNIPLANNER_FUZZ", "150")))
@given(st.lists(st.tuples(st.integers(1, 99).map(str), NAMES.map("A{}z".format)), min_size=1), st.text())
def test_an_orders_lines_come_back_whatever_their_names(lines, noise):
    text = ", ".join(f"{units}× {name}" for units, name in lines)
    assert lines_of(text, str(sum(int(units) for units, _ in lines))) == lines
    assert all(name in noise for _, name in lines_of(noise, noise))


def test_variants_that_share_a_sku(case):
    def lines(**choices):
        store = omniplanner.read(case("shared-sku-products"), case("shared-sku-orders"), **choices)
        return omniplanner.plan(store, date=date(2026, 12, 28)).lines

    apart, together = lines(), lines(shared_skus="together")
    assert apart["Boot - 43"].order > 0 and not apart["Boot - 41"].order
    assert any("--shared-skus apart" in str(each) for each in together["BOOT"].warnings)


def test_the_price_is_the_usual_recent_one_and_never_replaces_a_given_one(read, column):
    rows = [("2026-01-05", 4)] * 5 + [("2026-11-01", 5)] * 3 + [("2026-12-01", 2.5), ("2026-12-02", 0)]
    sales = "Date,SKU,Units,Unit price\n" + "".join(
        f"{day},{sku},1,{price}\n" for day, price in rows for sku in "AB"
    )
    stock = "SKU,Price,On hand\nA,,1\nB,9,1\nC,,1\n"
    reading = read(stock, sales)
    assert column(reading, "price") == {"A": 5, "B": 9, "C": None}
    assert "price_from_sales" in [each.code for each in reading.problems]
    assert column(read(stock, sales, defaults={"price": 7.0}), "price")["A"] is None


def test_a_creation_date_is_the_launch_and_raises_no_question(read, column, codes):
    head = "SKU,Price,On hand,Created at\nA,5,1,"
    assert column(read(head + "2026-03-04 10:00\nB,5,1,soon\n"), "launched") == {
        "A": date(2026, 3, 4),
        "B": None,
    }
    unclear = read(head + "03/04/2026\n")
    assert column(unclear, "launched") == {"A": None} and not codes(unclear)


def test_the_yen_has_no_decimals(read, case, column):
    assert column(read(case("yen")), "price") == {"TEA-1": 2400}
    assert column(read('SKU,Price (KRW),On hand\nA,"2,400",1\n'), "price") == {"A": 2400}


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gbk", "绿茶礼盒"),
        ("cp950", "鳳梨酥禮盒"),
        ("cp949", "녹차 선물세트"),
        ("cp932", "ほうじ茶のギフト"),
    ],
)
def test_east_asian_encodings(read, write, case, column, encoding, name):
    assert column(read(write(f"SKU,Name,Price\nA,{name},5\n", encoding=encoding)), "name") == {"A": name}
    assert listed(read(case("chinese-excel")), "name", "on_hand")["A1"] == ("绿茶礼盒", 12)
