"""Shop exports in other shapes than the samples, and our own exported files."""

import io
import zipfile
from dataclasses import replace
from datetime import date

import pytest

from omniplanner.domain.problems import Severity, UserError
from omniplanner.domain.resolve import resolve
from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.reading import Choices, Sources, read_store
from omniplanner.spreadsheets.sample import sample_store
from omniplanner.spreadsheets.writing.export import write_plan

PRODUCTS = """Title,URL handle,Vendor,Status,SKU,Option1 value,Price,Inventory tracker,Inventory quantity
Cap,cap,Acme,active,C-S,S,9.50,shopify,30
,cap,,,C-L,L,9.50,shopify,5
Old,old,Acme,archived,O,Default Title,1.00,shopify,0
"""
INVENTORY = """Handle,Title,Option1 Value,SKU,Location,Incoming,Available,On hand
cap,Cap,S,C-S,Shop,6,10,11
cap,,S,C-S,Web,1,20,20
cap,,L,C-L,Web,0,5,5
old,Old,Default Title,O,Shop,0,0,0
"""
SQUARE = """Item Name,Variation Name,SKU,Price,Current Quantity Shop,Price Shop,Current Quantity Web,Price Web
Tea,Regular,T,4.00,3,,7,4.50
"""


def test_locations_in_rows(read, column):
    for files in ((PRODUCTS, INVENTORY), (INVENTORY, PRODUCTS)):
        reading = read(*files, location="Shop")
        assert column(reading, "name") == {"C-S": "Cap - S", "C-L": "Cap - L"}
        assert (column(reading, "on_hand")["C-S"], column(reading, "on_order")["C-S"]) == (10, 6)
        assert read(*files).store.site_names == ("Shop", "Web")
    assert column(read(INVENTORY, location="web"), "on_hand") == {"C-S": 20, "C-L": 5, "O": None}
    both = read(INVENTORY, location="Shop", added_location="Web")
    assert (column(both, "on_hand")["C-S"], both.problems) == (30, [])
    with pytest.raises(UserError, match="“Shop”, “Web”"):
        read(INVENTORY, location="Attic")


@pytest.mark.parametrize(
    ("places", "right"),
    [({"location": "Shop"}, (4, 3)), ({"location": "Web"}, (4.5, 7)), ({"added_location": "Web"}, (4, 10))],
)
def test_locations_in_columns(read, places, right):
    values = read(SQUARE, **places).store.products["T"].read
    assert (values["price"], values["on_hand"]) == right


def test_a_web_shop_with_a_count_and_a_file_of_its_own(write):
    till, web = write(SQUARE), write("SKU,Price,Stock\nT,9,2\n", "web.csv")
    sources = Sources((web, till), choices={web: Choices(adds_stock=True)})
    values = read_store(replace(sources, location="Shop")).store.products["T"].read
    assert (values["price"], values["on_hand"]) == (4, 5)
    chain = read_store(sources).store
    assert [chain.at(name).products["T"].read["on_hand"] for name in ("Shop", "Web")] == [3, 9]


def test_a_zip_of_exports(read, column, daily, told):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(
            "orders_1.csv", "Name,Created at,Lineitem quantity,Lineitem name\n#1,2027-01-04,2,Cap - L\n"
        )
        archive.writestr("products_1.csv", PRODUCTS)
        archive.writestr("__MACOSX/._products_1.csv", b"\0\5\26\7")
        archive.writestr("readme.txt", "Your export is ready.")
    reading = read(packed.getvalue())
    assert column(reading, "supplier") == {"C-S": "Acme", "C-L": "Acme"}
    assert daily(reading) == {("C-L", "2027-01-04"): (0, 2)}
    assert told(reading) == told(reading, "warning") == []


def test_woocommerce_in_an_unknown_language(read):
    headers = [f"Sarake {number}" for number in range(30)]
    headers[18:22] = ["Paino (kg)", "Pituus (cm)", "Leveys (cm)", "Korkeus (cm)"]
    rows = [headers]
    for kind, sku in (("variable", "P"), ("variation", "P-1")):
        cells = {1: kind, 2: sku, 3: "Pipo", 6: "visible", 11: "taxable", 13: "1", 14: "8", 24: "9", 25: "12"}
        rows.append([cells.get(index, "") for index in range(30)])
    products = read("".join(",".join(row) + "\n" for row in rows)).store.products
    assert [each.read for each in products.values()] == [
        {"sku": "P-1", "name": "Pipo", "on_hand": 8, "price": 12}
    ]


def test_loyverse_in_an_unknown_language(read):
    text = (
        "Tunnus,Koodi,Nimi,Luokka,Kuvaus,Painon mukaan,V 1 nimi,V 1 arvo,V 2 nimi,V 2 arvo,V 3 nimi,V 3 arvo,"
        "Kulu,Viivakoodi,Osan koodi,Osan määrä,Seuraa,Myynnissä [Tori],Hinta [Tori],Saldo [Tori],Raja [Tori]\n"
        "k,1,Kynä,Paperi,,N,Väri,Musta,,,,,0.50,,,,Y,Y,1.20,4.000,\n"
        "s,2,Setti,Paperi,,N,,,,,,,0.50,,1,2.000,N,Y,2.00,,\n"
    )
    [product] = read(text).store.products.values()
    assert product.read == {"sku": "1", "name": "Kynä - Musta", "category": "Paperi", "cost": 0.5} | {
        "price": 1.2,
        "on_hand": 4,
        "style": "Kynä",
    }


def test_odoo_stock_by_lot_and_shelf(read, column, told):
    text = (
        "Location,Product,Lot/Serial Number,Quantity\nWH/Stock/A,[G1] Glue,1,2.0\nWH/Stock/B,[G1] Glue,2,3.0\n"
    )
    reading = read(text + "NY/Stock,[G1] Glue,3,9.0\n", location="WH/Stock")
    assert (column(reading, "on_hand"), told(reading, "warning")) == ({"G1": 5}, [])


SALES = {
    "Loyverse": (
        "Date,Receipt number,Receipt type,SKU,Item,Variant,Modifiers applied,Quantity,Store,Status\n"
        "14/01/2027 09:00,1-1,Sale,,Cap,S,,4.000,Shop,Closed\n"
        "14/01/2027 09:05,1-2,Refund,,Cap,S,,1.000,Shop,Closed\n"
        "14/01/2027 09:09,1-3,Sale,,Cap,S,,9.000,Shop,Cancelled\n",
        (3, 0),
    ),
    "Lightspeed": (
        "Date,Receipt Number,Line Type,Quantity,Details,Register,Status,Sku\n"
        "2027-01-14 09:00:00,1,Sale,3,3 X Cap,Main Register,CLOSED,\n"
        "2027-01-14 09:00:00,1,Sale Line,3,Cap,,,C-S\n"
        "2027-01-14 09:00:00,1,Payment,,Cash,,,\n2027-01-14 10:00:00,2,Sale,5,5 X Cap,Main Register,VOIDED,\n"
        "2027-01-14 10:00:00,2,Sale Line,5,Cap,,,C-S\n",
        (3, 0),
    ),
    "WooCommerce": (
        "Order Number,Order Status,Order Date,SKU,Item #,Item Name,Quantity (- Refund)\n"
        "1,Completed,2027-01-14 09:00,C-S,1,Cap,3\n2,Failed,2027-01-14 09:00,C-S,1,Cap,5\n",
        (0, 3),
    ),
    "WooCommerce report": (
        "Date,Order #,Status,Product(s),Items sold\n"
        '2027-01-14 09:00:00,1,completed,"2× Cap - S, 1× Cap - S",3\n',
        (0, 3),
    ),
    "Odoo": (
        "Order Reference,Order Date,Status,Sales Team,Order Lines/Product,Order Lines/Quantity\n"
        "S1,2027-01-14 09:00:00,Sales Order,Website,[C-S] Cap,1.0\n,,,,[C-S] Cap,2.0\n"
        "S2,2027-01-14 09:00:00,Quotation,Website,[C-S] Cap,7.0\n,,,,[C-S] Cap,7.0\n",
        (0, 3),
    ),
}


@pytest.mark.parametrize("shop", SALES)
def test_sales_exports(read, daily, told, shop):
    text, units = SALES[shop]
    reading = read(PRODUCTS, text)
    assert daily(reading) == {("C-S", "2027-01-14"): units}
    assert told(reading) == told(reading, "warning") == []


def test_our_own_exports_give_the_same_products(tmp_path):
    today = date(2027, 1, 4)
    store = sample_store(today)
    for sku, name in zip(store.products, ["=1+1", "'=x", "'90s tee", '+A, "b"'], strict=False):
        store = store.with_typed([sku], "name", name)
    plan = plan_store(store, today)
    for name in ("plan.xlsx", "plan.csv"):
        write_plan(tmp_path / name, store, plan)
        reading = read_store(Sources((tmp_path / name,)))
        assert [each for each in reading.problems if each.severity is not Severity.NOTE] == []
        again, original = (resolve(each, today).products for each in (reading.store, store))
        labels = [each.labels for each in original.values()]
        if name == "plan.csv":  # it holds no sales, and no dates, so fresh stock may be taken for expired
            labels = [each._replace(sold=None) for each in labels]
            labels = [
                each._replace(warnings=product.labels.warnings) if product.shelf_life else each
                for each, product in zip(labels, again.values(), strict=True)
            ]
        assert [each.labels for each in again.values()] == labels
        if name == "plan.xlsx":
            assert (again, reading.problems) == (original, [])


LOYVERSE = [
    "Handle,SKU,Name,Category,Sold by weight,Option 1 name,Option 1 value,Cost,Track stock,"
    "Price [Quay],In stock [Quay]",
    "pen,101,Pen,Desk,N,Colour,Blue,0.50,Y,1.50,30.000",
    "pen,102,,,,,Red,0.50,,1.50,2.000",
]


def test_a_totals_row_under_an_export_is_no_variant(read, column):
    reading = read("\n".join([*LOYVERSE, "Total,,,,,,,1.00,,3.00,32.000"]))
    assert column(reading, "on_hand") == {"101": 30, "102": 2}


def test_an_export_without_its_names_takes_no_other_column_for_them(read, column):
    reading = read("\n".join(",".join(row.split(",")[:2] + row.split(",")[3:]) for row in LOYVERSE))
    assert column(reading, "name") == {"101": None, "102": None}
    assert column(reading, "price") == {"101": 1.5, "102": 1.5}
