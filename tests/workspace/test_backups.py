"""Backups under a wrong clock, and what a kill leaves behind."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from omniplanner.domain.store import Store
from omniplanner.workspace.storage import StoreFile, list_backups, load, move_backups
from tests.workspace.examples import day


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "shop.omniplanner"
    StoreFile.create(path, Store.of(budget=0.0)).close()
    return path


def work_on(path, days):
    """Each morning's backup has a budget that counts the mornings before it."""
    for number in days:
        with StoreFile.open(path, day(number)) as file:
            file.back_up(day(number))
            file.save(file.store.with_catalogue(budget=file.store.catalogue.budget + 1))


def budgets(path):
    return [load(backup.path).catalogue.budget for backup in list_backups(path)]


@pytest.mark.parametrize("jump", [-9000, -365, -10, -2, 365, 9000])
def test_each_morning_is_backed_up_while_the_clock_is_wrong_and_after(path, jump):
    days = [*range(16), *range(16 + jump, 32 + jump), *range(32, 36)]
    for done, number in enumerate(days):
        work_on(path, [number])
        assert load(list_backups(path)[0].path).catalogue.budget == done
    assert budgets(path)[:14] == list(range(35, 21, -1))
    assert len(budgets(path)) <= 14 + 3
    assert 0 in budgets(path)  # its month's first


def test_a_clock_that_starts_from_the_same_date_every_morning(path):
    for _ in range(3):
        os.utime(path, (time.time() + 8 * 3600,) * 2)  # last saved in the evening
        StoreFile.open(path, day(0)).close()
        work_on(path, [0])
    assert budgets(path) == [2, 1, 0]


def test_backups_of_unknown_order_never_push_out_a_new_one(path):
    work_on(path, range(400, 415))
    list_backups(path)[0].path.with_name("order.txt").unlink()
    work_on(path, [0, 1])
    assert budgets(path)[:4] == [16, 15, 14, 13]


def test_the_order_follows_a_store_that_moves(path):
    work_on(path, [5, 6, 5, 0])
    move_backups(path, path.with_stem("new"))
    assert budgets(path.with_stem("new")) == [3, 2, 1, 0]
    assert not path.with_name("shop backups").exists()


DIES_BEFORE_THE_RENAME = """
import os, sys
from pathlib import Path
from omniplanner.workspace.storage import StoreFile, load

path = Path(sys.argv[1])
Path.replace = lambda draft, target: os._exit(9)
{}
"""


@pytest.mark.parametrize("action", ["StoreFile.open(path)", "StoreFile.create(path, load(path), True)"])
def test_opening_removes_the_drafts_that_a_kill_left(path, action):
    command = [sys.executable, "-c", DIES_BEFORE_THE_RENAME.format(action), str(path)]
    assert subprocess.run(command, cwd=Path(__file__).parents[2], check=False).returncode == 9
    assert list(path.parent.rglob("*.tmp"))
    StoreFile.open(path, day(0)).close()
    left = {each.name for each in path.parent.rglob("*") if each.suffix != ".tmp" or os.name != "nt"}
    assert left == {"shop.omniplanner", "shop backups", "order.txt", "shop 2027-01-04.omniplanner"}
