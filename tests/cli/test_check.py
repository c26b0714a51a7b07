import json
import subprocess
import sys

import pytest

from omniplanner.cli import main


@pytest.fixture
def check(tmp_path, capsys):
    def check(text, *options):
        (tmp_path / "stock.csv").write_text(text, encoding="utf-8")
        status = main(["check", str(tmp_path / "stock.csv"), *options, "--json"])
        return status, json.loads(capsys.readouterr().out)

    return check


def test_what_the_files_do_not_say_is_null(check):
    status, result = check("Name,Order every,Next order\nTea,2 weeks,4 Jan 2027\n")
    [product] = result["products"]
    assert (status, result["sales"], result["problems"]) == (0, [], [])
    assert {key: value for key, value in product.items() if value is not None} == {
        "sku": "Tea",
        "name": "Tea",
        "order_every": 14,
        "next_order": "2027-01-04",
    }
    assert product["lead_time"] is None
    assert check("Name,Order days\nTea,thursday\n")[1]["products"][0]["order_days"] == "Thu"


def test_exit_status_follows_the_rows_used(check):
    status, result = check("SKU,Price\nA,1\nB,#N/A\n")
    assert (status, [each["sku"] for each in result["products"]]) == (1, ["A"])
    assert [(each["cell"], each["sku"]) for each in result["problems"]] == [("B3", "B")]
    assert check("SKU,Price\nB,#N/A\n")[0] == check("SKU,Price\n")[0] == 2


def test_options_settle_each_doubt(check):
    text = "SKU;Stock\nArt;Qty left;Next order\nA;1.250;01/02/2027\n"
    options = ["--header-row", "2", "--column", "SKU=Art", "--column", "On hand=Qty left", "--decimal", "comma"]
    status, result = check(text, *options)
    assert (status, "--date-order" in result["problems"][0]["message"]) == (2, True)
    [product] = check(text, *options, "--date-order", "dmy", "--default", "lead time=2 weeks")[1]["products"]
    assert (product["on_hand"], product["next_order"], product["lead_time"]) == (1250, "2027-02-01", 14)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--default", "Leed time=3"], "Did you mean Lead time?"),
        (["--default", "Lead time"], "has no “=”"),
        (["--default", "Lead time=999"], "from 0 to 180"),
        (["--column", "Qty left=On hand"], "our title first"),
        (["--encoding", "klingon"], "not an encoding"),
        (["--sku", "Z"], "No product"),
    ],
)
def test_a_wrong_option_is_explained(check, options, words):
    status, result = check("SKU,Price\nA,1\n", *options)
    assert (status, words in result["problems"][0]["message"]) == (2, True)


def test_sales_alone(check):
    status, result = check("Date,SKU,Units\n2027-01-04,A,2\n", "--online-channel", "all")
    assert status == 0
    sale = {"sku": "A", "date": "2027-01-04", "store": 0, "online": 2, "in_stock": None, "site": None}
    assert result["sales"] == [sale]


def test_the_empty_template_has_no_fault(tmp_path, capsys):
    main(["template", str(tmp_path / "new.xlsx")])
    assert main(["check", str(tmp_path / "new.xlsx")]) == 0
    assert capsys.readouterr().err.count("\n") == 1


def test_a_csv_needs_no_heavy_library(tmp_path):
    (tmp_path / "stock.csv").write_text("SKU,Price\nA,1.5\n")
    heavy = "{'python_calamine', 'openpyxl', 'xlrd', 'PySide6', 'numba', 'scipy'}"
    code = "import sys; from omniplanner.cli import main; main(sys.argv[1:])"
    code += f"; assert not {heavy} & set(sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code, "check", tmp_path / "stock.csv"], text=True)
    assert "1.5" in output
    assert "Read 1 product." in output
