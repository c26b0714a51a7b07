import os
import pickle
import platform
import subprocess
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from omniplanner.domain.progress import Progress
from omniplanner.solvers import api
from omniplanner.solvers.mdp import cache, linking
from omniplanner.solvers.mdp.compiling import INT, array, entry
from omniplanner.solvers.mdp.lanes import add, if_above, load, ramp, save, spread, subtract, times_plus
from omniplanner.solvers.mdp.linking import Kernel
from tests.solvers.products import everyday


def test_lanes_compute_with_vector_instructions():
    @numba.njit
    def mixed(values):
        scaled = times_plus(spread(values[0]), load(values, 1), ramp())
        save(values, 0, if_above(scaled, spread(20.0), add(scaled, ramp()), subtract(scaled, ramp())))

    values = np.arange(2.0, 19.0)
    scaled = 2 * values[1:] + np.arange(16)
    mixed(values)
    assert list(values[:16]) == list(np.where(scaled > 20, scaled + np.arange(16), scaled - np.arange(16)))
    packed = "addpd" if platform.machine().lower() in ("x86_64", "amd64") else ".2d"
    assert packed in mixed.inspect_asm(mixed.signatures[0])


def test_a_later_run_plans_and_compares_without_importing_numba():
    api.warm_up()
    code = (
        "import sys; from omniplanner.solvers import api; from tests.solvers.products import everyday;"
        "print(api.compare(everyday()).exact.figures.weekly_profit, 'numba' in sys.modules);"
        "import numba; print(numba.njit(lambda n: len([0.0] * n))(3), api.compare(everyday()).exact.method)"
    )
    root = Path(__file__).resolve().parents[2]
    output = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True)
    profit = api.compare(everyday()).exact.figures.weekly_profit
    assert output.stdout.split() == [str(profit), "False", "3", "exact"]


@entry(array(np.int32, 2), numba.typeof((0, 0.0)), INT)
def scale(table, terms, length):
    out = np.zeros((length, 2))
    out[0, 1] = table[1, 2] * terms[1] + terms[0]
    return out, table[1]


@pytest.fixture(scope="module")
def scaled():
    return Kernel(pickle.loads(pickle.dumps(scale.compile())))


TABLE = np.arange(6, dtype=np.int32).reshape(2, 3)


def test_arrays_tuples_and_numbers_reach_a_kernel_and_come_back(scaled):
    out, row = scaled(TABLE, (-(2**40), 0.5), np.int64(3))
    assert out.tolist() == [[0, 2.5 - 2**40], [0, 0], [0, 0]]
    assert (row.tolist(), row.dtype) == ([3, 4, 5], np.int32)
    assert not np.shares_memory(row, TABLE)


@pytest.mark.parametrize("table", [TABLE.astype(np.int64), TABLE.T, TABLE[0], TABLE[:, ::2]])
def test_a_kernel_is_never_given_an_array_of_another_kind(scaled, table):
    with pytest.raises(TypeError, match="contiguous"):
        scaled(table, (0, 0.0), 1)


def test_a_kernel_that_runs_out_of_memory_says_so(scaled):
    with pytest.raises(RuntimeError, match="memory"):
        scaled(TABLE, (0, 0.0), 2**56)


def test_what_a_kernel_returns_is_freed(scaled):
    tracemalloc.start()
    try:
        for _ in range(20):
            scaled(TABLE, (0, 0.0), 100_000)
        held, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < 1_600_000 < peak / 2 * 1.01  # the kernel's array and our copy were both seen


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """An empty cache for one small part, with no compiler in another process."""
    monkeypatch.setattr(cache, "folder", lambda: tmp_path / "1.0.0-000000000000")
    monkeypatch.setattr(cache, "_compiler", lambda: None)
    monkeypatch.setattr(cache, "_loaded", {})
    monkeypatch.setitem(sys.modules, "omniplanner.solvers.mdp.small", SimpleNamespace(scale=scale))
    return cache.folder()


@pytest.mark.parametrize("damage", [lambda old: old[:-1], lambda old: old[:999] + b"?" + old[999:], bytes])
def test_a_damaged_cache_is_compiled_anew_and_a_sound_one_is_kept(folder, damage):
    cache.load("small", Progress())
    (path,) = folder.iterdir()
    sound = path.read_bytes()
    path.write_bytes(damaged := damage(sound))
    cache._loaded.clear()
    assert cache.load("small", Progress()).scale(TABLE, (1, 2.0), 1)[0].tolist() == [[0, 11]]
    assert (path.read_bytes() == damaged) == (damaged == sound)


def test_kernels_work_where_no_cache_can_be_written(folder):
    folder.write_text("a file in the folder's place")
    assert cache.load("small", Progress()).scale(TABLE, (1, 2.0), 1)[0].tolist() == [[0, 11]]


def test_only_our_oldest_folders_are_pruned(folder, monkeypatch):
    names = [folder.name, "other", "app_0123456789ab", *(f"0.{n}.0-0123456789ab" for n in range(6))]
    for age, name in enumerate(names):
        (folder.parent / name).mkdir()
        os.utime(folder.parent / name, (age, age))
    monkeypatch.setattr(cache, "PARTS", ())
    cache.compile_all()
    assert {path.name for path in folder.parent.iterdir()} == {*names[:3], *names[5:]}


@pytest.mark.parametrize("change", ["version", "source", "processor"])
def test_another_version_source_or_processor_never_shares_a_cache(change, monkeypatch, tmp_path):
    (tmp_path / "kernel.py").write_text("one")
    monkeypatch.setattr(cache, "_HERE", tmp_path)
    monkeypatch.setitem(os.environ, "NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    before = cache.folder.__wrapped__()
    assert before.parent == tmp_path / "cache"
    if change == "version":
        monkeypatch.setattr(cache, "__version__", "99.0")
    elif change == "processor":
        monkeypatch.setattr(linking.llvm, "get_host_cpu_name", lambda: "another")
    else:
        (tmp_path / "kernel.py").write_text("two")
    assert cache.folder.__wrapped__() != before
