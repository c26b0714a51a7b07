"""Which rows of sales are the same product, the same sale, or no sale at all."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading.diagnostics import Unsettled

DAYS = 12
JAM = "SKU,Name,Price,Cost,On hand\nJAM-1,Plum jam,5,2,10\n"
KIT = "Kit,SKU,Quantity\nGIFT,JAM-1,3\n"


def daily_rows(header, *lines, days=DAYS, start=0):
    """The same lines on each day, with the day's number for `#`."""
    return f"Date,{header}\n" + "".join(
        f"{date(2026, 1, 1) + timedelta(day)},{line.replace('#', str(day + 10))}\n"
        for day in range(start, start + days)
        for line in lines
    )


def joined(first, second):
    return first + second.partition("\n")[2]


@pytest.fixture
def rates(read, sold):
    def rates(*texts, days=DAYS, **choices):
        totals = sold(read(*texts, **choices))
        return {sku: float(sum(units)) / days for sku, units in totals.items() if any(units)}

    return rates


CIDERS = {"Cider - Dry": 5, "Cider - Sweet": 1}
SETTLED = [
    *(
        (f"Name,{header},Qty,SKU", ["Cider,Dry,5,", "Cider,Sweet,1,"], CIDERS)
        for header in ("Variant", "Item Variation", "Ausführung", "Nom de la variante", "Option 1 value")
    ),
    ("Name,Qty,Size,Colour", ["Tee,2,S,Red", "Tee,1,S,Blue"], {"Tee - S / Red": 2, "Tee - S / Blue": 1}),
    ("Name,Qty,Xyz", ["Tee,2,S", "Tee,1,XL", "Mug,1,"], {"Tee - S": 2, "Tee - XL": 1, "Mug": 1}),
    ("Name,Qty,Xyz", ["Oil,2,250 ml", "Oil,1,1 l"], {"Oil - 250 ml": 2, "Oil - 1 l": 1}),
    ("Name,Qty,Variant", ["Tea,2,Regular", "Tea,1,Large"], {"Tea": 2, "Tea - Large": 1}),
    ("Name,Qty,Size", ["Tea,2,Big", "Jam,1,Tiny"], {"Tea": 2, "Jam": 1}),
    ("Name,Qty,Options", ['Mug,2,"Size: S, Engraving: Ann#"', "Mug,1,Size: L"], {"Mug - S": 2, "Mug - L": 1}),
    ("Name,Qty,Options", ["Mug,2,For Ann#", "Mug,1,For Bob#"], {"Mug": 3}),
    ("Name,Customer,Qty", ["Mug,Brown,2", "Mug,White,1"], {"Mug": 3}),
    ("Name,Xyz,Qty", ["Mug,Ann,2", "Mug,Bob,1", "Tea,Ann,1", "Tea,Bob,1"], {"Mug": 3, "Tea": 2}),
    *(
        ("SKU,Name,Qty", [f"{mark},Desk lamp,2", f"{mark},Wall clock,1"], {"Desk lamp": 2, "Wall clock": 1})
        for mark in ("--", "–", "N/A", "NULL", "(none)", "?", "0", "9999", "MISC", "ohne")
    ),
    ("Type,SKU,Name,Qty", ["Order,--,Lamp,2", "Payout,--,--,--"], {"Lamp": 2}),
    ("SKU,Name,Qty", ["TEA,Green tea,2", "TEA,Tea (green),1"], {"TEA": 3}),
    ("Name,SKU,Qty", ["Zumo,,2", "Propina,,1", "Importe personalizado,,1", "Tip,T1,1"], {"Zumo": 2, "T1": 1}),
    ("Name,Qty", ["Saft,2", "SAFT,1", "Saft,1", "Trinkgeld,1", "Tip jar,1"], {"Saft": 4, "Tip jar": 1}),
    ("Order,SKU,Product Type,Qty,Price", ["#,T-M,configurable,2,20", "#,T-M,simple,2,0"], {"T-M": 2}),
    ("Order,SKU,Xyz,Qty,Price", ["#,T-M,simple,2,20", "#,T-M,configurable,2,20"], {"T-M": 2}),
    ("Order,SKU,Xyz,Qty", ["#,T,parent,2", "#,T-M,child,2", "#,MUG,simple,2"], {"T-M": 2, "MUG": 2}),
    ("Order,SKU,Type,Qty,Price", ["#,T,configurable,2,20", "#,T,simple,2,"], {"T": 2}),
    ("Order,SKU,Xyz,Qty,Price", ["#,T,variable,1,20", "#,MUG,simple,1,5"], {"T": 1, "MUG": 1}),
    ("Row,Parent row,SKU,Qty", ["1#,NULL,T,2", "2#,1#,T,2", "3#,,MUG,2"], {"T": 2, "MUG": 2}),
    ("SKU,Card,Qty", ["T,Master,1", "T,Visa,1"], {"T": 2}),
    ("Order,SKU,Qty,Price", ["#,T,1,20", "#,T,1,0"], {"T": 2}),  # buy one, get one free
    ("Receipt,Line ID,SKU,Qty,Paid by", ["R#,9#,J,3,Cash", "R#,9#,J,3,Card"], {"J": 3}),
    ("Receipt,Xyz,SKU,Qty,Abc", ["R#,9#,J,3,Cash", "R#,9#,J,3,Card"], {"J": 3}),
    ("Order,Line,SKU,Qty,Parcel", ["#,1,J,3,a", "#,2,K,1,a", "#,1,J,3,b", "#,3,J,3,b"], {"J": 6, "K": 1}),
    ("Line item ID,SKU,Qty", ["1#,J,3", "1#,J,3", "2#,J,3"], {"J": 6}),
    ("Receipt,Line ID,SKU,Qty", ["R#,1#,J,3", "R#,1#,J,-3", "R#,2#,J,1"], {"J": 1}),
    ("Receipt,SKU,Qty,Paid by,Till", ["R#,J,1,Cash,1", "R#,J,1,Cash,1"], {"J": 2}),  # scanned twice
    ("SKU,Qty,Line", ["J,1,7", "J,1,7"], {"J": 2}),
    ("SKU,Qty,Drop ship", ["J,2,No", "J,6,Yes"], {"J": 2}),
    ("SKU,Qty,Streckengeschäft", ["J,2,", "J,6,x"], {"J": 2}),
    ("SKU,Qty,Xyz", ["J,2,Warehouse", "J,6,Drop-shipped"], {"J": 2}),
    ("SKU,Qty,Fulfilled by", ["J,2,Us", "J,6,Supplier"], {"J": 2}),
    ("SKU,Qty,Promotion", ["J,2,No", "J,6,Yes"], {"J": 8}),
    ("Status,SKU,Qty", ["wc-completed,J,3", "wc-checkout-draft,J,2", "wc-pending,J,1"], {"J": 3}),
    ("Status,SKU,Qty", ["Pending,J,3", "Draft order,J,2", "ABANDONED_CART,J,1"], {"J": 3}),
    ("SKU,Qty,ME", ["K,1,kg", "K,250,g"], {"K": 1.25}),
    ("SKU,Xyz,Till,Qty", ["K,l,1,1", "K,ml,1,500"], {"K": 1.5}),
    ("SKU,Qty,Xyz", ["K,1,M", "K,2,L"], {"K": 3}),
]


@pytest.mark.parametrize(("header", "lines", "expected"), SETTLED)
def test_the_contents_settle_it(rates, header, lines, expected):
    assert rates(daily_rows(header, *lines)) == expected


def test_a_file_that_is_longer_than_its_sample(rates):
    lines = "R#,1#,Cider,Dry,5,No", "R#,1#,Cider,Dry,5,No", "R#,2#,Cider,Sweet,1,No", "S#,3#,Cider,Dry,9,Yes"
    header = "Receipt,Line ID,Name,Variant,Qty,Drop ship"
    plain = daily_rows(header, "R#,1#,Mug,,1,No", days=250)
    assert rates(joined(plain, daily_rows(header, *lines, days=250, start=250)), days=250) == CIDERS | {
        "Mug": 1
    }


@pytest.mark.parametrize(
    ("files", "name", "readings"),
    [
        (
            [daily_rows("Name,Xyz,Qty", "Cider,Dry,5", "Cider,Sweet,1")],
            "variants-xyz",
            {"apart": CIDERS, "together": {"Cider": 6}},
        ),
        (
            [daily_rows("Receipt,SKU,Qty,Paid by", "R#,J,3,Cash", "R#,J,3,Card")],
            "repeated-lines",
            {"skip": {"J": 3}, "count": {"J": 6}},
        ),
        (
            [daily_rows("Order,SKU,Xyz,Qty,Price", "#,T,hoofd,2,20", "#,T,deel,2,0")],
            "paired-lines",
            {"skip": {"T": 2}, "count": {"T": 4}},
        ),
        (
            [JAM, KIT, daily_rows("Order,SKU,Qty", "#,GIFT,1", "#,JAM-1,3")],
            "kit-parts",
            {"skip": {"GIFT": 1}, "count": {"GIFT": 1, "JAM-1": 3}},
        ),
        (
            [JAM, daily_rows("SKU,Name,Units", "WEB-7,Plum jam,1", "JAM-1,Plum jam,3")],
            "second-skus",
            {"skip": {"WEB-7": 1, "JAM-1": 3}, "count": {"JAM-1": 4}},
        ),
        (
            [
                daily_rows(
                    "amazon-order-id,sku,quantity,fulfillment-channel", "1#,J,2,Merchant", "2#,J,6,Amazon"
                ).replace("Date", "purchase-date")
            ],
            "sent-by-amazon",
            {"skip": {"J": 2}, "count": {"J": 8}},
        ),
    ],
)
def test_two_readings_are_a_question(read, rates, files, name, readings):
    with pytest.raises(Unsettled) as asked:
        read(*files)
    assert asked.value.doubt.question.name == name and "Sweet" not in str(asked.value)
    assert {value: rates(*files, answers={name: value}) for value in readings} == readings


def test_open_orders_that_may_be_in_cases_are_a_question(read):
    files = JAM, "SKU,Expected,Qty,Pack size\nJAM-1,2027-01-06,5,12\n"
    with pytest.raises(Unsettled):
        read(*files)
    for answer, units in (("units", 5), ("cases", 60)):
        assert [each.quantity for each in read(*files, answers={"order-unit": answer}).store.site.orders] == [
            units
        ]


@pytest.mark.parametrize(
    ("lines", "rate"),
    [
        (["#,GIFT,1,14", "#,JAM-1,3,0"], 3),
        (["#,JAM-1,6,", "#,GIFT,2,14", "#,JAM-1,6,5"], 12),
        (["#,GIFT,1,0", "#,JAM-1,3,4"], 3),
        (["#,GIFT,1,14", "#,JAM-1,3,0", "#,GIFT,1,14", "#,JAM-1,3,0"], 6),
        (["1#,GIFT,1,14", "2#,JAM-1,3,5"], 6),
        (["#,GIFT,1,14", "#,JAM-1,1,5"], 4),
    ],
)
def test_a_kit_beside_its_parts_counts_once(read, lines, rate):
    sales = read(JAM, KIT, daily_rows("Order,SKU,Qty,Price", *lines)).store.sales_of_parts
    assert sales.skus == ("JAM-1",) and sales.store.tolist() == [rate] * DAYS


def test_sales_under_an_earlier_sku_count(rates):
    old, new = (
        daily_rows("SKU,Name,Units", f"{sku},PLUM JAM,4", start=at) for sku, at in (("OLD", 0), ("JAM-1", 11))
    )
    assert rates(JAM, joined(old, new)) == {"JAM-1": 8}
    assert rates(JAM, old) == {"JAM-1": 4}


def test_variants_that_the_list_lacks_are_no_earlier_skus(rates):
    sales = daily_rows("SKU,Name,Units", "JAM-1,Plum jam,1", "JAM-2,Plum jam,2", "JAM-3,Plum jam,3")
    assert rates(JAM, sales) == {"JAM-1": 1, "JAM-2": 2, "JAM-3": 3}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Cider (Dry)", "Cider Sweet"], {"P0": 5, "P1": 1}),
        (["Cider"], {"P0": 6}),
        (["Cider - Dry"], {"P0": 5, "Cider - Sweet": 1}),
    ],
)
def test_variants_find_their_products(rates, names, expected):
    stock = "SKU,Name,On hand\n" + "".join(f"P{at},{name},1\n" for at, name in enumerate(names))
    assert rates(stock, daily_rows("Name,Variant,Qty", "Cider,Dry,5", "Cider,Sweet,1")) == expected


def test_an_exports_variants_count_for_a_product_that_has_none(rates):
    sales = daily_rows("Item,Price Point Name,Qty", "Plum jam,Gift wrapped,1", "Plum jam,Plain,2")
    assert rates(JAM, sales) == {"JAM-1": 3}


@pytest.mark.parametrize(("unit", "rate"), [("", 1.25), ("kg", 1.25), ("g", 1250)])
def test_mixed_units_beside_a_list_of_products(rates, unit, rate):
    stock = f"SKU,On hand,Unit\nK,4,{unit}\n"
    assert rates(stock, daily_rows("SKU,Qty,Xyz", "K,1,kg", "K,250,g")) == {"K": rate}


def test_the_list_of_products_overrules_a_guess(rates):
    stock = "SKU,Name,On hand\nMISC,Sundries,1\nT,Tip,1\nL,Lamp,1\nC,Clock,1\n"
    sales = daily_rows("SKU,Name,Qty", "MISC,Pen,1", "MISC,Ink,1", ",Tip,1", "X1,Lamp,2", "X1,Clock,3")
    assert rates(stock, sales) == {"MISC": 2, "T": 1, "L": 2, "C": 3}


def test_sales_of_no_product_keep_no_free_text(read, rates):
    sales = daily_rows("Name,Qty", "Plum jam,1", "Cake for Smith#,1", "Mug - Engraving: Smith,1", "Fig jam,2")
    assert rates(JAM, sales) == {"JAM-1": 1, "(other items)": 1, "Mug": 1, "Fig jam": 2}
    assert not any("Smith" in each.message for each in read(JAM, sales).problems)


def random_sales(draw):
    """Rows by header, and the units that each product sold."""
    rows, totals = [], Counter()
    for order in range(draw.choice([1, 5, 40, 150])):
        whole = {
            "Date": date(2026, 1, 1) + timedelta(order // 4),
            "Order": 500 + order,
            "Customer": draw.choice(["Ann Smith", "Brown", "White"]),
            "Payment method": draw.choice(["Cash", "Card", "Master"]),
            "Time": f"{draw.randrange(9, 18)}:{draw.randrange(10, 60)}",
            "Till": draw.randrange(1, 3),
            "Served": draw.choice(["Jo", "Al"]),
        }
        for _ in range(draw.randint(1, 3)):
            product, units = draw.randrange(6), draw.randint(1, 2)
            totals[f"Thing {product}"] += units
            line = {"Name": f"Thing {product}", "Qty": units, "Price": draw.choice([4, 4, 4, 0])}
            line |= {"Line ID": 9000 + len(rows), "Group": "AB"[product % 2], "Xyz": 70 + product}
            rows.append(whole | line | {"Notes": draw.choice(["", "drop ship", "S", "kg"])})
    return rows, totals


def as_text(rows, headers):
    return (
        "\n".join(",".join(map(str, row)) for row in [headers, *([row[at] for at in headers] for row in rows)])
        + "\n"
    )


@pytest.mark.parametrize("seed", range(40))
def test_other_columns_and_repeated_lines_change_no_total(rates, seed):
    draw = random.Random(seed)
    rows, totals = random_sales(draw)
    headers = [each for each in rows[0] if each in ("Date", "Name", "Qty") or draw.random() < 0.6]
    draw.shuffle(headers)
    assert rates(as_text(rows, headers), days=1) == totals
    rows += draw.choices(rows, k=len(rows) // 2)
    draw.shuffle(rows)
    assert rates(as_text(rows, list(dict.fromkeys([*headers, "Order", "Line ID"]))), days=1) == totals


@pytest.mark.parametrize("seed", range(60))
def test_any_cells_give_a_reading_or_a_message(read, seed):
    draw = random.Random(seed)
    others = "SKU|Name|Variant|Order|Line ID|Price|Amount|Type|Status|Drop ship|Xyz|Abc|Unit|Fulfilled by"
    cells = "|--|0|1|3|-1|kg|g|S|XL|Yes|Cash|Card|simple|configurable|Tip|GIFT|JAM-1|Plum jam|Sale|a:b|é|N/A"
    headers = ["Qty", draw.choice(["SKU", "Name"])]
    headers += [each for each in others.split("|") if each not in headers and draw.random() < 0.5]
    pools = [["1", "3", draw.choice(["-1", "--", "", "0"])]] + [
        draw.sample(cells.split("|"), 3) for _ in headers[1:]
    ]
    lines = [",".join(map(draw.choice, pools)) for _ in range(draw.randrange(6))]
    files, answers = [*draw.choice([[], [JAM, KIT]]), daily_rows(",".join(headers), *lines)], {}
    while True:
        try:
            sales = read(*files, answers=answers).store.site.sales
        except Unsettled as asked:
            if not (question := asked.doubt.question):
                return
            assert question.name not in answers
            answers[question.name] = draw.choice(question.answers).value
        except UserError:
            return
        else:
            assert sales is None or abs(sales.store + sales.online).sum() <= 3 * DAYS * len(lines)
            return


def test_variants_that_share_a_sku_get_their_own_sales(rates):
    stock = "SKU,Name,Size,On hand\nB,Boot,42,5\nB,Boot,43,0\n"
    sales = daily_rows("SKU,Name,Size,Qty", "B,Boot,42,1", "B,Boot,43,2")
    assert rates(stock, sales) == {"Boot - 42": 1, "Boot - 43": 2}
