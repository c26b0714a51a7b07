import importlib
import os
import pickle
import platform
import re
import subprocess
import sys
import sysconfig
import tracemalloc
from pathlib import Path

import numba
import numpy as np
import pytest

from omniplanner.cli import main
from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import PREPARING, Progress
from omniplanner.planning.workers import in_batches
from omniplanner.solvers import api
from omniplanner.solvers.machine_code import cache, linking, shipped
from omniplanner.solvers.machine_code.compiling import INT, array, entry, inner, reporting
from omniplanner.solvers.machine_code.lanes import add, if_above, load, ramp, save, spread, subtract, times_plus
from omniplanner.solvers.machine_code.linking import Kernel
from omniplanner.solvers.results import Method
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


SMALL = """
import numpy as np
from omniplanner.solvers.machine_code.compiling import INT, entry

@entry(INT)
def fill(length):
    return np.full(length, {})
"""


@pytest.fixture
def package(monkeypatch, tmp_path):
    """Writes a package of kernels, with an empty cache, and gives its `Kernels` as a new run would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)

    def make(name="small", number=7, borrows=(), own_process=False):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "part.py").write_text(SMALL.format(number))
        (tmp_path / name / "__init__.py").write_text(
            f"from {cache.__name__} import Kernels\nKERNELS = Kernels(__name__, ('part',), {borrows})"
        )
        importlib.invalidate_caches()
        kernels = cache.Kernels(name, ("part",), borrows)
        if not own_process:
            kernels._compiler = None
        return kernels

    yield make
    for name in ("small", "small.part", "second", "second.part"):
        sys.modules.pop(name, None)


def filled(kernels):
    return kernels.load("part", Progress()).fill(2).tolist()


@pytest.mark.parametrize("damage", [lambda old: old[:-1], lambda old: old[:999] + b"?" + old[999:], bytes])
def test_a_damaged_cache_is_compiled_anew_and_a_sound_one_is_kept(package, damage):
    package().compile()
    (path,) = package().folder.iterdir()
    sound = path.read_bytes()
    path.write_bytes(damaged := damage(sound))
    assert filled(package(own_process=True)) == [7, 7]
    assert (path.read_bytes() == damaged) == (damaged == sound)


def test_kernels_work_where_no_cache_can_be_written(package, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert filled(package(own_process=True)) == [7, 7]


def test_plain_numba_takes_over_when_numbas_runtime_has_moved(package, monkeypatch):
    monkeypatch.setattr(linking, "_RUNTIME", "numba.core.runtime.moved")
    monkeypatch.setattr(linking, "_runtime_spec", linking._runtime_spec.__wrapped__)
    assert filled(package(own_process=True)) == [7, 7]


@pytest.mark.parametrize("change", ["_HEAD = 4", "Kernel.__call__ = lambda *_: ctypes.string_at(0)"])
def test_another_calling_convention_stops_the_compiler_and_plain_numba_takes_over(package, tmp_path, change):
    kernels = package(own_process=True)
    with (tmp_path / "small" / "__init__.py").open("a") as source:
        source.write(
            f"\nimport sys, {linking.__name__} as linking\n"
            f"if 'pytest' not in sys.modules: exec({change!r}, vars(linking))"
        )
    assert filled(kernels) == [7, 7]
    assert kernels._compiler.returncode != 0
    assert list(kernels.folder.iterdir()) == []


def test_plain_numba_gives_what_linking_gives(scaled):
    plain = scale.with_plain_numba()(TABLE, (-(2**40), 0.5), np.int64(3))
    assert [each.tolist() for each in plain] == [each.tolist() for each in scaled(TABLE, (-(2**40), 0.5), 3)]


def test_the_standalone_program_loads_its_shipped_code_and_compiles_nothing(package, tmp_path, monkeypatch):
    package().compile_to_ship(tmp_path / "shipped")
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(shipped, "folder", lambda: tmp_path / "shipped")
    assert filled(package(number=8)) == [7, 7]
    assert not (tmp_path / "cache").exists()
    (tmp_path / "shipped" / "small" / "part.kernels").write_bytes(b"damaged")
    with pytest.raises(UserError, match="Install omniplanner again"):
        filled(package())


@pytest.mark.parametrize(
    ("machine", "lacks", "wanted", "chosen"),
    [
        ("AMD64", "", "", "x86-64-v4"),
        ("x86_64", "avx512bw", "", "x86-64-v3"),
        ("x86_64", "fma", "", "x86-64"),
        ("x86_64", "", "x86-64", "x86-64"),
        ("x86_64", "avx512f", "x86-64-v4", "x86-64-v3"),
        ("arm64", "", "", "generic"),
    ],
)
def test_the_fastest_code_that_the_processor_can_run_is_chosen(monkeypatch, machine, lacks, wanted, chosen):
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "macosx-11.0-universal2")
    monkeypatch.setattr(shipped, "processor_features", lambda: set(shipped._AVX512) - {lacks})
    monkeypatch.setenv("OMNIPLANNER_PROCESSOR", wanted)
    assert shipped.folder().name == chosen


@pytest.mark.parametrize(("program", "chosen"), [("win-amd64", "x86-64"), ("win-arm64", "generic")])
def test_on_an_arm_laptop_the_windows_program_takes_the_code_that_it_was_built_with(
    monkeypatch, program, chosen
):
    monkeypatch.setattr(platform, "machine", lambda: "ARM64")
    monkeypatch.setattr(sysconfig, "get_platform", lambda: program)
    monkeypatch.setattr(shipped, "processor_features", set)
    assert shipped.folder().name == chosen


@inner
def doubled(number):
    return 2 * number


@entry(INT)
def twice_as_long(length):
    return np.zeros(doubled(length))


def test_the_compiler_reports_the_share_of_its_functions_that_is_done():
    reported = []
    with reporting([twice_as_long], reported.append):
        twice_as_long.compile()
    assert reported == [50, 100]


def test_compiling_that_a_solver_thread_waits_for_is_reported():
    def solve(batch, progress):
        progress.report(PREPARING, 30, 100)
        progress.report("A solver's own step")
        return batch

    stages = set()
    list(in_batches([everyday()] * 2, solve, 2, Progress(lambda stage, *_: stages.add(stage)), "Optimising"))
    assert stages == {PREPARING, "Optimising"}


def test_the_solver_for_fresh_goods_is_not_loaded_for_goods_that_keep(monkeypatch):
    loaded, load = set(), cache.Kernels.load
    monkeypatch.setattr(
        cache.Kernels, "load", lambda kernels, *rest: loaded.add(kernels.package) or load(kernels, *rest)
    )
    api.warm_up(whole_policies=False)
    api.decide([everyday()], Method.EXACT, None, Progress())
    assert loaded == {"omniplanner.solvers.durable.mdp"}


def test_a_second_package_is_compiled_by_its_own_process_and_runs_beside_the_first(package):
    first, second = package(), package("second", 8, own_process=True)
    assert filled(second) == [8, 8]
    assert "second.part" not in sys.modules
    assert not first.folder.exists()
    assert (filled(first), filled(second)) == ([7, 7], [8, 8])


def test_an_edit_recompiles_only_that_package_and_those_that_borrow_from_it(package):
    def folders(number):
        edited = package(number=number)
        return edited.folder, package("second").folder, package("third", borrows=("small.part",)).folder

    assert [old == new for old, new in zip(folders(7), folders(99), strict=True)] == [False, True, False]


def test_only_the_oldest_folders_of_the_same_package_are_pruned(package):
    kernels = package()
    kept = [kernels.folder.name, "other", "app_0123456789ab", "1.1.0-second-0123456789ab"]
    names = [*kept, *(f"1.{n}.0-small-0123456789ab" for n in range(6))]
    for age, name in enumerate(names):
        (kernels.folder.parent / name).mkdir(parents=True)
        os.utime(kernels.folder.parent / name, (age, age))
    kernels.compile()
    assert {path.name for path in kernels.folder.parent.iterdir()} == {*kept, *names[-4:]}


@pytest.mark.parametrize("change", ["version", "processor"])
def test_another_version_or_processor_never_shares_a_cache(change, package, monkeypatch, tmp_path):
    before = package().folder
    assert before.parent == tmp_path / "cache"
    if change == "version":
        monkeypatch.setattr(cache, "__version__", "99.0")
    else:
        monkeypatch.setattr(linking.llvm, "get_host_cpu_name", lambda: "another")
    assert package().folder != before


@pytest.mark.parametrize("kernels", [family.kernels for family in api.FAMILIES], ids=lambda each: each.package)
def test_kernels_import_only_sources_that_their_cache_is_named_after(kernels):
    """Or an edit to such a source would leave stale machine code running. Name it in `borrows`."""
    sources = [path.read_text("utf-8") for name in kernels.made_from for path in cache._sources(name)]
    compiled = [source for source in sources if re.search(r"^@(entry|inner|hot)\b", source, re.MULTILINE)]
    imported = set(re.findall(r"^from (omniplanner\S*) import", "\n".join(compiled), re.MULTILINE))
    assert imported
    assert [name for name in imported if not name.startswith(kernels.made_from)] == []


def test_the_compile_command_takes_a_package_or_all(monkeypatch):
    compiled = []
    monkeypatch.setattr(cache.Kernels, "compile", lambda kernels: compiled.append(kernels.package))
    packages = [family.kernels.package for family in api.FAMILIES]
    for asked in (["another"], packages[:1], []):
        assert main(["--compile-kernels", *asked]) == 0
    assert compiled == packages[:1] + packages
