"""Units, kits, barcodes, stock in parts, what is owed, and suppliers' prices."""

import random
from datetime import date

import pytest

from omniplanner.domain.kits import KitPart
from omniplanner.domain.site import Batch
from omniplanner.forecasting import with_estimates
from omniplanner.planning.pipeline import Pipeline
from omniplanner.spreadsheets.reading import Sources, read_store
from omniplanner.spreadsheets.reading.diagnostics import Unsettled
from omniplanner.spreadsheets.reading.parsing.packs import pack_named, units_in
from omniplanner.spreadsheets.reading.parsing.text import barcode_key, sound_code
from omniplanner.spreadsheets.writing.export import write_plan

MONDAY = date(2027, 1, 4)
DELI = "SKU,Name,Price,Cost,On hand,Unit,Case pack\nB,Brie,24,14,2,kg,2.5\nJ,Jam,5,2,10,,12\nM,Mug,9,4,3,,\n"


def lines(reading):
    return Pipeline().plan(with_estimates(reading.store, MONDAY)[0], MONDAY).plan.lines


def values(reading, sku, *keys):
    return tuple(reading.store.products[sku].read.get(key) for key in keys)


def test_a_suppliers_list_among_the_files_warns_on_the_line(read, case):
    line = lines(read(case("stock-demand"), case("supplier-list")))["JAM-1"]
    assert "Price from 5 to 2.1 and On hand from 10 to 48" in " ".join(map(str, line.warnings))


def test_a_fresher_copy_of_the_list_does_not_warn(read, codes):
    assert codes(read(DELI, DELI.replace("5,2,10", "6,2,7"))) == []


def test_a_suppliers_list_gives_only_the_cost(case):
    reading = read_store(Sources((case("stock-demand"),), tables={"supplier_list": case("supplier-list")}))
    assert values(reading, "JAM-1", "name", "price", "cost", "on_hand") == ("Plum jam", 5, 2.1, 10)


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("Item code,EAN,Case price,Case size,MOQ\nX9,0498765000029,30,12,24", (2.5, 12, 24, "X9")),
        ("SKU,UoM,Price,RRP\nJ,Box of 6,15,5.5", (2.5, 6, None, None)),
        ("Artikelnummer;Einzelpreis;Menge\nJ;2,50;48", (2.5, None, None, None)),
    ],
)
def test_other_suppliers_lists(write, listed, expected):
    own = write("SKU,Barcode,Price,Cost,On hand\nJ,498765000029,5,2,10\n")
    reading = read_store(Sources((own,), tables={"supplier_list": write(listed, "theirs.csv")}))
    assert values(reading, "J", "cost", "case_pack", "minimum_order", "supplier_sku") == expected
    assert values(reading, "J", "price", "on_hand") == (5, 10) and len(reading.store.products) == 1


def test_a_summary_of_sales_never_becomes_the_stock(read, case):
    with pytest.raises(Unsettled):
        read(case("stock-demand"), case("item-summary"))


def test_cases_on_order_are_not_ordered_again(case):
    line = lines(read_store(Sources((case("stock-demand"),), tables={"orders": case("uom-orders")})))["JAM-1"]
    assert (line.product.position - line.product.on_hand, line.order) == (60, 0)


def test_boxes_and_dozens_in_the_sales(read, case, daily):
    assert set(daily(read(case("stock"), case("uom-sales"))).values()) == {(14, 0)}
    assert list(daily(read(case("odoo-orders-dozens"))).values()) == [(27, 0)]


@pytest.mark.parametrize(
    ("given", "own", "expected"),
    [
        *[(text, "", 12) for text in ("Case of 12", "12-pack", "CS12", "Karton à 12", "Dutzend", "12 x 750ml")],
        *[(text, "", 1) for text in ("Nos", "Stück", "Unit(s)", "bottles", "750 ml", "")],
        *[(text, "", 24) for text in ("Case", "cartons", "2 dozen", "4x6")],
        *[(text, "", None) for text in ("Pallet", "kg", "Blue 12", "Case of 0", "1,000", "2.50")],
        ("grams", "Kilo", 0.001),
        ("250 g", "kg", 0.25),
        ("lbs", "kg", 0.45359237),
        ("cm", "Mètre", 0.01),
        ("l", "kg", None),
        ("each", "kg", None),
        ("each", "Box of 12", 1 / 12),
        ("boxes", "Box", 1),
        ("Case", "Pack", None),
    ],
)
def test_units_by_name(given, own, expected):
    assert units_in(given, own, 24) == pytest.approx(expected)


def test_units_that_cannot_be_converted_warn_on_their_lines(read, sold):
    rows = "B,500,g\nB,1,kg\nJ,2,Case\nJ,1,Pallet\nM,1,Case\n".splitlines()
    reading = read(DELI, "Date,SKU,Qty,Unit\n" + "".join(f"2027-01-02,{row}\n" for row in rows))
    assert sold(reading) == {"B": (1.5, 0), "J": (25, 0), "M": (1, 0)}
    said = {each.sku: each.message for each in reading.store.problems}
    assert said.keys() == {"J", "M"} and "“Pallet”" in said["J"] and "Case pack" in said["M"]


def test_open_orders_in_kilos_and_cases(read, codes):
    rows = ("B,1.25", "B,750 g", "J,2 cases", "M,1.5")
    reading = read(DELI, "SKU,Quantity,Arrives\n" + "".join(f"{row},2027-01-06\n" for row in rows))
    assert [order.quantity for order in reading.store.site.orders] == [1.25, 0.75, 24]
    assert codes(reading) == ["fraction_without_unit"]


def test_a_case_cost_is_divided_by_its_size(read, case, codes):
    reading = read(case("case-cost"))
    assert values(reading, "POP-1", "cost", "case_pack") == (0.6, 24) and codes(reading) == []
    assert codes(read("SKU,Price,Case cost,On hand\nA,1,14,5\n")) == ["case_size_missing"]


def test_goods_by_weight(read, case):
    brie, ham = lines(read(case("by-weight"))).values()
    assert brie.product.measure.quantity(brie.order) in (2.5, 5)
    assert ham.product.measure.text(ham.shelf + ham.backroom) == "0.9 kg" and not ham.warnings


def test_multipacks_are_demand_for_their_part(case, write):
    stock = write(case("stock").read_text() + "JAM-1-6PK,Six jams,27,,,\n")
    planned = lines(
        read_store(Sources((stock,), tables={"sales": case("multipack"), "kits": case("multipack-kits")}))
    )
    assert list(planned) == ["JAM-1"] and planned["JAM-1"].product.coming_demand == pytest.approx(13, rel=0.03)


def test_kits_within_kits_and_circles(read, codes):
    kits = "Kit,SKU,Quantity\nGIFT,J,2\n,B,0.25\nHAMPER,GIFT,3\n"
    sales = read(DELI, kits, "Date,SKU,Units\n2027-01-02,HAMPER,2\n2027-01-02,J,1\n").store.sales_of_parts
    assert dict(zip(sales.skus, sales.store, strict=True)) == {"J": 13, "B": 1.5}
    assert set(codes(read(DELI, kits + "GIFT,HAMPER,1\n"))) == {"kit_in_itself"}


def test_a_kits_given_demand_goes_to_its_parts(read):
    stock = "SKU,Price,Cost,On hand,Store demand\nJ,5,2,10,1\nSIX,27,,,2\n"
    assert lines(read(stock, "Kit,SKU,Quantity\nSIX,J,6\n"))["J"].product.daily_demand == 13


def test_a_shops_component_rows_are_kits(read):
    reading = read(
        "Handle,SKU,Name,Sold by weight,Cost,SKU of included item,Quantity of included item,Track stock,"
        "Price [Quay],In stock [Quay]\n"
        "pen,101,Pen,N,0.50,,,Y,1.50,30.000\nink,102,Ink,Y,9,,,Y,20,1.250\n"
        "set,103,Set,N,2,101,2.000,N,5,\n,,,,,102,0.100,,,\n"
    )
    assert reading.store.catalogue.kits == (KitPart("103", "101", 2), KitPart("103", "102", 0.1))
    assert [reading.store.catalogue.unit_of(sku) for sku in reading.store.products] == ["", "kg"]


def test_barcodes_join_files(read, case, sold, column):
    assert lines(read(case("barcode-stock"), case("barcode-sales")))["Plum jam"].product.coming_demand == (
        pytest.approx(3, rel=0.05)
    )
    stock = "SKU,Price,On hand\n498765000029,5,1\n498765000028,5,1\n"  # the second's check digit is wrong
    sales = "Date,SKU,Units\n2027-01-02,0498765000029,3\n2027-01-02,0498765000028,4\n"
    assert list(sold(read(stock, sales))) == ["498765000029", "0498765000028"]
    costs = read("SKU,Name,UPC,Price\nJ,Jam,498765000029,5\n", "EAN,Description,Cost\n0498765000029,JAM,2\n")
    assert column(costs, "cost") == {"J": 2}


def test_backorders_are_ordered(read, case):
    line = lines(read(case("backorders")))["LMP-1"]
    assert line.product.owed == 20 and 20 <= line.order <= 26
    assert lines(read(case("backorders").read_text().replace("yes", "no")))["LMP-1"].order == 0


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("On hand,Available", "10,7", (7, None)),
        ("On hand,Committed", "10,3", (7, None)),
        ("On hand,Reserved,Available", "10,3,7", (7, None)),
        ("Available,Committed", "7,3", (7, None)),
        ("Bestand,Reserviert", "10,14", (0, 4)),
        ("On hand,Available", "10,yes", (10, None)),
    ],
)
def test_committed_units_are_not_free(read, headers, cells, expected):
    assert values(read(f"SKU,Price,{headers}\nA,5,{cells}\n"), "A", "on_hand", "owed") == expected


def test_stock_in_places(read, case, column, codes):
    assert values(read(case("row-per-place")), "SY-1", "on_hand", "on_shelf") == (64, 4)
    assert column(read(case("odoo-quants")), "on_hand") == {"MUG": 23}
    rows = "SKU,{},On hand,On order\nA,North,4,6\nA,South,5,6\nA,Damaged,2,6\n"
    added = read(rows.format("Warehouse"))
    assert values(added, "A", "on_hand", "on_order") == (9, 6) and codes(added) == ["places_added"]
    assert column(read(rows.format("Branch"), location="South"), "on_hand") == {"A": 5}
    assert codes(read("SKU,Location,On hand\nA,Shelf,4\nA,shelf,4\n")) == ["repeated_sku"]


def test_batches_give_their_dates(read):
    reading = read("SKU,Price,Lot,Best before,On hand\nA,5,L1,2027-01-06,4\nA,5,L2,2027-01-09,6\n")
    assert values(reading, "A", "on_hand") == (10,)
    assert reading.store.site.expiries == {"A": (Batch(4, date(2027, 1, 6)), Batch(6, date(2027, 1, 9)))}


def test_a_sheet_for_each_supplier(read, case, column, codes):
    reading = read(case("sheet-per-supplier.xlsx"))
    assert column(reading, "supplier") == {"T1": "Leaf Co", "C1": "Brew Ltd", "P1": "Pack Inc"}
    assert codes(reading) == []


@pytest.mark.parametrize("seed", range(8))
def test_random_catalogues_come_back(seed, read, tmp_path):
    rng = random.Random(seed)
    rows, truth = [["SKU", "Unit", "Location", "On hand", "Price", "Cost", "Case pack", "Store demand"]], {}
    for sku in (f"P{number}" for number in range(12)):
        unit, spelt = rng.choice([("", ""), ("", "each"), ("kg", "Kilos"), ("m", "metre"), ("g", "g")])
        parts = [rng.randrange(9000) / 100 if unit else rng.randrange(90) for _ in range(rng.randint(1, 3))]
        pack, price = rng.choice([0.25, 2.27, 5] if unit else [1, 6]), rng.choice([0.04, 1.5, 24, 2400])
        places = zip(("Shelf", "Stockroom", "Cellar"), parts, strict=False)
        demand = rng.choice([0.3, 4, 60])
        rows += [[sku, spelt, place, part, price, price / 2, pack, demand] for place, part in places]
        truth[sku] = unit, round(sum(parts), 6), pack
    kits = [KitPart(f"K{n}", sku, rng.randint(1, 9)) for n in range(3) for sku in rng.sample(list(truth), 2)]
    rows[1:] = rng.sample(rows[1:], len(rows) - 1)
    book = {"Products": rows, "Kits": [["Kit", "SKU", "Quantity"], *([k.kit, k.sku, k.quantity] for k in kits)]}
    reading = read(book)
    plan = Pipeline().plan(reading.store, MONDAY).plan
    write_plan(tmp_path / "plan.xlsx", reading.store, plan)
    for each in (reading, read(tmp_path / "plan.xlsx")):
        assert {
            sku: (each.store.catalogue.unit_of(sku), *values(each, sku, "on_hand", "case_pack"))
            for sku in truth
        } == truth
        assert list(each.store.catalogue.kits) == kits
    for sku, (_, stock, pack) in truth.items():
        line, measure = plan.lines[sku], plan.lines[sku].product.measure
        assert round(measure.quantity(line.order) / pack, 6).is_integer()
        assert 0 <= stock - measure.quantity(line.shelf + line.backroom) < measure.step


def test_no_text_breaks_the_parsers():
    rng = random.Random(1)
    pieces = [
        "case",
        " of ",
        "12",
        "0",
        "x",
        "kg",
        "dozen",
        ".",
        ",",
        "²",
        "٣",
        "(s)",
        "-",
        " ",
        "'",
        "9" * 11,
        "\0",
    ]
    for _ in range(5000):
        text = "".join(rng.choices(pieces, k=rng.randrange(6)))
        pack, factor, key = (
            pack_named(text),
            units_in(text, rng.choice(["", "kg", text[::-1]]), 6),
            barcode_key(text),
        )
        assert (pack is None or pack.amount > 0) and (factor is None or 0 < factor < 1e18)
        assert (key is None or len(key) == 14) and len(sound_code(text)) <= len(text)
