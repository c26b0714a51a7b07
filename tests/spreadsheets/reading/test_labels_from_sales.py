"""A shop's own list of sales can give the Style and Category that its list of products lacks."""

import pytest

STOCK = "SKU,Price,Cost,On hand,Category\nA,10,4,1,\nB,10,4,1,Mine\nC,10,4,1,\n"


@pytest.mark.parametrize("category", ["Category", "Warengruppe"])
def test_the_latest_label_fills_a_blank(read, column, category):
    rows = "2027-01-02,A,Coat,New,1\n2026-01-01,A,Coat,Old,1\n2027-01-01,B,007,Theirs,1\n2027-01-03,A,,,1\n"
    reading = read(STOCK, f"Date,SKU,Style,{category},Units\n{rows}")
    assert column(reading, "style") == {"A": "Coat", "B": "007", "C": None}
    assert column(reading, "category") == {"A": "New", "B": "Mine", "C": None}
    assert "columns_not_read" not in {each.code for each in reading.store.problems}


def test_a_column_that_describes_the_sale_is_no_label(read, column):
    rows = "".join(
        f"2027-01-0{day},{sku},{'Trade' if day % 2 else 'Retail'},1\n" for sku in "AC" for day in (1, 2)
    )
    assert column(read(STOCK, f"Date,SKU,Group,Units\n{rows}"), "category") == {
        "A": None,
        "B": "Mine",
        "C": None,
    }


def test_in_a_chain_every_site_has_the_label(read):
    stock = "SKU,Site,Price,Cost,On hand\nA,North,10,4,1\nA,South,10,4,2\nB,North,10,4,1\nB,South,10,4,2\n"
    store = read(
        stock, "Date,SKU,Site,Style,Units\n2027-01-01,A,South,Coat,1\n2027-01-01,B,North,Hat,1\n"
    ).store
    styles = [store.at(site).products[sku].values.get("style") for site in store.site_names for sku in "AB"]
    assert styles == ["Coat", "Hat"] * 2
