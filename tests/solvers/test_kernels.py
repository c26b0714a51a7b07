import os
import platform
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from omniplanner.solvers import api
from omniplanner.solvers.mdp import cache
from omniplanner.solvers.mdp.lanes import add, if_above, load, ramp, save, spread, subtract, times_plus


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


def test_a_later_run_loads_the_kernels_without_compiling():
    api.warm_up()
    code = (
        "from omniplanner.solvers.mdp import long_run, today;"
        "kernels = today.decide, today.look_ahead, long_run.optimal_policy, long_run.advance;"
        "print([(sum(k.stats.cache_hits.values()), sum(k.stats.cache_misses.values())) for k in kernels])"
    )
    root = Path(__file__).resolve().parents[2]
    output = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True)
    assert output.stdout.strip() == str([(1, 0)] * 4)


@pytest.mark.parametrize("change", ["version", "source"])
def test_another_version_or_source_never_shares_a_cache(change, monkeypatch, tmp_path):
    (tmp_path / "kernel.py").write_text("one")
    monkeypatch.setattr(cache, "_HERE", tmp_path)
    monkeypatch.setitem(os.environ, "NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    before = cache.folder.__wrapped__()
    assert before.parent == tmp_path / "cache"
    if change == "version":
        monkeypatch.setattr(cache, "__version__", "99.0")
    else:
        (tmp_path / "kernel.py").write_text("two")
    assert cache.folder.__wrapped__() != before
