"""Lists of products that their headers alone would have misread."""

import random
from contextlib import suppress
from datetime import date, timedelta

import pytest

import omniplanner
from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading import Sources, read_store
from omniplanner.spreadsheets.reading.diagnostics import Unsettled

JAM = "SKU,Name,Price,Cost,On hand\nJAM-1,Plum jam,5,2,10\n"
PAST, FUTURE = date.today() - timedelta(60), date.today() + timedelta(400)


def rows(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("text", "stock"),
    [
        ("SKU,Qty,Qty in,Qty out,Balance qty,Price,Cost / A,264,0,250,14,5,2", {"A": 14}),
        ("SKU,Balance qty,Qty out,Qty,Qty in / A,14,250,264,0", {"A": 14}),
        ("SKU;Menge;Zugang;Abgang;Endbestand / A;20;5;-7;18 / B;1;0;0;1", {"A": 18, "B": 1}),
        ("SKU;Menge;Zugang;Abgang;Saldo;Preis / A;2.640;5;1.700;945;2,50", {"A": 945}),
        ("SKU,Stock,Entradas,Salidas,Saldo / A,20,5,7,18", {"A": 18}),
        ("SKU,Qty,Bought,Returns,Issued,Waste,Left / A,20,12,1,7,2,24 / B,9,0,0,4,0,5", {"A": 24, "B": 5}),
        ("SKU,Alku,Tulo,Meno,Loppu / A,20,5,7,18 / B,9,12,4,17 / C,3,0,2,1", {"A": 18, "B": 17, "C": 1}),
        (
            "Item,Item Name,Warehouse,Stock UOM,Opening Qty,Opening Value,In Qty,Out Qty,Balance Qty,"
            "Balance Value,Valuation Rate / JAM-1,Plum jam,Stores,Nos,264,528,0,22,242,484,2",
            {"JAM-1": 242},
        ),
        # Sums that say nothing against the stock.
        ("SKU,On hand,Arriving soon,Outgoing,Forecast / A,20,5,7,18", {"A": 20}),
        ("SKU,On hand,Counted,Gap / A,20,18,2 / B,9,8,1 / C,30,25,5", {"A": 20, "B": 9, "C": 30}),
        ("SKU,Opening,In,Out,Qty / A,20,5,7,18", {"A": 18}),
        ("SKU,Stock,North,East,West / A,20,5,7,8 / B,9,1,2,6 / C,7,3,2,2", {"A": 20, "B": 9, "C": 7}),
        # Stock that cannot be sold.
        ("SKU,Batch,Disposition,On hand / A,B1,Defective,80 / A,B2,Sellable,5", {"A": 5}),
        ("SKU,Charge,Zustand,Bestand / A,2,frei,5 / A,1,gesperrt,80 / B,3,gesperrt,4", {"A": 5, "B": 0}),
        ("SKU,Batch,Blocked,On hand / A,B1,Yes,80 / A,B2,No,5", {"A": 5}),
        ("SKU,Batch,Sellable,On hand / A,B1,0,80 / A,B2,1,5", {"A": 5}),
        ("SKU,Batch,Status,On hand / A,B1,On hold,80 / A,B2,,5", {"A": 5}),
        ("SKU,Batch,QA,On hand / A,B1,Recalled,80 / B,B2,OK,5", {"A": 0, "B": 5}),
        ("SKU,Disposition,Quantity / A,CUSTOMER_DAMAGED,3 / A,SELLABLE,5", {"A": 5}),
        ("SKU,Warehouse,On hand / A,Quarantine - AB,80 / A,Stores - AB,5", {"A": 5}),
        ("SKU,Batch,Counted by,Origin,On hand / A,B1,Ann,Spain,80 / A,B2,Bo,Italy,5", {"A": 85}),
        ("SKU,Range,Batch,On hand / A,Waste bins,1,8 / A,Waste bins,2,5 / B,Mops,3,1", {"A": 13, "B": 1}),
        # Totals of places.
        ("SKU,Warehouse,On hand / A,All Warehouses - AB,30 / A,Stores - AB,20 / A,Floor - AB,10", {"A": 30}),
        ("SKU,Warehouse,On hand / A,Stores,20 / A,All warehouses,20", {"A": 20}),
        ("SKU,Location,On hand / A,WH,30 / A,WH/A,20 / A,WH/B,10 / A,Van,4", {"A": 34}),
        ("SKU,Batch,On hand / A,,30 / A,L1,20 / A,L2,10", {"A": 30}),
        (
            "SKU,Warehouse,On hand / A,All,34 / A,North group,30 / A,N1,20 / A,N2,10 / A,South,4",
            {"A": 34},
        ),
        (
            "SKU,Warehouse,On hand / A,Yhtiö,3 / A,Pää,2 / A,Sivu,1 / B,Yhtiö,9 / B,Pää,4 / B,Sivu,5 / "
            "C,Pää,6 / C,Sivu,1 / C,Yhtiö,7",
            {"A": 3, "B": 9, "C": 7},
        ),
        ("SKU,Place,On hand / A,Backroom,10 / A,Shelf,5 / A,Cellar,5", {"A": 20}),
        ("SKU,Batch,On hand / A,L1,10 / A,L2,5 / A,L3,5", {"A": 20}),
        # Subtotals and parents.
        (
            "Row Labels,Sum of On hand,Sum of Store demand / Tea,14,7 / Green,4,3 / Black,10,4 / Mugs,5,2 / "
            "Red,2,1 / Blue,3,1",
            {"Green": 4, "Black": 10, "Red": 2, "Blue": 3},
        ),
        (
            "Name,Stock / Green,4 / Black,10 / Tea,14 / Red,2 / Mugs,2 / Total,16",
            {"Green": 4, "Black": 10, "Red": 2},
        ),
        (
            "Name,Stock / Drink,17 / Tea,14 / Green,4 / Black,10 / Mint,0 / Coffee,3 / Dark,3 / Grand Total,17",
            {"Green": 4, "Black": 10, "Mint": 0, "Dark": 3},
        ),
        ("SKU,Name,Stock / ,Tea,14 / G,Green,4 / B,Black,10", {"G": 4, "B": 10}),
        ("SKU,Stock / X,1 / TEE,30 / TEE-S,10 / TEE-M,20", {"X": 1, "TEE-S": 10, "TEE-M": 20}),
        ("Name,Stock / Tea,14 / Jam,4 / Mug,10", {"Tea": 14, "Jam": 4, "Mug": 10}),
        (
            "Row Labels,Sum of Stock / Tea,14 / Jam,4 / Mug,10 / Grand Total,28",
            {"Tea": 14, "Jam": 4, "Mug": 10},
        ),
        # Variants.
        ("SKU,Name,Size,On hand / T,Tee,S,4 / T,Tee,M,0 / M,Mug,,3", {"Tee - S": 4, "Tee - M": 0, "M": 3}),
        ("Name,Farbe,Place,Bestand / Hut,rot,Shelf,4 / Hut,blau,Cellar,1", {"Hut - rot": 4, "Hut - blau": 1}),
        ("SKU,Name,On hand / B,Boot 41,5 / B,Boot 43,0", {"Boot 41": 5, "Boot 43": 0}),
        # Odoo's counted quantity.
        ("id,location_id,product_id,inventory_quantity / q_7,WH/Stock,[A1] Mug,0.0", {"A1": None}),
        ("id,product_id,inventory_quantity / __export__.stock_quant_7_ab,Mug,0.0", {"Mug": None}),
        ("id,location_id,product_id,inventory_quantity,quantity / q_7,WH/Stock,[A1] Mug,0,6", {"A1": 6}),
        ("sku,inventory_quantity / A,6", {"A": 6}),
    ],
)
def test_the_stock_is_settled_by_the_contents(read, column, told, text, stock):
    reading = read(rows(text))
    assert column(reading, "on_hand") == stock
    assert not told(reading)


@pytest.mark.parametrize(
    ("text", "key", "readings"),
    [
        ("SKU,Qty,Tulo,Meno,Loppu / A,264,0,250,14", "on_hand", {"closing": {"A": 14}, "opening": {"A": 264}}),
        ("SKU,Qty,Backroom qty / A,60,4", "on_hand", {"more": {"A": 64}, "part": {"A": 60}}),
        (
            "SKU,Batch,Tila,On hand / A,B1,Viallinen,80 / A,B2,Hyvä,5",
            "on_hand",
            {"all": {"A": 85}, "only hyva": {"A": 5}, "apart": {"A - Viallinen": 80, "A - Hyvä": 5}},
        ),
        (
            "SKU,Warehouse,On hand / A,Yhtiö,30 / A,Pää,20 / A,Sivu,10",
            "on_hand",
            {"total": {"A": 30}, "place": {"A": 60}},
        ),
        (
            "Name,Stock / A,14 / B,4 / C,10 / D,5 / E,2 / F,3",
            "on_hand",
            {"subtotals": {"B": 4, "C": 10, "E": 2, "F": 3}},
        ),
        (
            "SKU,Price,Cost,Stock / A,5,20,10 / B,8,80,20",
            "cost",
            {"total": {"A": 2, "B": 4}, "unit": {"A": 20, "B": 80}},
        ),
    ],
)
def test_where_the_contents_leave_two_readings_the_manager_is_asked(read, column, text, key, readings):
    with pytest.raises(Unsettled, match="--answer") as asked:
        read(rows(text))
    for answer, values in readings.items():
        assert column(read(rows(text), answers={asked.value.doubt.question.name: answer}), key) == values


@pytest.mark.parametrize(
    "report",
    [
        "SKU,Description,Stock,Sold,Subtotal,Discounts,Total,Cost,Profit,Margin / "
        "JAM-1,Plum jam,10,84,$420.00,$0.00,$420.00,$168.00,$252.00,60.00%",
        "SKU,Cost,Stock,Sold,Price,Brutto,Kate / JAM-1,168,10,84,5,420,252",
        "SKU,Stock,Sold,Cost,Average / JAM-1,10,84,168,2",
    ],
)
def test_the_cost_of_all_that_was_sold_is_not_the_cost(read, write, column, report):
    assert column(read(JAM, write(rows(report), "Sales 2026-11-30 - 2026-12-27.csv")), "cost") == {"JAM-1": 2}


def test_the_value_of_the_stock_gives_the_cost_of_a_unit(read, column):
    reading = read(rows("SKU,Stock,Cost / A,13,27.30 / B,37,148 / C,0,0 / D,29,43.50"))
    assert column(reading, "cost") == {"A": 2.1, "B": 4, "C": None, "D": 1.5}


def test_a_later_file_that_multiplies_the_costs_is_a_question(read, column):
    later = "SKU,Cost\nJAM-1,48\n"
    with pytest.raises(Unsettled, match="higher-costs=keep"):
        read(JAM, later)
    for answer, cost in (("keep", 2), ("replace", 48)):
        assert column(read(JAM, later, answers={"higher-costs": answer}), "cost") == {"JAM-1": cost}
    assert column(read(JAM, "SKU,Cost\nJAM-1,2.6\n"), "cost") == {"JAM-1": 2.6}


def test_a_suppliers_prices_do_not_become_the_shops(read, codes):
    reading = read(JAM, "SKU,Price,Qty\nJAM-1,2.10,500\n")
    assert reading.store.products["JAM-1"].read == read(JAM).store.products["JAM-1"].read
    assert codes(reading) == ["figures_replaced"]


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (f"Batch,Expiry date,On hand / 1,{PAST},80 / 2,{FUTURE},5", True),
        (f"Erä,Tehty,Päiväys,On hand / E1,2020-01-05,{PAST},80 / E2,2020-02-07,{FUTURE},5", True),
        (f"Batch,EXP,On hand / 1,{PAST:%m/%Y},80 / 2,{FUTURE:%m/%Y},5", True),
        (f"Best before,On hand / {PAST},80", True),
        (f"Batch,Received,On hand / 1,{PAST},80 / 2,2020-01-05,5", False),
        (f"Batch,Next delivery,On hand / 1,{PAST},80 / 2,{FUTURE},5", False),
        ("Best before,On hand / n/a,80", False),
    ],
)
def test_expired_batches_do_not_count(write, text, order):
    header, *lines = text.split(" / ")
    path = write(
        f"SKU,Price,Cost,Store demand,Lead time,Order days,{header}\n"
        + "".join(f"A,9,4,3,3,daily,{each}\n" for each in lines)
    )
    assert bool(omniplanner.plan(omniplanner.read(path), date=date.today()).lines["A"].order) == order


def test_past_dates_beside_batches_are_a_question(read):
    text = rows(f"SKU,Batch,Päiväys,On hand / A,1,{PAST},80 / A,2,2020-01-05,5")
    with pytest.raises(Unsettled, match="expiry-dates"):
        read(text)
    assert len(read(text, answers={"expiry-dates": "yes"}).store.site.expiries["A"]) == 2
    assert not read(text, answers={"expiry-dates": "no"}).store.site.expiries


@pytest.mark.parametrize(
    ("header", "chosen", "daily"),
    [
        ("Store demand (per month)", True, 2.96),
        ("Store demand (per month)", False, 2.96),
        ("Weekly demand", False, 12.86),
        ("Demand/year", False, 0.25),
        ("Monatsbedarf", True, 2.96),
        ("Usage 30 days", True, 3),
        ("Bedarf (2 Wochen)", True, 6.43),
        ("Rate per day (last month)", True, 90),
    ],
)
def test_demand_for_a_longer_period_becomes_daily(read, column, header, chosen, daily):
    reading = read(f"SKU,On hand,{header}\nA,1,90\n", columns={"store_demand": header} if chosen else {})
    assert column(reading, "store_demand")["A"] == pytest.approx(daily, abs=0.005)


def test_a_column_of_units_after_the_stock_is_the_unit(read, column):
    assert column(read(rows("SKU,Stock,Yks / A,1.5,kg / B,3,pcs")), "unit") == {"A": "kg", "B": "pcs"}
    assert column(read(rows("SKU,Stock,Koko / A,1,M / B,3,L")), "unit") == {"A": None, "B": None}


def test_a_store_that_has_variants_as_one_product_keeps_them_so(read, case):
    files = case("shared-sku-products"), case("shared-sku-orders")
    together = read(*files, shared_skus="together").store
    again = read_store(Sources(files), edited=together).store
    assert (list(again.products), list(again.site.sales.skus)) == (["BOOT"], ["BOOT"])


def test_other_files_that_know_only_the_shared_sku(read, case, column):
    boots = case("shared-sku-products")
    assert column(read(boots, "SKU,Lead time\nBOOT,9\n"), "lead_time") == {"Boot - 41": 9, "Boot - 43": 9}
    events = read(boots, "SKU,From,To,Store factor\nBOOT,2027-01-05,2027-01-09,2\n").store.catalogue.events
    assert {each.sku for each in events} == {"Boot - 41", "Boot - 43"}
    assert list(read(boots, "Date,SKU,Units sold\n2026-12-01,BOOT,2\n").store.products) == ["BOOT"]


def test_harmless_columns_and_chance_sums_change_nothing(read):
    chance = random.Random(19)
    extras = {
        "Reorder level": lambda: chance.randint(0, 6),
        "Facings": lambda: chance.randint(1, 3),
        "Rank": lambda: chance.randint(0, 12),
        "Grams": lambda: chance.choice((0, 5, 10, 250)),
        "Notes": lambda: chance.choice(("", "damaged", "check")),
        "Material": lambda: chance.choice(("wood", "glass")),
        "Last counted": lambda: PAST - timedelta(chance.randint(0, 9)),
    }
    for _ in range(150):
        added = chance.sample(list(extras), chance.randint(1, 5))
        lines = [["SKU", "Price", "Cost", chance.choice(("Qty", "On hand"))]]
        lines += [
            [f"P{n}", chance.randint(6, 12), chance.randint(1, 5), chance.randint(0, 12)]
            for n in range(chance.randint(1, 8))
        ]
        wider = [lines[0] + added, *(line + [extras[each]() for each in added] for line in lines[1:])]
        plain, wide = ("".join(",".join(map(str, line)) + "\n" for line in each) for each in (lines, wider))
        products = [
            {sku: each.read for sku, each in read(text).store.products.items()} for text in (plain, wide)
        ]
        assert products[0] == products[1], wide


def test_no_list_crashes_the_judging(read):
    chance = random.Random(19)
    headers = (
        "Name|Item|Qty|On hand|In|Out|Balance|Sold|Cost|Price|Total|Batch|Warehouse|Status|Size|Tila|EXP|"
        "Available|Backroom qty|Weekly demand|Location|Unit"
    )
    odd = f"|A|A-1|All|Total|Damaged|kg|yes|-3|1e300|1.5|#N/A|{PAST}|13/2026".split("|")
    readable = 0
    for _ in range(300):
        chosen = chance.sample(headers.split("|"), chance.randint(2, 8))
        lines = [["SKU", *chosen]] + [
            [chance.choice(("A", "A", "A-1", "A-2", ""))]
            + [chance.choice(odd if chance.random() < 0.3 else "01234") for _ in chosen]
            for _ in range(chance.randint(1, 7))
        ]
        with suppress(UserError):
            readable += bool(read("".join(",".join(line) + "\n" for line in lines)).store.products)
    assert readable > 150
