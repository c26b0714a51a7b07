import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from omniplanner.cli import main
from omniplanner.planning import policies
from omniplanner.spreadsheets.sample import sample_store
from omniplanner.workspace.storage import StoreFile

DATE = ["--date", "2027-01-04"]
PRODUCTS = """SKU,Supplier,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days
0017,Kiln,12,6,4,1.2,0.4,3,Mon
tea,Kiln,4,2,0,2,1,0,Mon
jam,Farm,5,3,9,1,0,2,Thu
"""


@pytest.fixture
def products(tmp_path):
    (tmp_path / "products.csv").write_text(PRODUCTS)
    return tmp_path / "products.csv"


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main([*map(str, words), *DATE, "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def by_sku(result):
    return {product["sku"]: product for product in result["products"]}


def test_the_plans_json(run, products):
    result = run("plan", products, "--method", "exact")
    mug, tea, jam = result["products"]
    assert result["date"] == "2027-01-04"
    assert (mug["sku"], mug["method"], mug["arrives"], mug["warnings"]) == ("0017", "exact", "2027-01-07", [])
    assert mug["shelf"] + mug["backroom"] == 4
    assert 0 < mug["weekly_profit"] < 7 * 1.6 * 6
    assert tea["shelf"] + tea["backroom"] == tea["order"] > 21  # lead time 0
    assert (jam["order"], jam["arrives"], jam["next_order"]) == (0, None, "2027-01-07")
    assert set(result["problems"][0]) == {"file", "sheet", "cell", "sku", "severity", "code", "message"}
    assert "no_open_orders" in {each["code"] for each in result["problems"]}


def test_a_bad_row_is_named_once_and_the_rest_are_planned(run, products):
    products.write_text(PRODUCTS.replace("tea,Kiln,4", "tea,Kiln,four"))
    result = run("plan", products, status=1)
    assert list(by_sku(result)) == ["0017", "jam"]
    assert [(each["cell"], each["sku"]) for each in result["problems"] if each["severity"] == "error"] == [
        ("C3", "tea")
    ]
    assert list(by_sku(run("plan", products, "--sku", "jam"))) == ["jam"]


@pytest.mark.parametrize("command", ["plan", "compare"])
def test_no_result_is_status_2_and_still_json(run, products, command):
    for words in (
        ["missing.csv"],
        [products, "--sku", "nothing"],
        [products, "-o", "plan.pdf"],
        [products, "-o", products],
    ):
        assert run(command, *words, status=2)["problems"][0]["severity"] == "error"
    assert products.read_text() == PRODUCTS


def test_a_budget_is_never_passed(run, products):
    assert sum(each["order_value"] for each in run("plan", products)["products"]) > 100
    assert 94 < sum(each["order_value"] for each in run("plan", products, "--budget", 100)["products"]) <= 100


def test_asking_for_one_product_does_not_change_its_order(run, products, tmp_path):
    (tmp_path / "suppliers.csv").write_text("Supplier,Minimum order value\nKiln,230\n")
    words = ["plan", products, "--suppliers", tmp_path / "suppliers.csv"]
    whole = by_sku(run(*words))
    assert whole["0017"]["order_value"] + whole["tea"]["order_value"] >= 230
    assert run(*words, "--sku", "0017")["products"] == [whole["0017"]]


def test_the_sample_store_exports_and_imports_as_the_same_plan(run, tmp_path):
    first = run("plan", "--method", "exact", "-o", tmp_path / "plan.xlsx")
    assert {each["method"] for each in first["products"]} == {"exact"}
    assert run("plan", tmp_path / "plan.xlsx", "--method", "exact")["products"] == first["products"]
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Policies"].max_row > 500


def test_a_store_file_is_planned_like_any_other(run, tmp_path):
    path = tmp_path / "shop.omniplanner"
    with StoreFile.create(path, sample_store(date(2027, 1, 4))):  # as while a window has it open
        assert run("plan", path)["products"] == run("plan")["products"]
        assert run("plan", path, "--default", "Discontinued=yes")["products"][0]["order"] == 0


def test_compare(run, products, tmp_path, capsys):
    mug = run("compare", products)["products"][0]
    costs = [value for key, value in mug["exact"].items() if key.endswith("_cost")]
    assert mug["exact"]["weekly_profit"] == pytest.approx(mug["exact"]["revenue"] - sum(costs))
    assert mug["exact"]["weekly_profit"] > mug["heuristic"]["weekly_profit"]
    assert mug["exact"]["store_cycle_service"] == mug["exact"]["store_service"][2]
    assert main(["compare", str(products), "-o", str(tmp_path / "both.csv")]) == 0
    assert "more a year" in capsys.readouterr().out
    assert len((tmp_path / "both.csv").read_text().splitlines()) == 4


def test_the_table_goes_to_standard_output_and_problems_to_standard_error(products, capsys):
    assert main(["plan", str(products), *DATE]) == 0
    output, errors = capsys.readouterr()
    assert output.splitlines()[2].startswith("0017")
    assert "3 products planned, 2 to order" in output
    assert "note: " in errors


def test_the_heuristic_needs_neither_qt_nor_numba(products):
    code = (
        "import sys; from omniplanner.cli import main; main(['plan', sys.argv[1]]);"
        "print([name for name in ('PySide6', 'numba', 'scipy') if name in sys.modules])"
    )
    root = Path(__file__).resolve().parents[2]
    done = subprocess.run([sys.executable, "-c", code, products], cwd=root, capture_output=True, text=True)
    assert "3 products planned" in done.stdout
    assert done.stdout.splitlines()[-1] == "[]"


def test_a_repeated_file_option_reads_every_file(run, products, tmp_path):
    words = []
    for name, row in (("one", "0017,50"), ("two", "jam,5")):
        (tmp_path / name).write_text(f"SKU,Quantity,Date\n{row},2027-01-05\n")
        words += ["--orders", tmp_path / name]
    assert [order["quantity"] for order in run("check", products, *words)["orders"]] == [50, 5]
    assert run("plan", products, *words)["products"][0]["order"] == 0


def test_a_wrong_option_still_prints_the_commands_json(run, products):
    result = run("plan", products, "--method", "best", status=2)
    assert (result["products"], "--method" in result["problems"][0]["message"]) == ([], True)
    assert run("plan", "missing.csv", status=2)["date"] == "2027-01-04"


def test_check_warns_of_what_plan_refuses(run, products):
    products.write_text("SKU,Order days,Order every\nA,Mon,3\nB,Mon,\n")
    assert [(each["severity"], each["cell"]) for each in run("check", products)["problems"]] == [
        ("warning", "C2")
    ]
    assert list(by_sku(run("check", products, "--sku", "b"))) == ["B"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_check_demand_and_backtest_write_their_results(run, tmp_path, name):
    book, out = tmp_path / "sample.xlsx", tmp_path / name
    run("plan", "-o", book)
    assert run("check", book, "-o", out)["products"] == run("check", out)["products"]
    estimated = run("demand", book, "-o", out)["products"][0]
    assert run("check", out)["products"][0]["store_demand"] == pytest.approx(estimated["store_demand"])
    out.unlink()
    run("backtest", book, "--weeks", 2, "--sample", 3, "-o", out)
    assert out.stat().st_size


def test_of_too_many_policies_the_largest_orders_are_exported(run, products, tmp_path, monkeypatch):
    monkeypatch.setattr(policies, "MOST_POLICIES", 1)
    products.write_text(PRODUCTS.replace("tea,Kiln,4,2", "tea,Kiln,40,20"))
    result = run("plan", products, "--method", "exact", "-o", tmp_path / "plan.xlsx")
    cells = {cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Policies"].values for cell in row}
    assert cells & {"0017", "tea", "jam"} == {"tea"}
    assert any("1 of 3 policies" in problem["message"] for problem in result["problems"])


@pytest.mark.parametrize("limit", [["--default", "Minimum order value=500"], ["--budget", "0"]])
def test_json_shows_the_line_that_a_limit_changed(run, products, limit):
    free, limited = (run("plan", products, *more)["products"] for more in ([], limit))
    assert limited[1]["order"] != free[1]["order"]
    assert limited[1]["warnings"] and not free[1]["warnings"]
