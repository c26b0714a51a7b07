"""Running out of memory, and what the exit status of a refresh says about the store."""

import errno
import io
import json
import os
import threading
from contextlib import redirect_stdout

import pytest

from omniplanner.cli import main, refresh
from omniplanner.planning import workers
from omniplanner.workspace.storage import load, store_file

FAULTS = [
    MemoryError(),
    OSError(errno.ENOMEM, "No room"),
    ImportError("x.so: failed to map segment from shared object"),
]


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def outcome(capsys, *words):
    status = main([*words, "--json"])
    return status, [each["code"] for each in json.loads(capsys.readouterr().out)["problems"]]


@pytest.mark.parametrize("error", FAULTS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_solver_that_runs_out_of_memory_stops_the_plan(monkeypatch, capsys, error, threads):
    guarded = workers._guarded
    monkeypatch.setattr(workers, "cores", lambda: threads)
    monkeypatch.setattr(workers, "_guarded", lambda _, *rest: guarded(raising(error), *rest))
    assert outcome(capsys, "plan", "--method", "exact") == (2, ["out_of_memory"])


def test_a_thread_that_cannot_start_is_a_lack_of_memory(monkeypatch, capsys):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(threading.Thread, "start", raising(RuntimeError("can't start new thread")))
    assert main(["plan", "--method", "exact"]) == 2
    assert "ran out of memory" in capsys.readouterr().err


@pytest.fixture
def words(tmp_path):
    """Those of a refresh that would raise the stock from 3 to 9."""
    stock, row = tmp_path / "stock.csv", "SKU,Price,Cost,On hand,Store demand\nA,5,2,{},1\n"
    words = ["refresh", str(tmp_path / "shop.omniplanner"), str(stock)]
    stock.write_text(row.format(3))
    os.utime(stock, (stock.stat().st_mtime - 60,) * 2)
    assert main(words) == 0
    stock.write_text(row.format(9))
    return words


def on_hand(tmp_path):
    return load(tmp_path / "shop.omniplanner").products["A"].values["on_hand"]


@pytest.mark.parametrize(
    ("module", "name", "status", "units"),
    [(store_file, "changes", 2, 3), (refresh, "stock_warnings", 1, 9)],
)
def test_status_2_means_an_unchanged_store(words, tmp_path, monkeypatch, capsys, module, name, status, units):
    capsys.readouterr()
    monkeypatch.setattr(module, name, raising(MemoryError()))
    assert outcome(capsys, *words) == (status, ["out_of_memory", "report_lost"][: 3 - status])
    assert on_hand(tmp_path) == units


@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOSPC])
@pytest.mark.parametrize("method", ["write", "flush"])
@pytest.mark.parametrize("more", [[], ["--json"]])
def test_a_refresh_whose_output_fails_says_that_it_saved(words, tmp_path, capsys, number, method, more):
    broken = type("Broken", (io.StringIO,), {method: raising(OSError(number, "Failed"))})()
    with redirect_stdout(broken):
        assert main([*words, *more]) == 1
    assert on_hand(tmp_path) == 9 and "was refreshed and saved" in capsys.readouterr().err
