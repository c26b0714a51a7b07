"""Times a built Linux program beside its peers: its first window, its very first exact plan, and a large one.

xvfb-run -a python packaging/measure.py dist/omniplanner/omniplanner products.csv
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from checking import Failed, Program, outsider, python_package, require_same
from project import ROOT
from screen import window_manager, xdotool
from trimming import UNUSED

Times = tuple[float, float]  # seconds on the clock, and of processor time

_BARE = """
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.show()
application.exec()
"""


def freeze_bare_window() -> Path:
    """It leaves out the same modules, so that none of them slows the peer."""
    work = ROOT / "build" / "bare"
    program = work / "dist" / "bare" / "bare"
    if not program.exists():
        work.mkdir(parents=True, exist_ok=True)
        (work / "bare.py").write_text(_BARE)
        unused = [f"--exclude-module={name}" for name in (*UNUSED, "scipy")]
        command = [sys.executable, "-m", "PyInstaller", "--log-level=ERROR", "--noconfirm", *unused, "bare.py"]
        subprocess.run(command, cwd=work, check=True)
    return program


def first_window(program: Program) -> Times:
    """Until its window is on the screen."""
    started = time.perf_counter()
    with subprocess.Popen(program.command, cwd=program.folder, env=program.environment) as process:
        try:
            while not xdotool("search", "--onlyvisible", "--pid", str(process.pid)):
                if process.poll() is not None or time.perf_counter() - started > 20:
                    raise Failed(f"{program.command[0]} showed no window.")
                time.sleep(0.01)
            clock, before = time.perf_counter() - started, _children_time()
        finally:
            process.kill()
    return clock, _children_time() - before


def exact_plan(program: Program, *files: str) -> Times:
    before, started = _children_time(), time.perf_counter()
    program.run("plan", *files, "--method", "exact", "--json")
    return time.perf_counter() - started, _children_time() - before


def sample_plan(program: Program, built: Program) -> Times:
    """Of the sample store. Every program but `built` runs as a new user, whose cache is empty."""
    with TemporaryDirectory() as home:
        return exact_plan(program if program is built else outsider(program.command, Path(home)))


def _children_time() -> float:
    """A child counts once it has ended."""
    times = os.times()
    return times.children_user + times.children_system


def race(title: str, programs: Mapping[str, Program], run: Callable[[Program], Times], rounds: int) -> None:
    """The two take turns, so that both meet the same load."""
    times = [[run(program) for program in programs.values()] for _ in range(rounds)]
    ours, peer = ([median(each[side][kind] for each in times) for kind in (0, 1)] for side in (0, 1))
    print(f"{title + f', median of {rounds}':<44}{'clock':>8}{'processor':>12}")
    for name, (clock, processor) in zip(programs, (ours, peer), strict=True):
        print(f"  {name:<42}{clock:>6.2f} s{processor:>10.2f} s")
    print(f"  {'ratio':<42}{ours[0] / peer[0]:>6.2f}{ours[1] / peer[1]:>12.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("products", type=Path, help="a spreadsheet to plan")
    args = parser.parse_args()
    products = args.products.resolve()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the program sets it for itself
    with TemporaryDirectory() as temporary, window_manager():
        home = Path(temporary)
        built, package = outsider([args.program], home), python_package(home)
        bare = outsider([str(freeze_bare_window())], home)
        require_same(*(each.json("plan", str(products), "--method", "exact") for each in (built, package)))
        users = {"first run, with an empty cache": replace(built), "later run": built}
        race("Exact plan of the sample store", users, lambda each: sample_plan(each, built), 7)
        race("First window", {"program": built, "bare PySide6 and pyqtgraph": bare}, first_window, 15)
        peers = {"program": built, "Python package": package}
        race(f"Exact plan of {products.name}", peers, lambda each: exact_plan(each, str(products)), 3)


if __name__ == "__main__":
    main()
