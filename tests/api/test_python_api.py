import doctest
import json
import pickle
import subprocess
import sys
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest

import omniplanner
from omniplanner import _api
from omniplanner.cli import main
from omniplanner.domain.columns import PRODUCT_COLUMNS, SETTING_COLUMNS

ROOT = Path(__file__).resolve().parents[2]
MANUAL = ROOT / "docs" / "python.md"
MONDAY = "2027-01-04"
TEA = {"sku": "tea", "price": 5, "cost": 3, "on_hand": 4, "store_demand": 2}


def tea(**changes):
    return omniplanner.from_rows([TEA | changes])


def printed(capsys, *arguments):
    main([*map(str, arguments), "--date", MONDAY, "--json"])
    return json.loads(capsys.readouterr().out)


def as_json(results):
    return json.loads(json.dumps([asdict(each) for each in results], default=date.isoformat))


def shared_part(ours, theirs):
    """Their objects, without any keys that only the command line has. It leaves out a `unit` of None."""
    theirs = [{"unit": None} | other for other in theirs]
    return [{key: other[key] for key in own} for own, other in zip(ours, theirs, strict=True)]


@pytest.fixture
def workbook(tmp_path, capsys):
    printed(capsys, "plan", "-o", tmp_path / "sample.xlsx")
    return tmp_path / "sample.xlsx"


def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)


def test_the_manual_names_all_that_is_public_and_its_rule_for_keys_holds():
    text = MANUAL.read_text(encoding="utf-8")
    assert omniplanner.__all__ == _api.__all__
    assert [name for name in omniplanner.__all__ if f"| `{name}" not in text] == []
    columns = PRODUCT_COLUMNS | SETTING_COLUMNS
    assert list(columns) == [each.title.lower().replace(" ", "_") for each in columns.values()]


def test_importing_loads_nothing_and_planning_no_qt():
    code = (
        "import sys, omniplanner; assert 'numpy' not in sys.modules;"
        f"omniplanner.plan(omniplanner.from_rows([{TEA}]));"
        "assert not {'PySide6', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ([], {}),
        (["--method", "exact", "--budget", 500], {"method": "exact", "budget": 500}),
        (["--sku", "6001"], {"skus": "6001"}),
    ],
)
def test_a_plan_is_the_command_lines(workbook, capsys, options, keywords):
    plan = omniplanner.plan(omniplanner.read(workbook), date=MONDAY, **keywords)
    expected = printed(capsys, "plan", workbook, *options)
    lines, problems = as_json(plan.lines.values()), as_json(plan.problems)
    assert lines == shared_part(lines, expected["products"])
    assert problems == shared_part(problems, expected["problems"])
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_a_store_file_is_planned_as_by_the_command_line(capsys):
    path = ROOT / "tests" / "workspace" / "saved" / "version-1-shop.omniplanner"
    plan = omniplanner.plan(omniplanner.read(path), date=MONDAY)
    expected = printed(capsys, "plan", path)
    lines, problems = as_json(plan.lines.values()), as_json(plan.problems)
    assert lines == shared_part(lines, expected["products"])
    assert problems == shared_part(problems, expected["problems"])


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_a_policys_figures_are_those_of_compare(workbook, capsys, method):
    policy = omniplanner.solve(omniplanner.read(workbook), "6001", date=MONDAY, method=method)
    expected = printed(capsys, "compare", workbook, "--sku", "6001")["products"][0][method]
    figures = as_json([policy.figures])
    assert figures == shared_part(figures, [expected]) and policy.method == method
    assert sum(policy.days[0].frequency) == pytest.approx(1)
    assert len(as_json(policy.days)) == len(policy.figures.store_service)


def test_a_file_that_can_be_read_in_two_ways_is_settled_by_a_keyword(tmp_path):
    (tmp_path / "stock.csv").write_text("SKU,Price,Cost,Left,Store demand\ntea,5,3,4,2\n")
    (tmp_path / "orders.csv").write_text("SKU,Quantity,Arrives\ntea,60,05/01/2027\n")
    given = {"orders": tmp_path / "orders.csv", "columns": {"on_hand": "Left"}}
    with pytest.raises(omniplanner.Error, match="date-order") as raised:
        omniplanner.read(tmp_path / "stock.csv", **given)
    assert raised.value.problems[0].file == "orders.csv"
    store = omniplanner.read(tmp_path / "stock.csv", date_order="dmy", **given)
    assert omniplanner.plan(store, date=datetime(2027, 1, 4, 9)).lines["tea"].order == 0


@pytest.mark.parametrize(
    ("key", "given", "kept"),
    [
        ("lead_time", "2 weeks", 14),
        ("lead_time", np.int64(3), 3),
        ("lead_time", 3.0, 3),
        ("lead_time", float("nan"), None),
        ("price", 1.234, 1.234),
        ("tax_in_price", "21%", 0.21),
        ("order_days", [3, 0], (0, 3)),
        ("store_pattern", np.arange(7), (0, 1, 2, 3, 4, 5, 6)),
        ("next_order", datetime(2027, 1, 5), date(2027, 1, 5)),
        ("discontinued", np.True_, True),
        ("name", 12345678901234567890, "12345678901234567890"),
    ],
)
def test_values_are_read_as_cells_are(key, given, kept):
    assert tea(**{key: given}).inputs("tea").get(key) == kept


def test_a_copy_with_other_inputs_leaves_the_store_as_it_was():
    store = tea()
    changed = store.with_inputs("tea", {"on_hand": 500})
    assert (store.inputs("tea")["on_hand"], changed.inputs("tea")["on_hand"]) == (4, 500)
    assert changed.with_inputs("tea", {"on_hand": None}).inputs("tea") == store.inputs("tea")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tea(leadtime=3), "Row 1: 'leadtime' .* Did you mean 'lead_time'"),
        (lambda: tea(lead_time=2.5), "Row 1: Lead time is 2.5"),
        (lambda: tea(price=-1), "Row 1: Price is -1"),
        (lambda: tea(price=float("inf")), "Row 1: Price"),
        (lambda: tea(price=True), "Row 1: Price"),
        (lambda: tea(order_days=[7]), "Row 1: Order days cannot be"),
        (lambda: tea(sku=None), "Row 1: there is no 'sku'"),
        (lambda: omniplanner.from_rows([TEA, TEA]), "Row 2: an earlier row"),
        (lambda: omniplanner.from_rows(TEA), "Row 1: give a dict"),
        (lambda: omniplanner.read("absent.csv"), "absent.csv"),
        (lambda: omniplanner.read(), "No file"),
        (lambda: omniplanner.plan("stock.csv"), "store is a str"),
        (lambda: omniplanner.plan(tea(), method="best"), "Choose from 'heuristic'"),
        (lambda: omniplanner.plan(tea(), date="4 Jan"), "date is '4 Jan'"),
        (lambda: omniplanner.plan(tea(), budget=float("nan")), "budget"),
        (lambda: omniplanner.plan(tea(), workers=0), "workers is 0"),
        (lambda: omniplanner.plan(tea(), skus=[]), "No product was asked for"),
        (lambda: omniplanner.plan(tea(price=None)), "tea: This product has no Price"),
        (lambda: omniplanner.solve(tea(), "jam"), "No product has the SKU “jam”"),
        (lambda: omniplanner.solve(tea(), "tea", coverage=2), "coverage is 2"),
        (lambda: omniplanner.solve(tea(cost=None), "tea"), "no Cost"),
    ],
)
def test_bad_input_raises_the_one_public_error(call, words):
    with pytest.raises(omniplanner.Error, match=words):
        call()
