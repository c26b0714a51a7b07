"""Each shop's stock file is applied to its export as that shop would, and the result is read back."""

import csv
import io
import json
from datetime import date

import openpyxl
import pytest

from omniplanner.cli import main
from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.documents.web_shop import write_web_shop
from omniplanner.spreadsheets.reading import Sources, read_store

MUG, TEE = "0017", "Linen Tee - S"
BACKROOM = {MUG: 27, TEE: 11}  # nobody walks in, so only the shelf minimum is on the shelf
TILL = """SKU,Name,Price,Cost,On hand,Online demand,Shelf minimum
0017,Clay Mug,8,3,30,1,3
,Linen Tee - S,24,9,14,0.5,3
CARD,Card,2,1,9,1,3
"""
_OPTIONS = "Handle,Title,Option1 Name,Option1 Value,SKU"
EXPORTS = {
    "shopify": f"""{_OPTIONS},Location,Unavailable (not editable),Committed (not editable),\
Available (not editable),On hand (current),On hand (new)
mug,Clay Mug,Title,Default Title,0017,Web,1,6,20,27,
mug,Clay Mug,Title,Default Title,0017,Stall,0,0,5,5,
tee,Linen Tee,Size,S,,Web,0,0,12,12,
tee,,,M,,Web,0,0,4,4,
card,Card,Title,Default Title,CARD,Web,not stocked,not stocked,not stocked,not stocked,
""",
    "shopify by location": f"""{_OPTIONS},Web,Stall
mug,Clay Mug,Title,Default Title,0017,20,5
tee,Linen Tee,Size,S,,12,-1
tee,Linen Tee,Size,M,,4,0
card,Card,Title,Default Title,CARD,not stocked,2
""",
    "square": """Token,Item Name,Variation Name,SKU,Description,Price,Current Quantity Web,New Quantity Web,\
Current Quantity Stall,New Quantity Stall
T1,Clay Mug,Regular,0017,"Two,
lines",8.00,20,,5,
T2,Linen Tee,S,,,24.00,12,,-1,
T3,Linen Tee,M,,,24.00,4,,0,
T4,Card,Regular,CARD,,2.00,,,,
""",
    "woocommerce": """ID,Type,SKU,Name,Published,Stock,Regular price,Parent
1,simple,0017,Clay Mug,1,20,8,
2,variable,,Linen Tee,1,,,
3,variation,,Linen Tee - S,1,12,24,id:2
4,variation,,Linen Tee - M,1,4,24,id:2
5,simple,CARD,Card,1,,2,
""",
    "loyverse": """Handle,SKU,Name,Sold by weight,Option 1 name,Option 1 value,Cost,Track stock,Price [Web],\
In stock [Web]
mug,0017,Clay Mug,N,,,3.00,Y,8.00,20.000
tee,10002,Linen Tee,N,Size,M,9.00,Y,24.00,4.000
tee,10003,,,,S,9.00,,24.00,12.000
card,CARD,Card,N,,,1.00,N,2.00,0
""",
    "lightspeed": """id,handle,sku,name,variant_option_one_value,retail_price,track_inventory,inventory_Web,\
inventory_Stall
a1,mug,0017,Clay Mug,,8,1,20,5
a2,tee,10003,Linen Tee,S,24,1,12,-1
a3,tee,10002,Linen Tee,M,24,1,4,0
a4,card,CARD,Card,,2,0,0,0
""",
    "odoo": """External ID,Location,Product,Lot/Serial Number,Quantity,Reserved Quantity,Available Quantity
__export__.stock_quant_1,WH/Stock,[0017] Clay Mug,,20.0,6.0,14.0
__export__.stock_quant_2,WH/Stock/Shelf 1,[0017] Clay Mug,,5.0,0.0,5.0
__export__.stock_quant_3,WH/Stock,Linen Tee - S,A,10.0,0.0,10.0
__export__.stock_quant_4,WH/Stock,Linen Tee - S,B,10.0,2.0,8.0
__export__.stock_quant_5,WH/Stock,Linen Tee - M,,4.0,0.0,4.0
""",
}


def records(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def shopify_takes(row, new):
    assert new["On hand (current)"] == row["On hand (current)"]  # or the row is rejected
    held = int(row["Committed (not editable)"]) + int(row["Unavailable (not editable)"])
    return {
        "On hand (current)": new["On hand (new)"],
        "Available (not editable)": int(new["On hand (new)"]) - held,
    }


def odoo_takes(row, new):
    count = float(new["inventory_quantity"])
    return {"Quantity": count, "Available Quantity": count - float(row["Reserved Quantity"])}


# By shop: the columns that identify a row, and what the import changes in it.
IMPORTS = {
    "shopify": (("Handle", "Option1 Value", "Location"), shopify_takes),
    "shopify by location": (("Handle", "Option1 Value"), lambda _, new: new),
    "square": (("Token",), lambda _, new: new | {"Current Quantity Web": new["New Quantity Web"]}),
    "woocommerce": (("ID",), lambda _, new: new),
    "loyverse": (("SKU",), lambda _, new: new),
    "lightspeed": (("id",), lambda _, new: new),
    "odoo": (("External ID",), odoo_takes),
}


@pytest.fixture
def upload(tmp_path, capsys):
    def run(export, *more, files=("till.csv",), till=TILL):
        (tmp_path / "till.csv").write_text(till)
        (tmp_path / "export.csv").write_text(export)
        words = [
            *(tmp_path / name for name in files),
            "--like",
            tmp_path / "export.csv",
            "-o",
            tmp_path / "up.csv",
        ]
        status = main(["upload", *map(str, words), "--date", "2027-01-04", "--json", *more])
        problems = json.loads(capsys.readouterr().out)["problems"]
        assert (status == 2) != (tmp_path / "up.csv").exists()
        text = None if status == 2 else (tmp_path / "up.csv").read_bytes().decode()
        (tmp_path / "up.csv").unlink(missing_ok=True)
        return text, {each["code"]: each["message"] for each in problems}

    return run


def read_back(path, rows, location=None):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    store = read_store(Sources((path,), location=location)).store
    products = store.at(store.site_names[0]).products
    return {TEE if each.read["name"] == TEE else sku: dict(each.read) for sku, each in products.items()}


@pytest.mark.parametrize("shop", EXPORTS)
def test_the_shop_then_sells_the_backroom_and_nothing_else_changes(upload, tmp_path, shop):
    text, problems = upload(EXPORTS[shop])
    keys, takes = IMPORTS[shop]
    before, after = records(EXPORTS[shop]), records(EXPORTS[shop])
    for new in records(text):
        new |= {"External ID": new.pop("id")} if shop == "odoo" else {}
        (row,) = (each for each in after if all(each[key] == new[key] for key in keys))
        row |= takes(row, new)
    expected = read_back(tmp_path / "before.csv", before)
    for sku, units in BACKROOM.items():
        expected[sku]["on_hand"] = units
    assert read_back(tmp_path / "after.csv", after) == expected
    if "Stall" in EXPORTS[shop]:
        assert read_back(tmp_path / "a.csv", after, "Stall") == read_back(tmp_path / "b.csv", before, "Stall")
        assert "“Web”" in problems["upload_location_guessed"]
    assert "CARD" in problems["upload_lacks_products"] or shop == "odoo"


def test_a_location_is_chosen(upload):
    for option in ("--web-location", "--location"):
        text, problems = upload(EXPORTS["shopify"], option, "stall")
        assert [(row["Location"], row["On hand (new)"]) for row in records(text)] == [("Stall", "27")]
        assert not any("location" in code for code in problems)
    assert "upload_unknown_location" in upload(EXPORTS["shopify"], "--web-location", "Moon")[1]


def test_woocommerce_goes_by_sku_where_it_can_and_keeps_a_parents_stock(upload):
    assert upload(EXPORTS["woocommerce"].replace(",12,", ",parent,"))[0] == "SKU,Stock\r\n0017,27\r\n"


def test_loyverse_gets_an_items_variants_together(upload):
    assert [row["SKU"] for row in records(upload(EXPORTS["loyverse"])[0])] == [MUG, "10002", "10003"]


def test_variants_that_share_a_sku_do_not_each_get_all_the_units(upload):
    export = (
        EXPORTS["square"].replace("T3,Linen Tee,M,", "T3,Mug,Blue,0017").replace("Clay Mug,Regular", "Mug,Red")
    )
    text, _ = upload(export)
    assert [row["Token"] for row in records(text)] == ["T2"]


@pytest.mark.parametrize(
    ("export", "code"),
    [
        ("\n".join(line.partition(",")[2] for line in EXPORTS["odoo"].splitlines()), "upload_column_missing"),
        (EXPORTS["odoo"].replace("__export__.stock_quant_3", ""), "upload_column_missing"),
        (EXPORTS["square"].replace("Token", "Other"), "upload_column_missing"),
        (EXPORTS["lightspeed"].replace(",", ";"), "upload_export_resaved"),
        (EXPORTS["lightspeed"].replace("10002", "2.1E+11").replace("a1", "1.2E+12"), "upload_export_resaved"),
        (
            "Handle,Title,Variant SKU,Variant Price,Variant Inventory Qty\nm,Mug,0017,8,3\n",
            "upload_wrong_export",
        ),
        ("SKU,Stock\n0017,3\n", "upload_wrong_export"),
        ("Date,SKU,Units sold\n2027-01-01,0017,3\n", "upload_export_without_stock"),
    ],
)
def test_an_export_that_the_shop_would_misread_is_refused(upload, export, code):
    text, problems = upload(export)
    assert text is None and code in problems


@pytest.mark.parametrize("shop", EXPORTS)
def test_the_plans_only_count_is_never_overwritten(upload, tmp_path, shop):
    (tmp_path / "yesterday.csv").write_text(EXPORTS[shop])
    defaults = ("--default", "Online demand=1", "--default", "Price=9", "--default", "Cost=4")
    for files in (("export.csv",), ("yesterday.csv",), ("till.csv", "yesterday.csv")):
        text, problems = upload(EXPORTS[shop], *defaults, files=files)
        assert text is None and "upload_export_is_the_count" in problems


def test_a_second_location_must_be_added_to_the_plans_stock(upload):
    files, export = ("till.csv", "export.csv"), EXPORTS["shopify"]
    # The mug's count is the export's, so it is left alone. The tee has no row at Stall, and keeps the till's.
    text, problems = upload(export, "--location", "Stall", "--web-location", "Web", files=files)
    assert [row["Handle"] for row in records(text)] == ["tee"] and MUG in problems["upload_lacks_products"]
    text, problems = upload(export, "--location", "Stall", "--add-location", "Web", files=files)
    assert records(text)[0]["On hand (new)"] == str(20 + 5 - 3 + 7) and "web_shop_transfer" in problems


def test_text_stays_text(upload):
    text, problems = upload(EXPORTS["square"].replace("Two,", "=SUM(A1),"))
    mug, tee = records(text)
    assert mug["Description"] == "'=SUM(A1),\nlines" and tee["Current Quantity Stall"] == "-1"
    assert "=SUM" in problems["upload_sku_guarded"]


def test_the_plain_file_needs_a_count_of_its_own_and_a_sku(tmp_path):
    row = {"price": 9.0, "cost": 4.0, "on_hand": 10, "online_demand": 1.0, "shelf_minimum": 3}
    products = {"0017": Inputs(row), "-é,1": Inputs(row), "Jug": Inputs(row | {"name": "Jug"}), "bad": Inputs()}
    store, path = Store.of(products), tmp_path / "w.csv"
    plan = plan_store(store, date(2027, 1, 4))
    for answer in (None, WebShop.SHARED):
        with pytest.raises(UserError, match="count"):
            write_web_shop(path, plan, store.with_catalogue(web_shop=answer))
    assert not path.exists()
    warnings = write_web_shop(path, plan, store.with_catalogue(web_shop=WebShop.OWN_COUNT)).warnings
    assert path.read_bytes().decode() == 'SKU,Quantity\r\n0017,7\r\n"\'-é,1",7\r\n'
    assert all(name in each.message for name, each in zip(("bad", "Jug", "-é,1"), warnings, strict=True))


@pytest.mark.parametrize(
    ("lots", "backroom", "counts"),
    [
        ((10, 10), 8, [4, 4]),
        ((30, 2), 27, [25, 2]),
        ((90, 1, 9), 5, [3, 1, 1]),
        ((0, 20, 5), 27, [0, 22, 5]),
        ((1, 1, 1), 2, [1, 1, 0]),
        ((10, 10), 0, [0, 0]),
    ],
)
def test_an_odoo_lot_is_emptied_only_if_the_units_do_not_reach(upload, lots, backroom, counts):
    export = "External ID,Location,Product,Lot/Serial Number,Quantity,Reserved Quantity,Counted Quantity\n"
    export += "".join(
        f"x.q{at},WH/Stock,[0017] Clay Mug,L{at},{each}.0,0.0,0.0\n" for at, each in enumerate(lots)
    )
    text, _ = upload(export, till=TILL.replace(",30,", f",{backroom + 3},"))
    assert [int(row["inventory_quantity"]) for row in records(text)] == counts


@pytest.mark.parametrize(
    "export",
    [
        EXPORTS["odoo"].replace("__export__.stock_quant_", "").replace("External ID", "ID"),
        EXPORTS["odoo"].replace("__export__.stock_quant_3", "3"),
        "id,location_id,product_id,lot_id,inventory_quantity\n"
        "x.q1,WH/Stock,[0017] Clay Mug,A,0.0\nx.q2,WH/Stock,[0017] Clay Mug,B,0.0\n",
    ],
)
def test_an_odoo_export_without_external_ids_or_stock_is_refused_with_the_cure(upload, export):
    text, problems = upload(export)
    assert text is None and "“I want to update data” unticked" in " ".join(problems.values())


@pytest.mark.parametrize(
    ("export", "column", "figure"),
    [
        (EXPORTS["shopify"], "On hand (new)", "34"),
        (EXPORTS["shopify by location"], "Web", "27"),
        (EXPORTS["woocommerce"], "Stock", "27"),
        (EXPORTS["woocommerce"].replace(",20,", ",20.25,"), "Stock", "27.4"),
        (EXPORTS["square"], "New Quantity Web", "27"),
        (EXPORTS["square"].replace("Description", "Unit and Precision"), "New Quantity Web", "27.4"),
        (EXPORTS["loyverse"], "In stock [Web]", "27"),
        (EXPORTS["loyverse"].replace("Mug,N", "Mug,Y"), "In stock [Web]", "27.4"),
        (EXPORTS["odoo"], "inventory_quantity", "28.4"),
    ],
)
def test_fractions_go_only_to_shops_that_keep_them(upload, export, column, figure):
    till = "SKU,Name,Unit,Price,Cost,On hand,Online demand,Shelf minimum\n0017,Clay Mug,kg,8,3,30.4,1,3\n"
    assert records(upload(export, till=till)[0])[0][column] == figure


@pytest.mark.parametrize(("shop", "stock"), [("square", [27, 11, None, None]), ("lightspeed", [27, 11])])
def test_a_workbook_keeps_all_but_the_filled_column(tmp_path, shop, stock):
    """Lightspeed would take an unplanned product's old figure for a new count, so its row goes."""
    book, rows = openpyxl.Workbook(), list(csv.reader(io.StringIO(EXPORTS[shop], newline="")))
    rows[2], rows[3] = (rows[3], rows[2]) if shop == "lightspeed" else (rows[2], rows[3])
    for row in [[], *rows]:
        book.active.append([cell or None for cell in row])
    book.active.title, book.active["A3"].font = "Items", openpyxl.styles.Font(bold=True)
    book.create_sheet("Notes")["A1"] = "Read me"
    book.save(tmp_path / "export.xlsx")
    (tmp_path / "till.csv").write_text(TILL)
    words = [tmp_path / "till.csv", "--like", tmp_path / "export.xlsx", "-o", tmp_path / "up.xlsx"]
    assert main(["upload", *map(str, words), "--date", "2027-01-04"]) == 0
    saved = openpyxl.load_workbook(tmp_path / "up.xlsx")
    header, *after = saved["Items"].iter_rows(min_row=2, values_only=True)
    kept = rows[1:] if shop == "square" else [rows[1], rows[3]]
    assert after == [
        tuple(units if at == 7 else cell or None for at, cell in enumerate(row))
        for row, units in zip(kept, stock, strict=True)
    ]
    assert list(header) == rows[0] and saved["Items"]["A3"].font.bold
    assert saved["Notes"]["A1"].value == "Read me"
