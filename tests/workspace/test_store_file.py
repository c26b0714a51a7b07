import json
import os
import random
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.memory import SalesSource
from omniplanner.domain.offers import BoughtFrom, Offer, Terms
from omniplanner.domain.problems import Problem, Severity
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.table.time_zones import TIMES_IN_UTC
from omniplanner.workspace import storage
from omniplanner.workspace.storage import Fault, StoreFile, StoreFileError, database, list_backups, load
from omniplanner.workspace.storage.records import changes
from tests.workspace import examples
from tests.workspace.examples import assert_same, day, opened, ordered


def store_with_everything():
    """Also has values in the fields that format 2 lacks, so that the tests below save and load those too."""
    store = examples.store_of_format_2().with_memory(
        count_times={"count.csv": examples.morning(1)}, kept_counts={"tea": examples.morning(0)}
    )
    offer = Offer("Quick", Terms({"cost": 2.5, "lead_time": 1}, {"case_pack": 6}), ((50, 2.2),), "quick.csv")
    store = store.with_catalogue(offers={"tea": (offer,)})
    store = store.with_site(bought_from={"tea": BoughtFrom(day(2), "Quick")})
    return store.with_site(name="Quay", products={"tea": Inputs({"owed": 2.0})}).with_site_memory(
        sales_sources=(SalesSource(("till.csv",), "Square", (2**50,)), SalesSource(("stall.csv",))),
        source_sales=(examples.sales_of(("tea", -2, 3)), examples.sales_of(("0017", -1, 0.25))),
    )


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "Café #1 50%.omniplanner"
    StoreFile.create(path, store_with_everything()).close()
    return path


@contextmanager
def refused(path, *faults):
    before = path.read_bytes()
    with pytest.raises(StoreFileError) as caught:
        yield
    assert caught.value.fault in faults
    assert caught.value.problem.file == path.name
    assert path.read_bytes() == before


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def rewrite(path, section, key, change):
    with closing(database.connect(path)) as connection:
        value = json.loads(database.read(connection, path)[section].get(key, b"null"))
        database.write(connection, [(section, key, json.dumps(change(value)).encode())])


def test_the_example_uses_every_field():
    store = store_with_everything()
    parts = (store, store.catalogue, store.site, store.memory, store.site.memory)
    unused = [name for part in parts for name, value in vars(part).items() if value == vars(type(part)())[name]]
    of_chains = [
        "settings",
        "transfer_overrides",
        "sent",
        "cancelled_transfers",
        "record",  # see test_counts
        "laid",
        "came_orders",  # see test_nothing_is_lost
        "promised",  # see test_combinations
        "file_transfers",
        "falls",
    ]
    assert [name for name in unused if name not in of_chains] == [
        "estimates",
        "sales_tables",
    ]  # see test_transfers


def test_everything_comes_back_from_one_file(path):
    assert_same(load(path), store_with_everything())
    assert list(path.parent.iterdir()) == [path]


def test_a_missing_field_takes_its_default(path):
    run_sql(path, "DELETE FROM records WHERE section = 'sites/0/receipts' OR key IN ('receipts', 'budget')")
    rewrite(path, "sites/0/overrides", "tea", lambda override: {"day": override["day"]})
    whole = store_with_everything()
    overrides = {**whole.site.overrides, "tea": replace(whole.site.overrides["tea"], order=None)}
    with StoreFile.open(path) as file:
        assert_same(file.store, whole.with_catalogue(budget=None).with_site(receipts={}, overrides=overrides))
        file.save(file.store.with_site(receipts=whole.site.receipts))
    assert load(path).site.receipts == whole.site.receipts


def test_a_field_at_its_default_has_no_record_so_that_older_versions_can_open_the_file(path):
    with StoreFile.open(path) as file:
        file.save(Store())
    assert run_sql(path, "SELECT key FROM records WHERE section NOT IN ('letters', 'file')") == []


def test_a_problem_is_saved_without_its_wording_and_worded_in_a_new_process(tmp_path):
    problem = Problem(
        Severity.NOTE,
        TIMES_IN_UTC(**dict.fromkeys(re.findall(r"{(\w+)", TIMES_IN_UTC.wording), 3)).adding("Ask."),
    )
    path = tmp_path / "shop.omniplanner"
    StoreFile.create(path, Store(problems=(problem,))).close()
    assert TIMES_IN_UTC.heading.encode() not in path.read_bytes()
    code = "import sys, pathlib, omniplanner.workspace.storage as s\n"
    code += "print(ascii(s.load(pathlib.Path(sys.argv[1])).problems))"
    shown = subprocess.check_output(
        [sys.executable, "-c", code, path], cwd=Path(__file__).parents[2], text=True
    )
    assert shown.strip() == ascii((problem,))


@pytest.mark.parametrize(("code", "heading"), [("odd_rows", "Odd rows"), ("uncoded", "Other problems")])
def test_a_problem_whose_code_or_figures_have_changed_still_shows_them(path, code, heading):
    finding = {"kind": code, "figures": [["first_row", 7], ["name", "{x}"]], "remark": "Ask."}
    rewrite(path, "store", "problems", lambda _: [{"severity": "error", "finding": finding, "cell": "A7"}])
    with StoreFile.open(path) as file:
        (problem,) = file.store.problems
        file.save(replace(file.store, problems=(problem, problem)))
    assert (problem.code, problem.cell) == (code, "A7")
    assert problem.message == f"{heading} (first row: 7; name: {{x}}). Refresh to see the whole message. Ask."
    assert load(path).problems == (problem, problem)


def test_a_commit_is_flushed_out_of_the_drives_cache(path):
    with StoreFile.open(path) as file:
        assert file._connection.execute("PRAGMA fullfsync").fetchall() == [(1,)]


def test_one_edit_writes_one_product():
    store = store_with_everything()
    written = [change[:2] for change in changes(store, store.with_typed(["tea"], "price", 6.0))]
    assert [each for each in written if each[0] != "letters"] == [("catalogue/products", "tea")]
    assert list(changes(store, store.with_site(estimates={"tea": {"store_demand": 1.0}}))) == []


def test_any_walk_through_edits_and_undos_is_saved(path):
    chance, history = random.Random(1), [store_with_everything(), Store(), opened(sold=[1, 2])]
    with StoreFile.open(path) as file:
        for step in range(60):
            store = chance.choice(history)
            products = [*store.products.items(), (f"new {step}", Inputs(typed={"price": float(step)}))]
            products = chance.sample(products, chance.randint(0, len(products)))
            history.append(chance.choice([store, store.with_catalogue(products=dict(products))]))
            file.save(history[-1])
            assert_same(load(path), history[-1])


def test_saving_from_many_threads(path):
    with StoreFile.open(path) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.save, [file.store.with_typed(["tea"], "price", float(n)) for n in range(20)]))
        list(pool.map(lambda serial: file.save(file.store, serial), range(30)))
        assert file.last_serial == 29
        assert_same(load(path), file.store)


def test_a_full_disk_loses_nothing_and_saving_again_works(path):
    with StoreFile.open(path) as file:
        large = file.store.with_catalogue(budget=1.0).with_typed(["tea"], "name", "x" * 100_000)
        file._connection.execute("PRAGMA max_page_count = 1")
        with refused(path, Fault.FULL):
            file.save(large)
        file._connection.execute("PRAGMA max_page_count = 10000")
        file.save(large)
    assert_same(load(path), large)


def test_an_order_number_is_not_reused_after_undo_restart_or_restore(tmp_path):
    path, store = tmp_path / "shop.omniplanner", opened()
    with StoreFile.create(path, store) as file:
        file.back_up(day(0))
        file.save(ordered(store))
        file.save(store)
    with StoreFile.open(path, day(1)) as file:
        assert file.last_serial == 1
        file.save(store, last_serial=2)
    storage.restore(path, list_backups(path)[-1].path)
    with StoreFile.open(path, day(1)) as file:
        assert file.last_serial == 2


@pytest.mark.parametrize("opener", [load, StoreFile.open])
class TestRefusals:
    @pytest.mark.parametrize("content", [b"", b"SKU,Price\n" * 50, b"SQLite format 3\0"])
    def test_not_a_store(self, path, opener, content):
        path.write_bytes(content)
        with refused(path, Fault.NOT_A_STORE):
            opener(path)

    def test_another_programs_database(self, path, opener):
        run_sql(path, "PRAGMA application_id = 7")
        with refused(path, Fault.NOT_A_STORE):
            opener(path)

    def test_newer(self, path, opener):
        run_sql(path, "PRAGMA user_version = 99")
        with refused(path, Fault.NEWER):
            opener(path)
        assert list(path.parent.iterdir()) == [path]

    @pytest.mark.parametrize(
        "damage", [lambda data: data[: len(data) // 2], lambda data: data.replace(b"34.0", b"94.0")]
    )
    def test_damaged(self, path, opener, damage):
        path.write_bytes(damage(path.read_bytes()))
        with refused(path, Fault.DAMAGED):
            opener(path)
        assert list_backups(path) == []

    @pytest.mark.parametrize(
        ("section", "key", "change"),
        [
            ("store", "robots", lambda _: 1),
            ("robots", "one", lambda _: 1),
            ("file", "robots", lambda _: 1),
            ("sites/0/sales", "robots", lambda _: 1),
            ("catalogue", "web_shop", lambda _: "run by robots"),
            ("sites/0", "orders", lambda orders: [{**orders[0], "robot": 1}]),
            ("sites/0/overrides", "tea", lambda override: {**override, "robot": 1}),
            ("catalogue/products", "tea", lambda parts: [{"robots": 1}, *parts[1:]]),
            ("catalogue/suppliers", "Leaf", lambda parts: [{}, {"robots": 1}, *parts[2:]]),
            ("catalogue/products", "0017", lambda parts: [{}, {}, {"robots": parts[2]["price"]}, []]),
            ("catalogue/products", "tea", lambda parts: [*parts[:4], {"robots": 1}]),
        ],
    )
    def test_an_unknown_name_is_from_a_newer_version(self, path, opener, section, key, change):
        rewrite(path, section, key, change)
        with refused(path, Fault.NEWER):
            opener(path)

    @pytest.mark.parametrize("orders", [[{"sku": "tea"}], [7], None])
    def test_a_record_of_the_wrong_shape(self, path, opener, orders):
        rewrite(path, "sites/0", "orders", lambda _: orders)
        with refused(path, Fault.DAMAGED):
            opener(path)

    def test_a_lost_list_of_keys(self, path, opener):
        run_sql(path, "DELETE FROM records WHERE section = 'catalogue' AND key = 'products'")
        with refused(path, Fault.DAMAGED):
            opener(path)

    def test_a_lost_count_of_tills(self, path, opener):
        run_sql(path, "DELETE FROM records WHERE key = 'source_sales'")
        with refused(path, Fault.DAMAGED):
            opener(path)

    def test_a_lost_record(self, path, opener):
        run_sql(path, "DELETE FROM records WHERE section = 'catalogue/products' AND key = 'tea'")
        with refused(path, Fault.DAMAGED):
            opener(path)

    def test_absent(self, tmp_path, opener):
        with pytest.raises(StoreFileError, match="not there"):
            opener(tmp_path / "gone.omniplanner")
        assert list(tmp_path.iterdir()) == []


def test_a_changed_byte_never_gives_another_store(path):
    whole, chance, noticed = path.read_bytes(), random.Random(2), 0
    for place in chance.sample([place for place, byte in enumerate(whole) if byte], 400):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << chance.randrange(8)]) + whole[place + 1 :])
        try:
            assert_same(load(path), store_with_everything())
        except StoreFileError:
            noticed += 1
    assert noticed > 200


def test_a_read_only_file_can_be_loaded_but_not_opened(path):
    path.chmod(0o444)
    with refused(path, Fault.READ_ONLY):
        StoreFile.open(path)
    assert load(path).catalogue.budget == 1500.5


def test_an_open_file_can_be_loaded_but_not_opened_replaced_or_restored(path):
    with StoreFile.open(path):
        for attempt in (
            lambda: StoreFile.open(path),
            lambda: StoreFile.create(path, Store(), overwrite=True),
            lambda: storage.restore(path, list_backups(path)[0].path),
        ):
            with refused(path, Fault.IN_USE):
                attempt()
        assert load(path).catalogue.budget == 1500.5
    StoreFile.open(path).close()


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be moved")
def test_a_file_that_is_moved_while_open_is_not_saved_into_the_void(path):
    with StoreFile.open(path) as file:
        path.rename(path.with_name("elsewhere"))
        with pytest.raises(StoreFileError, match="not there"):
            file.save(Store())


def test_creating_never_destroys_a_file(path):
    with refused(path, Fault.EXISTS):
        StoreFile.create(path, Store())
    StoreFile.create(path, Store(), overwrite=True).close()
    assert load(path) == Store()
    assert_same(load(list_backups(path)[0].path), store_with_everything())
    with pytest.raises(StoreFileError, match="folder exists"):
        StoreFile.create(path.parent / "nowhere" / "a.omniplanner", Store())


def test_is_store_file(path, tmp_path):
    (tmp_path / "a.csv").write_text("SKU\n")
    assert storage.is_store_file(Path(shutil.copy(path, tmp_path / "renamed.bak")))
    assert storage.is_store_file(tmp_path / "ABSENT.OMNIPLANNER")
    assert not any(map(storage.is_store_file, [tmp_path / "a.csv", tmp_path / "absent.csv", tmp_path]))


def test_backups_keep_two_weeks_and_the_first_of_twelve_months(path):
    with StoreFile.open(path, day(0)) as file:
        notes = list_backups(path)[0].path.with_name("my notes.omniplanner")
        notes.touch()
        for number in [*range(7, 420, 7), *range(420, 440)]:
            file.back_up(day(number))
    days = [backup.day for backup in list_backups(path)]
    assert days[:14] == [day(number) for number in range(439, 425, -1)]
    assert len(days[14:]) == len({(each.year, each.month) for each in days[14:]}) == 12
    assert all(each.day <= 7 for each in days[14:])
    assert notes.exists()


def test_the_days_backup_is_the_store_as_it_was_first_opened(path):
    for budget in (1.0, 2.0):
        with StoreFile.open(path, day(0)) as file:
            file.save(file.store.with_catalogue(budget=budget))
    assert [load(backup.path).catalogue.budget for backup in list_backups(path)] == [1500.5]


def test_a_backup_that_fails_is_a_warning(path):
    path.with_name(f"{path.stem} backups").touch()
    with StoreFile.open(path) as file:
        assert "backup could not be made" in file.problems[0].message


def test_restoring_keeps_the_damaged_file(path):
    StoreFile.open(path, day(0)).close()
    path.write_bytes(b"damaged")
    storage.restore(path, list_backups(path)[0].path, day(1))
    assert_same(load(path), store_with_everything())
    damaged = list_backups(path)[0]
    assert (damaged.occasion, damaged.path.read_bytes()) == ("before restoring", b"damaged")
    with pytest.raises(StoreFileError):
        storage.restore(path, damaged.path)
    assert_same(load(path), store_with_everything())


WRITER = """
import sys
from dataclasses import replace
from pathlib import Path
from omniplanner.workspace.storage import StoreFile

file = StoreFile.open(Path(sys.argv[1]))
file._connection.execute("PRAGMA cache_size = 2")  # so that half-done saves reach the disk
while True:
    step = file.store.catalogue.budget + 1
    file.save(file.store.with_typed(file.store.products, "price", step).with_catalogue(budget=step))
    print(step, flush=True)
"""


def test_killing_the_writer_at_any_moment_loses_nothing_that_was_confirmed(tmp_path):
    path, chance = tmp_path / "shop.omniplanner", random.Random(3)
    products = {str(number): Inputs({"name": "x" * 200}) for number in range(300)}
    StoreFile.create(path, Store.of(products, budget=0.0)).close()
    for attempt in range(12):
        command = [sys.executable, "-c", WRITER, str(path)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as writer:
            try:
                first = writer.stdout.readline()
                with pytest.raises(StoreFileError, match="open in another"):
                    StoreFile.open(path)
                time.sleep(chance.uniform(0, 0.05))
            finally:
                writer.kill()
            confirmed = float((first + writer.stdout.read()).split()[-1])
        if attempt % 2:
            StoreFile.open(path).close()
        store = load(path)
        assert store.catalogue.budget in (confirmed, confirmed + 1)
        assert {inputs.typed["price"] for inputs in store.products.values()} == {store.catalogue.budget}
