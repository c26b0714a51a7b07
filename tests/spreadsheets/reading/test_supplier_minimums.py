"""A supplier's Minimum order, which may be units or money."""

import pytest

from omniplanner.cli import main
from omniplanner.domain.problems import UserError

STOCK = "SKU,Supplier,Price,Cost,On hand,Store demand\nA,Kiln,10,5,0,1\n"


def minimums(read, header, cell, **choices):
    store = read(STOCK, f"Supplier,Lead time,{header}\nKiln,3,{cell}\n", **choices).store
    return {key: value for key, value in store.catalogue.suppliers["Kiln"].read.items() if key != "lead_time"}


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Minimum order", "$250", "minimum_order_value", 250),
        ("Min order", "99.50 EUR", "minimum_order_value", 99.5),
        ("Minimum order", "12", "minimum_order", 12),
        ("Minimum order", "250 pcs", "minimum_order", 250),
        ("MOQ", "250", "minimum_order", 250),
        ("Min order qty", "250", "minimum_order", 250),
    ],
)
def test_the_header_or_the_cells_tell_units_from_money(read, header, cell, key, value):
    assert minimums(read, header, cell) == {key: value}


def test_otherwise_it_is_a_question(read):
    with pytest.raises(UserError, match="minimum-order=units"):
        minimums(read, "Minimum order", "250")
    for answer, key in (("value", "minimum_order_value"), ("units", "minimum_order")):
        assert minimums(read, "Minimum order", "250", answers={"minimum-order": answer}) == {key: 250}


def test_an_export_is_read_back_without_the_question(read, write, tmp_path):
    files = write(STOCK), write("Supplier,Lead time,MOQ\nKiln,3,250\n", "suppliers.csv")
    assert main(["plan", *map(str, files), "-o", str(tmp_path / "plan.xlsx")]) == 0
    assert read(tmp_path / "plan.xlsx").store.catalogue.suppliers["Kiln"].read["minimum_order"] == 250
