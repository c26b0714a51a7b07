import json
import os
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from omniplanner.cli import main
from omniplanner.workspace.storage import StoreFile, load
from tests.workspace.examples import day, morning, ordered

STORE = Path("shop.omniplanner")
SAVED = Path(__file__).parents[1] / "workspace" / "saved"
HEAD = "SKU,Price,Cost,On hand,Store demand,Lead time,Order days\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(number, *words, command="refresh", store=STORE):
        status = main([command, str(store), *map(str, words), "--date", str(day(number)), "--json"])
        result = json.loads(capsys.readouterr().out)
        return result | {"status": status, "said": " ".join(each["message"] for each in result["problems"])}

    return run


def export(name, text, when):
    Path(name).write_text(text)
    os.utime(name, ((morning(when) if isinstance(when, int) else when).timestamp(),) * 2)
    return name


def stock(when, name="stock.csv", **units):
    return export(name, HEAD + "".join(f"{sku},5,2,{each},3,2,Mon\n" for sku, each in units.items()), when)


def on_hand():
    return {sku: inputs.values.get("on_hand") for sku, inputs in load(STORE).products.items()}


def test_a_store_is_made_and_then_follows_the_newest_download(run):
    made = run(0, stock(0, tea=10, jam=5))
    assert (made["status"], made["created"], made["new"], made["said"]) == (0, True, ["tea", "jam"], "")
    stock(1, "stock (1).csv", tea=90, mug=1)
    result = run(1)
    assert (result["created"], result["counted_at"]) == (False, "2027-01-05T07:00:00")
    assert (result["new"], result["missing"]) == (["mug"], ["jam"])
    assert result["jumps"] == [{"sku": "tea", "key": "on_hand", "old": 10, "new": 90}]
    assert on_hand() == {"tea": 90, "mug": 1, "jam": None}


def test_the_table_names_what_changed(run, capsys):
    run(0, stock(0, tea=10))
    assert main(["refresh", str(STORE), stock(1, tea=90), "--date", str(day(1))]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "Refreshed with the stock of 2027-01-05 07:00: 1 large jump."
    assert lines[-1].split() == ["Large", "jump", "tea", "On", "hand:", "10", "to", "90"]


@pytest.mark.parametrize("option", [(), ("--orders",)])
@pytest.mark.parametrize("again", [(), ("--orders",)])
def test_a_file_takes_the_place_of_the_one_with_its_headers(run, option, again):
    listed = "SKU,Quantity,Arrives\ntea,{},2027-01-20\n"
    run(0, stock(0, tea=10), *option, export("open.csv", listed.format(6), 0))
    for name in ("stock.csv", "open.csv"):
        Path(name).unlink()
    result = run(1, stock(1, "till.csv", tea=7), *again, export("due.csv", listed.format(8), 1))
    assert [Path(name).name for name in result["files"]] == ["till.csv", "due.csv"]
    assert (on_hand(), [order.quantity for order in load(STORE).site.orders]) == ({"tea": 7}, [8])


def test_options_are_remembered_and_hold_only_for_the_files_beside_them(run):
    run(
        0,
        export("stock.csv", "SKU,Price,Left\ntea,1.250,10\n", 0),
        "--column",
        "On hand=Left",
        "--decimal",
        ".",
    )
    run(0, export("costs.csv", "SKU;Cost\ntea;1,125\n", 0), "--decimal", "comma", "--default", "Lead time=4")
    export("stock.csv", "SKU,Price,Left\ntea,1.250,7\n", 1)
    assert run(1)["status"] == 0
    store = load(STORE)
    assert store.products["tea"].read == {"sku": "tea", "price": 1.25, "on_hand": 7, "cost": 1.125}
    assert store.catalogue.settings.values == {"lead_time": 4}
    assert "no column “Nope”" in run(1, "stock.csv", "--column", "On hand=Nope")["said"]


def test_a_new_channel_is_news_until_it_is_placed(run):
    sales = "Date,SKU,Units,Channel\n2027-01-02,tea,1,Till\n2027-01-03,tea,2,{}\n"
    run(0, stock(0, tea=10), "--sales", export("sales.csv", sales.format("Zed"), 0), "--online-channel", "Zed")
    export("sales.csv", sales.format("Yon"), 0)
    for words in ((), ("sales.csv",), ()):
        assert "“Yon” is new" in run(0, *words)["said"]
    run(0, "sales.csv", "--online-channel", "Yon")
    assert "is new" not in run(0)["said"]


def test_what_the_window_would_ask_is_a_warning(run):
    assert (
        "no Lead time for 1 product" in run(0, export("stock.csv", "SKU,Price,On hand\ntea,5,1\n", 0))["said"]
    )
    run(0, stock(0, tea=10))
    with StoreFile.open(STORE) as file:
        file.save(ordered(file.store, 24))
    result = run(3, stock(3, tea=14))
    assert result["status"] == 0 and list(load(STORE).site.unclear) == ["tea"]
    assert [each["severity"] for each in result["problems"] if each["sku"] == "tea"] == ["warning"]


def test_a_refusal_changes_nothing(run):
    assert "is not there" in run(0)["said"] and not STORE.exists()
    run(1, stock(1, tea=10))
    other = export("other.csv", "SKU,Price,On hand\npen,1,1\n", 2)
    for words, reason in [(["absent.csv"], "absent.csv"), ([other], "other products"), ([STORE], "one store")]:
        result = run(2, *words)
        assert result["status"] == 2 and reason in str(result["problems"])
    assert "Name the store file first" in run(2, other, store="stock.csv")["said"]
    with StoreFile.open(STORE):
        assert "open in another window" in run(2, stock(2, tea=1))["said"]
    assert on_hand() == {"tea": 10}


def test_an_older_export_is_taken_only_when_vouched_for(run):
    run(1, stock(1, tea=10))
    assert "--newest" in run(2, stock(datetime(2027, 1, 1), tea=7))["said"] and on_hand() == {"tea": 10}
    assert run(2, "--newest")["counted_at"] >= "2027-01-06" and on_hand() == {"tea": 7}


@pytest.mark.parametrize("first", [True, False])
def test_an_export_dated_a_year_ahead_neither_blocks_later_ones_nor_stays_fresh(run, first):
    now = datetime.now()
    today = (now.date() - day(0)).days
    if not first:
        run(today, stock(now - timedelta(1), tea=12))
    assert "Check the clock" in run(today, stock(now + timedelta(365), "stock (1).csv", tea=10))["said"]
    assert "3 days before this plan" in run(today + 3, command="plan")["said"]
    assert "3 days before this plan" in run(today + 3)["said"]
    stock(datetime.now() + timedelta(seconds=5), "stock (2).csv", tea=7)
    assert (run(today)["status"], on_hand()) == (0, {"tea": 7})


def test_a_store_that_a_wrong_clock_dated_ahead_warns_and_recovers(run):
    now = datetime.now()
    today = (now.date() - day(0)).days
    run(today + 365, stock(today + 365, tea=10))
    assert "yet to come" in run(today, command="plan")["said"]
    result = run(today, stock(now, tea=7))
    assert (result["status"], result["said"], on_hand()) == (0, "", {"tea": 7})
    assert result["counted_at"] == now.isoformat(timespec="seconds")


@pytest.mark.parametrize("name", ["products.csv", "today.csv"])
def test_a_store_of_format_1_refreshes_and_keeps_orders_receipts_and_overrides(run, name):
    shutil.copytree(SAVED / "version-1-shop", ".", dirs_exist_ok=True)
    shutil.copy(SAVED / "version-1-shop.omniplanner", STORE)
    before = load(STORE)
    text = Path("products.csv").read_text(encoding="utf-8").replace("9,4,12", "9,4,11")
    result = run(2, export(name, text, 2))
    store = load(STORE)
    assert (len(result["files"]), on_hand()["mug"]) == (3, 11)
    for part in ("budget", "events"):
        assert getattr(store.catalogue, part) == getattr(before.catalogue, part) and getattr(
            store.catalogue, part
        )
    for part in ("orders", "purchase_orders", "receipts", "overrides"):
        assert getattr(store.site, part) == getattr(before.site, part) and getattr(store.site, part)


def test_questions_about_listed_orders_are_printed(run, capsys):
    def listed(when, row):
        return export("open orders.csv", f"SKU,Quantity,Arrives\njam,5,2027-02-01\n{row}", when)

    def printed(number):
        assert main(["refresh", str(STORE), "--date", str(day(number))]) == 0
        return "".join(capsys.readouterr())

    run(0, stock(0, tea=10, jam=5), listed(0, ""))
    with StoreFile.open(STORE) as file:
        file.save(ordered(file.store, 60))
    stock(1, tea=7, jam=4), listed(1, "tea,48,2027-01-12")
    assert "Is that your order of 60" in printed(1)
    assert "order_may_repeat" in [each["code"] for each in run(1)["problems"]]
    listed(1, "tea,60,2027-01-06")
    run(1)
    listed(1, "")
    assert "Are they still coming?" in printed(1)
