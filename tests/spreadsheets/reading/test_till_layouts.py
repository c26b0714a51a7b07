"""Zettle, SumUp, Magento, and the reports of Amazon and Shopify. Every row is invented."""

from datetime import datetime

import pytest


def described(reading, *keys):
    return {sku: tuple(map(each.read.get, keys)) for sku, each in reading.store.products.items()}


@pytest.mark.parametrize(
    "headers",
    [
        "Date,Time,Receipt number,Staff,Name,Variant,Quantity,Price (GBP),Final price (GBP),SKU",
        "Datum,Tid,Kvittonummer,Personal,Namn,Variant,Antal,Pris (SEK),Slutpris (SEK),SKU",
    ],
)
def test_zettle_sales(read, sold, codes, headers):
    day = datetime(2026, 12, 14, 10)
    lines = [("Cider", "Dry", 5), ("Cider", "Sweet", 2), ("Cider", "Sweet", -1), ("Custom amount", "", 1)]
    rows = [[day, "10:00", at, "Kim", *line, 4, 4 * line[2], ""] for at, line in enumerate(lines)]
    reading = read({"Sheet": [["Raw data"], [], ["Period", "December"], [], [], headers.split(","), *rows]})
    assert sold(reading) == {"Cider - Dry": (5, 0), "Cider - Sweet": (1, 0)}
    assert not codes(reading)


@pytest.mark.parametrize("second", ["Cider", ""])
def test_zettle_products(read, second):
    reading = read(
        "Name,Custom unit,Option1 Name,Option1 Value,SKU,Price,Cost price,In stock,Category,Variant id\n"
        f"Cider,,Taste,Dry,,4,2,9,Drinks,v1\n{second},,Taste,Sweet,,5,2,3,,v2\nFudge,kg,,,FU,20,8,1.5,,v3\n"
    )
    assert described(reading, "price", "on_hand", "category") == {
        "Cider - Dry": (4, 9, "Drinks"),
        "Cider - Sweet": (5, 3, "Drinks"),
        "FU": (20, 1.5, None),
    }


@pytest.mark.parametrize(
    "text",
    [
        "Date,Type,Transaction ID,Payment method,Quantity,Description,Currency,Price (Gross),Account\n"
        '"14 Dec 2026, 10:05",Sale,T1,Cash,3,Soap,GBP,9.00,a@example.com\n'
        '"14 Dec 2026, 11:05",Refund,T2,Cash,1,Soap,GBP,-3.00,a@example.com\n'
        '"14 Dec 2026, 11:09",Sale,T3,Cash,1,Custom amount,GBP,7.00,a@example.com\n',
        "Datum,Typ,Transaktionsnummer,Zahlungsmethode,Menge,Beschreibung,Währung,Preis (brutto),Konto\n"
        '"14.12.2026, 10:05",Verkauf,T1,Bar,3,Soap,EUR,"9,00",a@example.com\n'
        '"14.12.2026, 11:05",Rückerstattung,T2,Bar,-1,Soap,EUR,"-3,00",a@example.com\n',
    ],
)
def test_sumup_sales(read, sold, codes, column, text):
    reading = read("Name,On hand\nSoap,4\n", text)
    assert sold(reading) == {"Soap": (2, 0)}
    assert column(reading, "price") == {"Soap": 3}
    assert not codes(reading)


def test_sumup_items(read, codes):
    reading = read(
        "Item name,Variations,Option set 1,Option 1,Price,Cost price,Track inventory? (Yes/No),Quantity,SKU,"
        "Category,Item id (Do not change),Variant id (Do not change)\n"
        "Soap,,,,3,1,Yes,12,SO,Bath,i1,v1\nTee,,,,,,Yes,,,Wear,i2,\n,Small,,,15,6,,4,,,,v2\n"
        ",,Size,Large,16,6,,0,,,,v3\nCoffee,,,,2,1,No,0,,,i3,v4\n"
    )
    assert described(reading, "price", "on_hand", "category", "style") == {
        "SO": (3, 12, "Bath", None),
        "Tee - Small": (15, 4, "Wear", "Tee"),
        "Tee - Large": (16, 0, "Wear", "Tee"),
        "Coffee": (2, None, None, None),
    }
    assert not codes(reading)


MAGENTO = (
    "sku,store_view_code,attribute_set_code,product_type,name,product_online,price,created_at,qty,"
    "allow_backorders,manage_stock,use_config_manage_stock\n"
    'HAT-S,,Default,simple,Hat S,1,20.000000,"6/23/26, 4:30 PM",7.0000,2,0,1\n'
    "HAT-S,de,Default,simple,Hut S,,22.000000,,,,,\nHAT,,Default,configurable,Hat,1,,,0.0000,0,1,1\n"
    "OLD,,Default,simple,Cap,2,9,,3,0,1,1\nPDF,,Default,downloadable,Guide,1,5,,0,0,1,1\n"
    "PIN,,Default,simple,Pin,1,2,,0,0,0,0\n"
)


def test_magento_products_and_stock(read, codes):
    reading = read(MAGENTO)
    assert described(reading, "name", "price", "on_hand") == {
        "HAT-S": ("Hat S", 20, 7),
        "PIN": ("Pin", 2, None),
    }
    assert not codes(reading)
    sources = "source_code,sku,status,quantity\ndefault,HAT-S,1,5\neast,HAT-S,1,30\ndefault,OLD,0,3\n"
    assert described(read(MAGENTO, sources, location="east"), "on_hand") == {"HAT-S": (30,), "PIN": (None,)}


def test_magento_ordered_products(read, daily, codes):
    reading = read(
        "Interval,Product,SKU,Ordered Quantity\n12/14/26,Hat,HAT-S,2.0000\n,Pin,PIN,1.0000\n12/15/26,,,\n"
        "12/16/26,Hat,HAT-S,4.0000\nTotal,,,7\n"
    )
    assert daily(reading) == {
        ("HAT-S", "2026-12-14"): (0, 2),
        ("PIN", "2026-12-14"): (0, 1),
        ("HAT-S", "2026-12-16"): (0, 4),
    }
    assert not codes(reading)


@pytest.mark.parametrize("last", [False, True])
@pytest.mark.parametrize(
    "names", [['"Big Mug'], ['"Big Mug', "Mug", 'Mug 12"'], ['"Big" Mug', '"Big Mug'], ['"'], ['"Mug"']]
)
def test_amazon_reports_have_no_quoting(read, sold, codes, names, last):
    rows = [["amazon-order-id", "purchase-date", "sku", "quantity", "product-name"]]
    rows += [[str(at), "2026-12-14", "A1", "1", name] for at, name in enumerate(["Mug", *names, "Mug"])]
    reading = read("".join("\t".join(row if last else row[::-1]) + "\r\n" for row in rows))
    assert sold(reading) == {"A1": (0, len(names) + 2)}
    assert not codes(reading)


def test_quoted_cells_between_tabs_still_hold_line_breaks(read, column):
    reading = read('SKU\tOn hand\tName\nA\t1\t"Big\nMug"\nB\t2\t"Tab\tTray"\nC\t3\tCup\nD\t4\tPot\n')
    assert column(reading, "on_hand") == {"A": 1, "B": 2, "C": 3, "D": 4}


@pytest.mark.parametrize(
    "text",
    [
        "Day,Product variant SKU,POS location name,Net items sold\n2026-12-05,A1,Main,3\n2026-12-05,A1,,2\n",
        "day,variant_sku,pos_location_name,net_quantity\n2026-12-05,A1,None,2\n2026-12-05,A1,Main,3\n",
        "Name,Created at,Lineitem sku,Lineitem quantity,Location\n1,2026-12-05,A1,3,Main\n2,2026-12-05,A1,2,\n",
    ],
)
def test_shopify_without_a_channel(read, sold, text):
    assert sold(read(text)) == {"A1": (3, 2)}


@pytest.mark.parametrize("back", ["reversed_quantity", "Quantity returned", "returned_quantity"])
def test_shopify_returns_subtract_once(read, sold, back):
    rows = "2026-12-05,A1,5,-1\n2026-12-06,A1,0,-2\n2026-12-07,A1,1,\n"
    assert sold(read(f"day,product_variant_sku,quantity_ordered,{back}\n{rows}")) == {"A1": (3, 0)}
    assert sold(read(f"day,product_variant_sku,net_items_sold,{back}\n{rows}")) == {"A1": (6, 0)}


def test_shopify_reversals_include_its_returns(read, sold):
    text = (
        "day,product_variant_sku,quantity_ordered,returned_quantity,reversed_quantity\n2026-12-05,A1,9,-1,-3\n"
    )
    assert sold(read(text)) == {"A1": (6, 0)}
