import csv
import json

import pytest

from omniplanner.cli import main

TILL = """SKU,Name,Price,Cost,On hand,Store demand,Lead time,Season ends
C-S,Coat S,50,20,40,1,90,2027-01-13
C-M,Coat M,50,20,2,1,90,2027-01-13
HAT,Hat,9,4,2,1,2,
"""
EXPORTS = {
    "shopify": (
        "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Variant Compare At Price,Image Src\n"
        "coat,Coat,Size,S,C-S,50.00,,\ncoat,,,M,C-M,50.00,,\ncoat,,,,,,,b.jpg\n"
        "hat,Hat,Title,Default Title,HAT,9.00,,\n",
        [["coat", "Coat", "Size", "S", "C-S", "25.00", "50.00"], ["coat", "", "", "M", "C-M", "50.00", ""]],
    ),
    "square": (
        "Token,Item Name,Variation Name,SKU,Price,Online Sale Price,Current Quantity Main,New Quantity Main\n"
        "T1,Coat,S,C-S,50.00,45.00,40,38\nT2,Coat,M,C-M,50.00,,2,\n",
        [["T1", "Coat", "S", "C-S", "25.00", "25.00", "40", ""]],
    ),
    "woocommerce": (
        "ID,Type,SKU,Name,Published,Stock,Sale price,Regular price\n"
        '1,simple,C-S,Coat S,1,40,,"50,00"\n2,simple,HAT,Hat,1,2,,"9,00"\n',
        [["C-S", "25,00", "", ""]],
    ),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "till.csv").write_text(TILL)

    def run(*words):
        status = main(["markdowns", "till.csv", "--date", "2027-01-04", "--json", *words])
        return status, json.loads(capsys.readouterr().out)

    return run


def test_the_list_is_printed_and_saved(run, tmp_path):
    status, result = run("-o", "list.csv")
    (each,) = result["products"]
    assert (status, each["sku"], each["site"], each["discount"], each["from"]) == (
        0,
        "C-S",
        None,
        0.5,
        "2027-01-04",
    )
    assert each["left_with"] < each["left_without"] == pytest.approx(30, abs=0.01) and each["gain"] > 0
    assert "markdown_note" in {problem["code"] for problem in result["problems"]}
    assert "C-S,Coat S,2027-01-04" in (tmp_path / "list.csv").read_text()


@pytest.mark.parametrize("shop", EXPORTS)
def test_a_price_file_changes_only_the_prices_that_fall(run, tmp_path, shop):
    export, rows = EXPORTS[shop]
    (tmp_path / "export.csv").write_text(export)
    assert run("--like", "export.csv", "-o", "prices.csv")[0] == 0
    assert list(csv.reader((tmp_path / "prices.csv").read_text().splitlines()))[1:] == rows
    assert (
        run("--like", "export.csv", "-o", "export.csv")[0] and (tmp_path / "export.csv").read_text() == export
    )


def test_another_file_takes_no_prices(run):
    status, result = run("--like", "till.csv", "-o", "prices.csv")
    assert status and result["problems"][0]["code"] == "prices_wrong_export"
