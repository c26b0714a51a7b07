"""What is exported reads back as the same products, and so gives the same plan."""

from dataclasses import replace
from datetime import date

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from omniplanner.domain.columns import DEFAULT_COLUMNS, PRODUCT_COLUMNS, Kind
from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Plan
from omniplanner.spreadsheets.reading import Sources, read_store
from omniplanner.spreadsheets.writing import export
from omniplanner.spreadsheets.writing.export import write_plan

TODAY = date(2027, 1, 4)
BASIC = {"price": 10.0, "cost": 6.0, "on_hand": 12.0, "store_demand": 2.0, "supplier": "Acme"}
FAULT = Problem(Severity.ERROR, ProblemKind("example", "Example", "This cannot be read.")())
EVERY = {"order_every": 10, "next_order": date(2027, 1, 6)}
both_kinds = pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])


def again(path, store):
    write_plan(path, store, plan_store(store, TODAY))
    return read_store(Sources((path,))).store


def values_of(columns):
    def cell(column):
        if column.key == "lead_time":
            return st.integers(0, 180) | st.sampled_from(["0 working days", "1 working day", "12 working days"])
        match column.kind:
            case Kind.TEXT:
                return st.sampled_from(
                    ["=1+1", "'tis", "-x", "<b>x", "0017", "Café, 茶", 'a "b"; c', "_x000D_"]
                )
            case Kind.COUNT | Kind.DAYS:
                return st.integers(int(column.lowest), int(column.highest))
            case Kind.PATTERN:
                return st.tuples(*[st.floats(0.001, 9)] * column.weights)
            case Kind.WEEKDAYS:
                return st.sets(st.integers(0, 6), min_size=1).map(sorted).map(tuple)
            case Kind.DATE:
                return st.dates(date(2020, 1, 1), date(2028, 1, 1))
            case Kind.RATE:
                return st.floats(0, 0.99) | st.integers(0, int(column.highest * 1000)).map(lambda n: n / 1000)
            case Kind.FLAG:
                return st.booleans()
        return st.floats(column.lowest, column.highest) | st.sampled_from([1.0, 1.125]).filter(
            lambda value: value <= column.highest
        )

    keys = [key for key in columns if key not in ("sku", "supplier", "similar_to")]
    return st.fixed_dictionaries({}, optional={key: cell(columns[key]) for key in keys})


def test_the_sample_store_gives_the_same_plan(tmp_path, sample):
    store, plan = sample
    write_plan(tmp_path / "plan.xlsx", store, plan)
    reading = read_store(Sources((tmp_path / "plan.xlsx",)))
    assert [each for each in reading.problems if each.severity is not Severity.NOTE] == []
    assert plan_store(with_estimates(reading.store, TODAY)[0], TODAY).lines == plan.lines


def test_sales_that_fit_no_sheet_go_beside_the_workbook(tmp_path, sample, monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 1000)
    (told,) = write_plan(tmp_path / "plan.xlsx", *sample)
    assert "plan (sales).csv" in told.message
    store = read_store(Sources((tmp_path / "plan.xlsx", tmp_path / "plan (sales).csv"))).store
    assert plan_store(with_estimates(store, TODAY)[0], TODAY).lines == sample[1].lines


@settings(max_examples=20, phases=[Phase.generate])  # shrinking would write files for minutes
@given(st.lists(values_of(PRODUCT_COLUMNS), min_size=1, max_size=3), *[values_of(DEFAULT_COLUMNS)] * 2)
def test_every_value_comes_back_in_its_own_layer(tmp_path_factory, rows, supplier, defaults):
    products = {f"{number:04}": Inputs({**BASIC, **row}) for number, row in enumerate(rows)}
    store = Store.of(products, suppliers={"Acme": Inputs(supplier)}, settings=Inputs(defaults))
    refused = [replace(FAULT, sku=sku) for sku in products]  # so that the CSV lists them, with no solving
    for name in ("plan.csv", "plan.xlsx"):
        path = tmp_path_factory.getbasetemp() / name
        write_plan(path, store, Plan(TODAY, problems=refused))
        reading = read_store(Sources((path,)))
        assert [each.message for each in reading.problems if each.severity is Severity.ERROR] == []
        back = reading.store
        assert {sku: {**each.read, "sku": sku} for sku, each in back.products.items()} == {
            sku: {**each.read, "sku": sku} for sku, each in products.items()
        }
    assert {**back.catalogue.suppliers["Acme"].read, "supplier": ""} == {**supplier, "supplier": ""}
    assert back.catalogue.settings.read == defaults


@both_kinds
@pytest.mark.parametrize(
    ("read", "typed"),
    [
        ({"order_days": (1,)}, EVERY),
        (EVERY, {"order_days": (1,)}),
        (EVERY, {"order_every": 3}),
        (EVERY, {"order_days": (1,), "next_order": TODAY}),
    ],
)
def test_a_typed_schedule_still_wins(tmp_path, name, read, typed):
    store = Store.of({"A": Inputs(BASIC | read, typed)})
    assert resolve(again(tmp_path / name, store), TODAY).products["A"] == resolve(store, TODAY).products["A"]


@both_kinds
@pytest.mark.parametrize("key", ["lead_time", "order_days", "discontinued", "category", "sku", WHOLE_ROW])
def test_a_refused_product_stays_refused(tmp_path, name, key):
    store = Store.of({"good": Inputs(BASIC), "bad": Inputs(BASIC, unreadable={key: replace(FAULT, sku="bad")})})
    resolved = resolve(again(tmp_path / name, store), TODAY)
    assert (list(resolved.products), list(resolved.refused)) == (["good"], ["bad"])


@both_kinds
@pytest.mark.parametrize("key", ["lead_time", "shelf_holding_rate", WHOLE_ROW])
def test_so_does_one_whose_supplier_has_a_fault(tmp_path, name, key):
    products = {"good": Inputs(BASIC | {"supplier": "Other"}), "bad": Inputs(BASIC)}
    store = Store.of(products, suppliers={"Acme": Inputs(unreadable={key: FAULT})})
    resolved = resolve(again(tmp_path / name, store), TODAY)
    assert (list(resolved.products), list(resolved.refused)) == (["good"], ["bad"])


@both_kinds
def test_a_value_typed_over_a_fault_cures_it(tmp_path, name):
    store = Store.of({"A": Inputs(BASIC, {"lead_time": 3}, {"lead_time": FAULT})})
    assert resolve(again(tmp_path / name, store), TODAY).products["A"].lead_time == 3
