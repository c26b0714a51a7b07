import os

import pytest

from omniplanner.workspace.source_files import newest_copies


def downloaded(folder, *names):
    for age, name in enumerate(names):
        (folder / name).touch()
        os.utime(folder / name, (1e9 + age,) * 2)
    return [folder / name for name in names]


@pytest.mark.parametrize(
    ("old", "new", "follows"),
    [
        ("products_export.csv", "products_export (3).csv", True),
        ("products_export (3).csv", "Products_export(12).csv", True),
        ("sales.csv.gz", "sales.csv (1).gz", True),
        ("sales.csv.gz", "sales (1).csv.gz", True),
        ("catalog-2027-01-04-0712.xlsx", "catalog-2027-01-05-0658.xlsx", True),
        ("items-2027-01-01-2027-01-04.csv", "items-2027-01-02-2027-01-05.csv", True),
        ("wc-product-export-4-1-2027-1799046000123.csv", "wc-product-export-5-1-2027-1799132400456.csv", True),
        ("stock 20270104.csv", "stock 20270105 (1).csv", True),
        ("shop 1.csv", "shop 2.csv", False),
        ("products_export_1.csv", "products_export_2.csv", False),
        ("stock.xlsx", "stock - Copy.xlsx", False),
        ("stock.xlsx", "~$stock.xlsx", False),
        ("stock.csv", "stock (1).csv.crdownload", False),
    ],
)
def test_which_names_are_the_same_export(tmp_path, old, new, follows):
    old, new = downloaded(tmp_path, old, new)
    assert newest_copies([old]) == ({old: new} if follows else {})
    assert newest_copies([new]) == {}


def test_of_a_history_only_the_latest_file_moves_on(tmp_path):
    first, second, third = downloaded(tmp_path, "s 2027-01-01.csv", "s 2027-02-01.csv", "s 2027-03-01.csv")
    assert newest_copies([first, second]) == {second: third}


def test_a_file_that_was_tidied_away(tmp_path):
    (new,) = downloaded(tmp_path, "stock (1).csv")
    assert newest_copies([tmp_path / "stock.csv", tmp_path / "no" / "a.csv"]) == {tmp_path / "stock.csv": new}
