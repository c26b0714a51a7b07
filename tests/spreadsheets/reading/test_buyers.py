"""Buyers' names and text are told from products'. Every row is invented."""

from dataclasses import replace

import pytest

from omniplanner.spreadsheets.reading.builders.sold_products import OTHER_ITEMS
from omniplanner.spreadsheets.reading.diagnostics import Unsettled
from omniplanner.workspace.refreshing.sales import without_buyers_text

PEOPLE = [f"{first} {last}" for first in ("Ann", "Bo", "Cyd", "Dev") for last in ("Lee", "Roy", "Fox")]


def table(headers, row, count=12):
    rows = (f"2026-12-{13 + at},{row(at)}\n" for at in range(count))
    return f"Date,{headers}\n{''.join(rows)}"


def item(at):
    return ("Mug", "Tray")[at % 2]


@pytest.mark.parametrize(
    "headers",
    ["Name,Item", "Nom,Produit", "Naam,Artikel", "Nombre,Producto", "Name,Ware", "Name,Description,Phone"],
)
@pytest.mark.parametrize("buyers", [12, 3])
def test_name_is_the_buyers_beside_an_item(read, sold, headers, buyers):
    phone = ",555" * (headers.count(",") - 1)
    reading = read(table(f"{headers},Quantity", lambda at: f"{PEOPLE[at % buyers]},{item(at)}{phone},1"))
    assert sold(reading) == {"Mug": (6, 0), "Tray": (6, 0)}


@pytest.mark.parametrize(
    ("headers", "beside"),
    [
        ("Item", lambda at: 100 + at % 2),
        ("Description", lambda at: f"A fine {item(at)}"),
        ("Description", lambda at: "gift" * (at < 5)),
        ("Email", lambda at: f"{PEOPLE[at].replace(' ', '.')}@example.com"),
    ],
)
def test_name_stays_the_products(read, sold, headers, beside):
    reading = read(table(f"Name,{headers},Quantity", lambda at: f"{item(at)},{beside(at)},1"))
    assert sold(reading) == {"Mug": (6, 0), "Tray": (6, 0)}


def test_names_within_items_are_a_question(read, sold):
    text = table("Name,Product,Quantity", lambda at: f"{'ABCD'[at % 4]},{item(at)},1")
    with pytest.raises(Unsettled, match="product-column=other"):
        read(text)
    assert set(sold(read(text, answers={"product-column": "name"}))) == set("ABCD")
    assert set(sold(read(text, answers={"product-column": "other"}))) == {"Mug", "Tray"}


def test_buyers_alone_are_refused(read, sold):
    text = table(
        "Name,Email,What,Quantity", lambda at: f"{PEOPLE[at]},{PEOPLE[at][-3:]}@example.com,{item(at)},1"
    )
    with pytest.raises(Unsettled, match="Name=HEADER"):
        read(text)
    assert set(sold(read(text, columns={"name": "What"}))) == {"Mug", "Tray"}


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ("Personalization:For {}", "Mug"),
        ("Size:S,Personalization:Line 1: {}, Date: May", "Mug - S"),
        ("Personalisierung:{},Farbe:Rot", "Mug - Rot"),
        ("Child's name:{}|Size:S", "Mug - S"),
        ("Size:S,What shall we paint?:{}", "Mug - S"),
        ("Engraving:Yes,Gift note:Love, {}", "Mug - Yes"),
    ],
)
def test_personalisation_is_no_variant(read, sold, options, name):
    rows = "".join(f'12/14/26,Mug,1,77,"{options.format(each)}"\n' for each in PEOPLE)
    assert sold(read(f"Sale Date,Item Name,Quantity,Listing ID,Variations\n{rows}")) == {name: (0, 12)}


@pytest.mark.parametrize("name", ["Mug (Engraving: {})", "Mug - Gift message: Hi, {}", "Mug | Gravur: {}"])
def test_personalisation_within_a_name(read, sold, name):
    assert sold(read(table("Item,Quantity", lambda at: f'"{name.format(PEOPLE[at])}",1'))) == {"Mug": (12, 0)}


def test_many_sizes_stay_apart(read, sold):
    rows = "".join(f"12/14/26,Ring,1,77,Ring size:{size}\n" for size in range(20))
    assert len(sold(read(f"Sale Date,Item Name,Quantity,Listing ID,Variations\n{rows}"))) == 20


def test_a_refresh_forgets_the_text_of_old_unmatched_sales(read, sold):
    stock = "Name,On hand\nMug,3\n"
    names = [*["Mug - For Ann", "Bo Lee", "OLD-1"] * 2, "Mug", *["Plum jam"] * 5]
    old = read(stock, table("Item,Quantity", lambda at: f"{names[at]},1"))
    fresh = read(stock, "Date,Item,Quantity\n2027-01-02,Mug,1\n")
    cleaned = replace(old, store=without_buyers_text(old.store, fresh.store.site.sales))
    assert sold(cleaned) == {OTHER_ITEMS: (4, 0), "OLD-1": (2, 0), "Mug": (1, 0), "Plum jam": (5, 0)}


@pytest.mark.parametrize("named", [0, 2])
def test_most_buyers_may_have_one_name(read, sold, named):
    text = table("Name,Item,Quantity", lambda at: f"{PEOPLE[at] if at < named else 'Walk-in'},{item(at)},1")
    assert sold(read(text)) == {"Mug": (6, 0), "Tray": (6, 0)}
