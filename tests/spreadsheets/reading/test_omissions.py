"""Input that is not used shows on the lines that it may have made wrong."""

from datetime import date

import pytest

from omniplanner.domain.problems import UserError
from omniplanner.domain.resolve import resolve
from omniplanner.spreadsheets.reading import Choices, Sources, TableKind, read_store
from omniplanner.workspace.refreshing.from_files import fetch, new_store, refreshed
from omniplanner.workspace.storage import StoreFile, load

TODAY = date(2027, 1, 4)
PRODUCTS = "SKU,Price,Cost,On hand,Store demand,Supplier\ntea,4,2,9,1,Kiln\njam,5,3,9,1,Farm\n"
EVENTS = "From,To,SKU,Store factor\n"
ORDERS = "SKU,Quantity,Arrives\n"
SALES = "Date,SKU,Units\n2027-01-02,jam,1\n"
BOTH = ["tea", "jam"]


def warnings(store):
    return {
        sku: tuple(map(str, each.labels.warnings))
        for sku, each in resolve(store, TODAY).products.items()
        if each.labels.warnings
    }


@pytest.mark.parametrize(
    ("other", "warned", "place"),
    [
        (b"%PDF-1.7\n", BOTH, "file2.csv"),
        ({"Events": [["From", "Uplift"], ["2027-01-05", 2]]}, BOTH, "file2.xlsx, Events"),
        (EVENTS + "soon,2027-01-09,,2\n", BOTH, "file2.csv, A2"),
        (EVENTS + "2027-01-09,2027-01-05,,2\n" * 3, BOTH, "file2.csv, B2, and 2 more"),
        (EVENTS + "Jan 5, 2027,2027-01-09,,2\n", BOTH, "file2.csv, E2"),
        ("From,Brand,Store factor\n2027-01-05,Toys,2\n", BOTH, "file2.csv, B2"),
        (ORDERS + "2.1E+11,5,2027-01-05\n", BOTH, "file2.csv, A2"),
        (ORDERS + ",5,2027-01-05\n", BOTH, "file2.csv, A2"),
        ("Setting,Value\nLead tme,21\n", BOTH, "file2.csv, A2"),
        ("Supplier,Lead time\nKiln,3\nkiln,21\n", BOTH, "file2.csv, A3"),
        ("Supplier,Lead time\n#REF!,21\n", BOTH, "file2.csv, A2"),
        ("SKU,On hand\ntea,9\njam,9\ntea,50\n", ["tea"], "file2.csv, A4"),
        (SALES + "2027-01-02,tea,many\n", ["tea"], "file2.csv, C3"),
    ],
)
def test_the_lines_that_may_be_wrong_name_the_place(read, other, warned, place):
    found = warnings(read(PRODUCTS, other).store)
    assert list(found) == warned
    assert all(len(each) == 1 and f"({place})" in each[0] for each in found.values())


def test_errors_that_are_too_many_to_list_warn_every_line(read):
    assert list(warnings(read(PRODUCTS, SALES + "2027-01-02,tea,many\n" * 150).store)) == BOTH


@pytest.mark.parametrize(
    "other",
    [
        EVENTS + "soon,2027-01-09,tea,2\n",
        ORDERS + "tea,some,2027-01-05\n",
        ORDERS + "mug,5,2027-01-05\n",
        "Supplier,Lead time\nKiln,long\n",
        "Setting,Value\nWallpaper,blue\n",
        SALES + "2027-01-02,,1\n",
    ],
)
def test_an_error_about_something_else_warns_no_line(read, told, other):
    reading = read(PRODUCTS, other)
    assert told(reading) and "jam" in resolve(reading.store, TODAY).products
    assert warnings(reading.store) == {}


def test_the_warning_outlasts_a_restart_and_goes_once_the_row_is_corrected(write, tmp_path):
    sources = Sources((write(PRODUCTS),), tables={"events": write(EVENTS + "soon,,,2\n", "events.csv")})
    with StoreFile.create(tmp_path / "shop.omniplanner", new_store(sources, TODAY)):
        store = load(tmp_path / "shop.omniplanner")
    assert list(warnings(store)) == BOTH
    write(EVENTS + "2027-01-05,,,2\n", "events.csv")
    assert warnings(refreshed(store, fetch(store), TODAY)[0]) == {}


def test_no_plan_is_made_without_one_of_several_files_of_open_orders(write):
    empty, orders = write("", "first.csv"), write(ORDERS + "tea,5,2027-01-05\n", "second.csv")
    with pytest.raises(UserError, match="empty"):
        read_store(
            Sources(
                (write(PRODUCTS), empty),
                choices={empty: Choices(kind=TableKind.ORDERS)},
                tables={"orders": orders},
            )
        )
