"""A refresh keeps past sales, open orders, learnt values and the newest count, or asks."""

import json
import os
import random
from datetime import timedelta
from pathlib import Path

import pytest

from omniplanner.cli import main
from omniplanner.domain.sources import Sources
from omniplanner.workspace.loading import read_files
from omniplanner.workspace.refreshing.sales_overlap import total_units
from omniplanner.workspace.storage import StoreFile, load
from tests.workspace.examples import day, morning

STORE = Path("shop.omniplanner")
STOCK = "SKU,Name,Price,Cost,On hand,Store demand,Lead time,Order days"
SHOPIFY = "Name,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Source"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(number, *words, status=0):
        before = STORE.read_bytes() if status else None
        code = main(["refresh", str(STORE), *words, "--date", str(day(number)), "--json"])
        said = " ".join(each["message"] for each in json.loads(capsys.readouterr().out)["problems"])
        assert code == status, said
        assert not status or STORE.read_bytes() == before
        return said

    return run


def saved(name, when, *lines):
    Path(name).write_text("\n".join(lines) + "\n")
    os.utime(name, ((morning(when) if isinstance(when, int) else when).timestamp(),) * 2)
    return name


def stock(when=0, name="stock.csv", **units):
    units = units or {"TEA": 20, "MUG": 20}
    return saved(name, when, STOCK, *(f"{sku},{sku},10,5,{each},5,3,daily" for sku, each in units.items()))


def till(name, when, units, days=60, sku="TEA"):
    """`units` is a number, or gives one for each day's number."""
    rows = ((n, units(n) if callable(units) else units) for n in range(when - days, when))
    return saved(name, when, "Date,SKU,Units", *(f"{day(n)},{sku},{each}" for n, each in rows if each))


def shopify(name, when, wanted=lambda number, order: True):
    rows = (
        f"#{n}-{order},paid,{day(n)} 10:00:00 +0000,1,Tea,10,TEA,{'web' if order < 4 else 'pos'}"
        for n in range(-90, when)
        for order in range(10)
        if wanted(n, order)
    )
    return saved(name, when, SHOPIFY, *rows)


def orders(name, when, *rows):
    return saved(name, when, "SKU,Quantity,Arrives", *(f"{sku},{units},{day(n)}" for sku, units, n in rows))


def sold():
    return total_units(load(STORE).site.sales)


def values(key):
    return {sku: inputs.values.get(key) for sku, inputs in load(STORE).products.items()}


def on_order(store=None):
    return sorted((each.sku, each.quantity) for each in (store or load(STORE)).site.orders)


@pytest.mark.parametrize("name", ["orders_export (1).csv", "orders_export.csv"])
@pytest.mark.parametrize("wanted", [lambda n, order: order == 0 and n % 3 == 0, lambda n, order: order != 5])
def test_a_filtered_download_is_a_question_with_both_totals(run, name, wanted):
    run(0, stock(), shopify("orders_export.csv", 0))
    shopify(name, 1, wanted)
    said = run(1, status=2)
    assert "stays at 900 units" in said and "past-sales=replace" in said
    run(1, "--answer", "past-sales=keep")
    run(1)
    assert sold() == 900
    shopify("orders_export (2).csv", 2)
    run(2)
    assert sold() == 920


def test_a_download_of_one_channel_leaves_the_other(run):
    run(0, stock(), shopify("orders_export.csv", 0))
    shopify("orders_export (1).csv", 1, lambda n, order: order < 4)
    run(1)
    assert sold() == 904


def test_leave_to_shrink_the_past_does_not_hold_for_tomorrows_download(run):
    run(0, stock(), till("sales.csv", 0, 8))
    run(1, till("sales.csv", 1, 4, 61), "--answer", "past-sales=replace")
    assert sold() == 8 + 60 * 4  # the export may have only a part of its first day
    till("sales.csv", 2, 1, 62)
    run(2, status=2)
    run(2, "sales.csv", status=2)


def test_a_cancelled_order_and_late_bookings_raise_no_question(run):
    run(0, stock(), till("monday.csv", 0, lambda n: 8 if n < -3 else 5, 10))
    run(1, till("tuesday.csv", 1, 8, 10))
    run(2, till("wednesday.csv", 2, lambda n: 2 if n == -2 else 8, 10))
    assert sold() == 12 * 8 - 6
    assert [path.name for path in load(STORE).memory.sources.paths] == ["stock.csv", "wednesday.csv"]


@pytest.mark.parametrize("name", ["market-stall.csv", "till-a.csv", "till-a (1).csv"])
@pytest.mark.parametrize(("first", "second"), [(8, 1), (1, 8)])
def test_a_second_till_is_asked_about_once(run, name, first, second):
    run(0, stock(), till("till-a.csv", 0, first))
    till(name, 0, second)
    assert "both count: 540 units" in run(0, name, status=2)
    run(0, name, "--answer", "past-sales=add")
    assert "differ" not in run(0)
    assert sold() == 540
    for number in range(1, 4):
        run(number, till(f"x{number}.csv", number, second, 5))
        run(number, till(f"y{number}.csv", number, first, 20))
        assert sold() == 540 + 9 * number


def test_refresh_finds_the_downloads_of_two_tills_with_one_name(run):
    run(0, stock(), till("sales.csv", 0, 8), till("sales (1).csv", 0, 1))
    till("sales (2).csv", 3, 1, 10), till("sales (3).csv", 3, 8, 30)
    run(3)
    assert sold() == 63 * 9


def test_a_years_export_follows_those_of_its_months(run):
    run(0, stock(), till("november.csv", -30, 8, 30), till("december.csv", 0, 8, 30))
    run(1, till("all.csv", 1, 8, 61))
    run(1)
    assert sold() == 61 * 8


def test_one_export_of_both_tills_counts_once(run):
    run(0, stock(), till("a.csv", 0, 8), till("b.csv", 0, 1))
    run(1, till("both.csv", 1, 9))
    run(1)
    assert sold() == 61 * 9


def test_sales_that_move_to_the_other_channel_count_once(run):
    run(0, stock(), saved("s.csv", 0, "Date,SKU,Units,Channel", *(f"{day(n)},TEA,2,Zed" for n in range(-9, 0))))
    run(0, "s.csv", "--online-channel", "Zed")
    assert (sold(), load(STORE).site.sales.online.sum()) == (18, 18)


@pytest.mark.parametrize("tills", [{"a.csv": 8}, {"a.csv": 8, "b.csv": 1}])
def test_a_store_that_knows_only_the_sum_of_its_tills(run, tills):
    """As those of releases 1.0 and 1.1 do."""
    run(0, stock(), *(till(name, 0, units) for name, units in tills.items()))
    with StoreFile.open(STORE) as file:
        file.save(file.store.with_site_memory(sales_sources=(), source_sales=()))
    for number in (2, 3):
        for name, units in tills.items():
            till(name, number, units, 30 + units)
        run(number)
        assert sold() == (60 + number) * sum(tills.values())


def test_files_beside_a_store_join_its_history_and_orders(run):
    run(0, stock(), till("a.csv", 0, 8), orders("leaf.csv", 0, ("TEA", 60, 2)))
    files = STORE, Path(till("week.csv", 1, 8, 7)), Path(orders("pots.csv", 0, ("MUG", 40, 2)))
    store = read_files(Sources(files)).store
    assert (total_units(store.site.sales), on_order(store)) == (488, [("MUG", 40), ("TEA", 60)])
    assert main(["plan", str(STORE), till("stall.csv", 0, 1), "--date", str(day(0))]) == 2


@pytest.mark.parametrize("option", [(), ("--orders",)])
def test_two_suppliers_lists_stand_side_by_side(run, option):
    run(0, stock(), *option, orders("leaf-orders.csv", 0, ("TEA", 60, 2)))
    run(0, *option, orders("pots-orders.csv", 0, ("MUG", 60, 2)))
    assert on_order() == [("MUG", 60), ("TEA", 60)]
    run(1, *option, orders("tuesday.csv", 1, ("TEA", 50, 2)))
    assert on_order() == [("MUG", 60), ("TEA", 50)]


@pytest.mark.parametrize(("name", "sku"), [("orders.csv", "MUG"), ("other.csv", "TEA")])
@pytest.mark.parametrize(("answer", "units"), [("keep", 100), ("replace", 40)])
def test_a_list_that_would_drop_anothers_orders_is_a_question(run, name, sku, answer, units):
    run(0, stock(), orders("orders.csv", 0, ("TEA", 60, 5)))
    run(1, orders(name, 1, (sku, 40, 9)), status=2)
    run(1, name, "--answer", f"open-orders={answer}")
    run(1)
    assert sum(each for _, each in on_order()) == units


def test_two_lists_of_products_or_costs_stand_side_by_side(run):
    run(0, stock(), saved("leaf.csv", 0, "SKU,Cost", "TEA,3"))
    run(0, saved("pots.csv", 0, "SKU,Cost", "MUG,4"))
    assert values("cost") == {"TEA": 3, "MUG": 4}


def test_a_price_that_was_learnt_from_earlier_sales_stays(run):
    head = "Date,SKU,Units,Unit price"
    saved("stock.csv", 0, "SKU,Name,On hand", "A,Shirt,5", "B,Jeans,5")
    run(0, "stock.csv", saved("sales.csv", 0, head, f"{day(-9)},A,2,50", f"{day(-9)},B,3,90"))
    saved("sales.csv", 1, head, f"{day(0)},A,1,55")
    run(1)
    assert values("price") == {"A": 55, "B": 90}


def test_a_value_stays_until_its_cell_is_emptied_or_its_column_set_aside(run):
    run(0, saved("stock.csv", 0, "SKU,Price,Cost,On hand,Lead time,Discontinued", "TEA,9,4,5,3,yes"))
    saved("stock.csv", 1, "SKU,Price,Cost,On hand,Discontinued", "TEA,9,,4,")
    assert "earlier values stay" in run(1)
    assert "earlier values" not in run(1)
    assert [values(key)["TEA"] for key in ("cost", "lead_time", "discontinued")] == [4, 3, None]
    run(1, "stock.csv", "--column", "Cost=")
    assert values("cost") == {"TEA": None}


@pytest.mark.parametrize("step", [timedelta(days=7), timedelta(seconds=1)])
@pytest.mark.parametrize("name", ["stock-week2.csv", "stock.csv"])
def test_the_newest_count_wins(run, step, name):
    times = [morning(0) + step * number for number in range(4)]
    run(21, stock(times[0], DRILL=2, GLUE=60, SAW=5, TAPE=1, NAIL=1))
    counts = saved("count.csv", times[1], "SKU,Expected,Counted", "DRILL,2,0", "GLUE,60,48")
    run(21, counts, "--column", "On hand=Counted")
    assert list(values("on_hand").values())[:3] == [0, 48, 5]
    saved("count.csv", times[2], "SKU,Expected,Counted", "SAW,5,4")
    for _ in range(2):
        run(21)
        assert list(values("on_hand").values())[:3] == [0, 48, 4]
    for words in ([stock(times[3], name, DRILL=9, GLUE=20, SAW=3, TAPE=1, NAIL=1)], []):
        run(21, *words)
        assert list(values("on_hand").values())[:3] == [9, 20, 3]


def test_an_older_count_that_is_added_later_does_not_win(run):
    run(0, stock(0))
    run(0, saved("count.csv", -7, "SKU,On hand", "TEA,3"))
    assert values("on_hand")["TEA"] == 20


def test_a_refresh_says_when_many_products_lose_their_plan(run, capsys):
    run(0, stock())
    saved("stock.csv", 1, STOCK, "TEA,TEA,#N/A,5,7,5,3,daily", "MUG,MUG,#N/A,5,7,5,3,daily")
    main(["refresh", str(STORE), "--date", str(day(1))])
    assert "2 products left without a plan" in capsys.readouterr().out


def test_a_product_with_a_new_sku_keeps_its_orders_and_sales(run):
    run(0, stock(), till("sales.csv", 0, 8), orders("orders.csv", 0, ("TEA", 60, 5)))
    with StoreFile.open(STORE) as file:
        file.save(file.store.with_typed(["TEA"], "case_pack", 6.0))
    saved("stock.csv", 1, STOCK, "TEA-2,TEA,10,5,12,5,3,daily", "MUG,MUG,10,5,20,5,3,daily")
    till("sales.csv", 1, 8, 5, "TEA-2"), orders("orders.csv", 1, ("TEA-2", 60, 5))
    run(1)
    assert (on_order(), values("case_pack")) == ([("TEA-2", 60)], {"TEA-2": 6, "MUG": None})
    assert (load(STORE).site.sales.skus, sold()) == (("TEA-2",), 61 * 8)


def test_an_answer_that_came_with_the_first_files_is_not_kept_for_later_ones(run):
    run(0, stock(), till("sales.csv", 0, 8), "--answer", "past-sales=replace", "--answer", "other=yes")
    till("sales.csv", 1, 1)
    run(1, status=2)
    assert load(STORE).memory.sources.choices_for(Path("sales.csv").absolute()).answers == {"other": "yes"}


@pytest.mark.parametrize("name", ["{till}.csv", "{till} day {number}x.csv"])
def test_two_tills_that_export_one_day_at_a_time(run, name):
    """Slow sellers often sell the same number in both."""
    draws, skus, total = random.Random(1), [f"P{number}" for number in range(40)], 0
    for number in range(6):
        files = []
        for shop, sizes in (("shop", (1, 1, 2)), ("stall", (0, 1, 1))):
            units = {sku: each for sku in skus if (each := draws.choice(sizes))}
            rows = (f"{day(number - 1)},{sku},{each}" for sku, each in units.items())
            files.append(saved(name.format(till=shop, number=number), number, "Date,SKU,Units", *rows))
            total += sum(units.values())
        for words in [[each] for each in files] if number else [[stock(**dict.fromkeys(skus, 9)), *files]]:
            run(number, *words)
        assert sold() == total


@pytest.mark.parametrize("stall_days", [1, 5])
@pytest.mark.parametrize(("answer", "stall"), [("add", 3), ("replace", 0)])
def test_a_second_till_that_shared_no_day_is_not_overwritten_unasked(run, stall_days, answer, stall):
    run(0, stock(), till("shop.csv", 0, 8))
    run(stall_days, till("stall.csv", stall_days, 3, stall_days))
    assert sold() == 480 + 3 * stall_days
    said = run(7, till("shop.csv", 7, 8), status=2)
    assert f"stall.csv was another till, so both count: {536 + 3 * stall_days} units" in said
    run(7, "shop.csv", "--answer", f"past-sales={answer}")
    assert sold() == 536 + stall * stall_days
    run(8, till("shop.csv", 8, 8))
    assert sold() == 544 + stall * stall_days
    if stall:
        run(8, till("stall.csv", 8, 3, 8))
        assert sold() == 544 + 3 * 8


def test_a_till_that_names_each_export_differently_is_not_asked_about(run):
    run(0, stock(), till("history.csv", 0, 8))
    for number, name in enumerate(["monday.csv", "tuesday.csv", "wednesday.csv"], 1):
        run(number, till(name, number, 8, 1))
    run(4, till("history.csv", 4, 8))
    assert sold() == 64 * 8


@pytest.mark.parametrize("booked", [True, False])
def test_a_listed_order_counts_against_the_monthly_budget_after_it_came(run, capsys, booked):
    def left(number):
        main(["plan", str(STORE), "--date", str(day(number)), "--default", "Monthly budget=2000", "--json"])
        problems = json.loads(capsys.readouterr().out)["problems"]
        return next(each["message"] for each in problems if each["code"].endswith("monthly_budget"))

    run(0, stock(), orders("orders.csv", 0, ("TEA", 100, 3), ("MUG", 10, 20)))
    assert "1,450.00 left" in left(0)
    orders("orders.csv", 4, ("MUG", 10, 20))
    stock(4, TEA=100 if booked else 1, MUG=1)
    for _ in range(2):
        run(4)
        assert on_order() == [("MUG", 10)] and "1,450.00 left" in left(4)
    assert "2,000.00 left" in left(31)
