"""Files in `saved` were written by the release that had their format. Never write them again."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from omniplanner.domain.problems import is_omission
from omniplanner.domain.purchases import Receipt
from omniplanner.domain.site import Override
from omniplanner.domain.sources import Choices, KnownLayout, Sources, TableKind
from omniplanner.planning.purchasing.suppliers import placed_order
from omniplanner.workspace.refreshing.from_files import new_store
from omniplanner.workspace.storage import (
    Fault,
    StoreFile,
    StoreFileError,
    list_backups,
    load,
    migrations,
    restore,
)
from omniplanner.workspace.storage.codec import builder, encode
from omniplanner.workspace.storage.findings import UNCODED
from omniplanner.workspace.storage.records import store_from
from tests.workspace.examples import (
    assert_same,
    day,
    morning,
    read_again,
    store_of_format_2,
    store_with_everything,
)

SAVED = Path(__file__).parent / "saved"


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(SAVED / "version-1.omniplanner", tmp_path))


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def version(path):
    return run_sql(path, "PRAGMA user_version")[0][0]


def test_reading_format_1_does_not_change_it(old):
    before = old.read_bytes()
    assert_same(load(old), store_with_everything())
    assert old.read_bytes() == before
    assert list(old.parent.iterdir()) == [old]


def test_format_2_opens_whole(tmp_path):
    with StoreFile.open(Path(shutil.copy(SAVED / "version-2.omniplanner", tmp_path)), day(0)) as file:
        assert_same(file.store, store_of_format_2())


def test_opening_format_1_upgrades_it_once_and_keeps_a_copy(old):
    for _ in range(2):
        with StoreFile.open(old, day(0)) as file:
            assert_same(file.store, store_with_everything())
            assert file.last_serial == 7
    assert version(old) == migrations.current_version()
    assert_same(load(old), store_with_everything())
    (kept,) = [backup.path for backup in list_backups(old) if backup.occasion == "before upgrading"]
    query = "SELECT * FROM records ORDER BY 1, 2"
    assert (version(kept), run_sql(kept, query)) == (1, run_sql(SAVED / old.name, query))


def test_a_backup_in_format_1_can_be_restored(old, tmp_path):
    restore(tmp_path / "shop.omniplanner", old)
    assert_same(load(tmp_path / "shop.omniplanner"), store_with_everything())


def test_steps_run_once_and_in_order(old, monkeypatch):
    def step(change):
        return [lambda records: migrations.rewrite(records, "catalogue", change, "budget")]

    later = [step(lambda budget: budget + 0.5), step(lambda budget: 2 * budget)]
    monkeypatch.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS + later)
    for _ in range(2):
        with StoreFile.open(old) as file:
            assert file.store.catalogue.budget == load(old).catalogue.budget == 3002


def test_a_failing_step_leaves_the_file(old, monkeypatch):
    steps = [lambda records: records.pop("catalogue/products"), lambda records: records["store"]["absent"]]
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, steps])
    before = old.read_bytes()
    with pytest.raises(StoreFileError) as caught:
        StoreFile.open(old)
    assert (caught.value.fault, old.read_bytes()) == (Fault.DAMAGED, before)


DIES_WHILE_UPGRADING = """
import os, sys
from pathlib import Path
from omniplanner.workspace.storage import StoreFile, database

def connect(path, connect=database.connect):
    connection = connect(path)
    connection.execute("PRAGMA cache_size = 1")  # so that a half-done upgrade reaches the disk
    connection.set_trace_callback(lambda statement: statement.startswith(sys.argv[2]) and os._exit(9))
    return connection

database.connect = connect
StoreFile.open(Path(sys.argv[1]))
"""


@pytest.mark.parametrize("moment", ["BEGIN IMMEDIATE", "PRAGMA user_version =", "COMMIT"])
def test_a_kill_during_the_upgrade_leaves_format_1_whole(tmp_path, moment):
    path = Path(shutil.copy(SAVED / "version-1-shop.omniplanner", tmp_path))
    whole = load(path)
    command = [sys.executable, "-c", DIES_WHILE_UPGRADING, str(path), moment]
    assert subprocess.run(command, cwd=Path(__file__).parents[2], check=False).returncode == 9
    assert_same(load(path), whole)
    assert version(path) == 1
    StoreFile.open(path).close()
    assert_same(load(path), whole)


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """An upgraded store in a folder with its exports, which it names by relative paths."""
    shutil.copytree(SAVED / "version-1-shop", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    path = Path(shutil.copy(SAVED / "version-1-shop.omniplanner", tmp_path))
    StoreFile.open(path).close()
    return load(path)


def test_a_shop_of_format_1_opens_whole(shop):
    assert list(shop.products) == ["tea", "jam", "mug", "0017"]
    assert {(each.sku, each.quantity, each.number) for each in shop.site.orders} == {
        ("tea", 24, "PO-0001"),
        ("jam", 20, "PO-0001"),
        ("mug", 10, ""),
    }
    assert placed_order(shop.site.purchase_orders["PO-0001"]).goods == 126
    assert shop.site.receipts == {"tea": (Receipt(24, day(2)),)}
    assert shop.site.overrides == {"mug": Override(day(2), 7, 3)}
    assert shop.products["tea"].typed == {"case_pack": 6}
    assert shop.products["0017"].unreadable["price"].cell == "D5"
    assert (
        len(shop.site.sales),
        len(shop.memory.mappings),
        len(shop.catalogue.events),
        shop.catalogue.budget,
    ) == (28, 2, 1, 500)
    assert [problem.cell for problem in shop.problems if is_omission(problem)] == ["A4"]


def test_a_shop_of_format_1_refreshes_with_its_column_choices(shop):
    products = Path("products.csv")
    products.write_bytes(products.read_bytes().replace(b"9,4,12", b"9,4,11"))
    for path in Path().glob("*.csv"):
        os.utime(path, (morning(2).timestamp(),) * 2)
    store, _ = read_again(shop, day(2))
    assert store.products["mug"].read["on_hand"] == 11
    assert (store.site.orders, store.site.receipts, store.site.overrides) == (
        shop.site.orders,
        shop.site.receipts,
        shop.site.overrides,
    )
    assert store.site.sales.online.sum() == shop.site.sales.online.sum() > 0


def test_errors_without_a_code_neither_stop_a_refresh_nor_count_as_new(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Products"
    for row in (("SKU", "Price", "Cost", "On hand"), ("A", 5, 2, 10), ("B", "ask", 2, 10)):
        book.active.append(row)
    book.create_sheet("Sales").append(("SKU", "Remark"))
    book["Sales"].append(("A", "a sheet that is refused"))
    book.save(tmp_path / "shop.xlsx")
    store = new_store(Sources((tmp_path / "shop.xlsx",)), date.today())
    uncoded = tuple(replace(each, finding=UNCODED(text=each.message)) for each in store.problems)
    assert sum(each.severity == "error" for each in uncoded) == 2
    _, report = read_again(replace(store, problems=uncoded), date.today())
    assert not [each for each in report.problems if each.severity == "error"]


def test_a_shop_of_format_2_with_two_tills_opens_whole_and_refreshes(tmp_path, monkeypatch):
    shutil.copytree(SAVED / "version-2-shop", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    path = Path(shutil.copy(SAVED / "version-2-shop.omniplanner", tmp_path))
    StoreFile.open(path).close()
    shop = load(path)
    assert shop.memory.sources.tables == {
        kind: Path(f"{name}.csv") for kind, name in [("orders", "orders"), ("sales", "till"), ("kits", "kits")]
    }
    assert (len(shop.memory.mappings), len(shop.site.orders), shop.site.sales.store.sum()) == (4, 3, 128)
    assert [each.code for each in shop.problems] == [
        "not_a_number",
        "not_a_number",
        "row_for_unknown_product",
        "sales_match_no_product",
    ]
    assert "“ask”" in shop.products["0017"].unreadable["price"].message
    assert shop.problems[2].finding.remark == "Correct the SKU, or add the product."
    # The record does not say so, but jam has no Cost.
    assert [(line.sku, line.guessed) for line in shop.site.purchase_orders["PO-0001"].lines] == [
        ("tea", False),
        ("jam", True),
    ]

    products = Path("products.csv")
    products.write_bytes(products.read_bytes().replace(b"9,4,12", b"9,4,11"))
    for each in Path().glob("*.csv"):
        os.utime(each, (morning(1).timestamp(),) * 2)
    store, _ = read_again(shop, day(1))
    assert store.products["mug"].read["on_hand"] == 11
    assert (set(store.site.orders), store.site.sales.store.sum()) == (set(shop.site.orders), 128)
    with StoreFile.open(path) as file:
        file.save(store)
    assert_same(load(path), store.with_site(estimates={}))


def test_a_problem_of_format_2_gains_the_figure_that_its_wording_needs():
    kind = {"code": "figures_replaced", "heading": "Figures replaced", "wording": "{file} changes {changes}."}
    finding = {"kind": kind, "figures": [["file", "a.csv"], ["changes", "3 prices"]]}
    records = defaultdict(dict, store={"problems": encode([{"severity": "warning", "finding": finding}])})
    migrations.upgrade(records, 2)
    assert store_from(records).problems[0].message.startswith("a.csv changes 3 prices.")


@pytest.mark.parametrize("code", ["repeated_event", "order_status_ignored", "stock_expired"])
def test_a_problem_of_format_2_whose_kind_has_changed_keeps_its_sentence(code, tmp_path):
    kind = {"code": code, "heading": "Orders", "wording": "It counts in {rows:# row} from {start}."}
    finding = {"kind": kind, "figures": [["rows", 2], ["start", "2027-01-04"]]}
    records = defaultdict(dict, store={"problems": encode([{"severity": "warning", "finding": finding}])})
    migrations.upgrade(records, 2)
    StoreFile.create(tmp_path / "shop.omniplanner", store_from(records)).close()
    (problem,) = load(tmp_path / "shop.omniplanner").problems
    assert (problem.code, problem.kind.heading) == (code, "Orders")
    assert problem.message == "It counts in 2 rows from 2027-01-04."


def test_a_file_that_an_older_release_has_open_is_not_upgraded(old):
    before = old.read_bytes()
    with closing(sqlite3.connect(f"{old}-lock", isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StoreFileError) as caught:
            StoreFile.open(old)
    assert (caught.value.fault, old.read_bytes()) == (Fault.IN_USE, before)
    StoreFile.open(old).close()


def test_a_layout_as_format_2_and_the_preferences_keep_it_still_loads():
    text = '{"choices":{"kind":"sales","columns":{"units":"N"}},"names":["s.csv"],"confirmed":true}'
    layout = KnownLayout(Choices(TableKind.SALES, columns={"units": "N"}), ("s.csv",), confirmed=True)
    assert builder(KnownLayout)(json.loads(text)) == layout
