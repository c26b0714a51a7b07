import csv
import json
import unicodedata

import openpyxl
import pytest

from omniplanner.cli import main

PRODUCTS = """SKU,Supplier,Price,Cost,Foreign cost,On hand,Store demand,Lead time,Order days
0017,Kiln,12,,7.5,4,2,3,Mon
tea,Leaf,4,2,,0,3,0,Mon
jam,Farm,5,3,,9,1,2,Thu
"""
SUPPLIERS = """\
Name,Address,Email,Account number,Terms,Currency,Exchange rate,Delivery fee,Free delivery from
Kiln,"2 Dock Rd, Leith",jo@kiln.example,0042,30 days,USD,0.8,,
Leaf,,,,,,,4,900
"""
SETTINGS = "Setting,Value\nStore name,Fern & Fig\nStore address,1 High St\nCurrency,GBP\n"


@pytest.fixture
def run(tmp_path, capsys):
    for name, text in (("p", PRODUCTS), ("s", SUPPLIERS), ("t", SETTINGS)):
        (tmp_path / f"{name}.csv").write_text(text)

    def run(command, *words, files=("p.csv", "s.csv", "t.csv")):
        words = [*(tmp_path / name for name in files), *words]
        assert main([command, *map(str, words), "--date", "2027-01-04", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def drafts(run, folder, *words, **files):
    orders = run("orders", "-o", folder, "--format", "csv", *words, **files)["orders"]
    texts = ((folder / order["files"][0]).read_text("utf-8-sig") for order in orders)
    return [row for text in texts for row in csv.DictReader(text.splitlines())]


def test_the_drafts_are_the_plans_orders(run, tmp_path):
    kiln, leaf = drafts(run, tmp_path / "new" / "out")
    planned = {each["sku"]: each for each in run("plan")["products"]}
    assert [int(row["Units"]) for row in (kiln, leaf)] == [planned[sku]["order"] for sku in ("0017", "tea")]
    assert planned["0017"]["order_value"] == 6 * planned["0017"]["order"]
    keys = ("Unit cost", "Currency", "Account number", "Ordered by", "Deliver to")
    assert [kiln[key] for key in keys] == ["7.5", "USD", "0042", "Fern & Fig", "1 High St"]
    assert (leaf["Currency"], float(leaf["Order total"])) == ("GBP", planned["tea"]["order_value"] + 4)


def test_the_export_shows_the_fee_and_gives_the_same_drafts_again(run, tmp_path):
    run("plan", "-o", tmp_path / "plan.xlsx")
    assert drafts(run, tmp_path / "a", files=["plan.xlsx"]) == drafts(run, tmp_path / "b")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    rows = {row[0]: row for row in book["Summary"].values}
    assert rows["Leaf"][rows["Supplier"].index("Delivery fee")] == 4


def test_the_workbook_prints_only_its_results(run, tmp_path):
    run("plan", "-o", tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Orders"].page_setup.fitToWidth in (None, 1) and book["Orders"].print_area.endswith("$3")
    for name in ("Policies", "Products", "Suppliers", "Settings", "Sales"):
        assert book[name][book[name].print_area.rpartition("!")[2].replace("$", "").split(":")[0]].value is None


def test_a_draft_that_the_plan_no_longer_orders_is_pointed_out(run, tmp_path):
    assert len(run("orders", "-o", tmp_path / "out")["orders"]) == len(list(tmp_path.glob("out/*.xlsx"))) == 2
    result = run("orders", "-o", tmp_path / "out", "--budget", "0")
    assert not result["orders"] and "earlier_drafts" in [each["code"] for each in result["problems"]]


def test_goods_by_weight_are_ordered_in_their_unit(run, tmp_path):
    text = "SKU,Price,Cost,On hand,Store demand,Case pack,Unit\nbrie,24,14,1.85,0.9,2.5,kg\n"
    (tmp_path / "kg.csv").write_text(text)
    (row,), (planned,) = (
        drafts(run, tmp_path / "out", files=["kg.csv"]),
        run("plan", files=["kg.csv"])["products"],
    )
    assert (row["Unit"], row["Case pack"], row["Unit cost"]) == ("kg", "2.5", "14")
    assert float(row["Units"]) == planned["order"] == 2.5 * float(row["Packs"])


@pytest.mark.parametrize(
    "suppliers",
    [
        ("Acme (2)", "Acme", "Acme."),
        ("Acme", "Acme.", "Acme (2)", "ACME (2)?", "acme (3)"),
        ("Caf\u00e9.", "Cafe\u0301", "CAF\u00c9?"),
        ("Long " * 20 + "A", "Long " * 20 + "B"),
    ],
)
def test_each_order_gets_a_file_of_its_own_on_any_file_system(run, tmp_path, suppliers):
    rows = "".join(f"P{number},{name},10,5,0,5\n" for number, name in enumerate(suppliers))
    (tmp_path / "names.csv").write_text(f"SKU,Supplier,Price,Cost,On hand,Store demand\n{rows}", "utf-8")
    rows = drafts(run, tmp_path / "out", files=("names.csv",))
    assert sorted(row["SKU"] for row in rows) == [f"P{number}" for number in range(len(suppliers))]
    names = {unicodedata.normalize("NFC", path.name.lower()) for path in (tmp_path / "out").iterdir()}
    assert len(names) == len(suppliers)
