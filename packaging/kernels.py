"""Compiles the solvers' kernels for each class of processor, so that the standalone program needs no numba."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from itertools import product
from pathlib import Path

from project import NAME, ROOT

sys.path.insert(0, str(ROOT))

from omniplanner.solvers.api import FAMILIES
from omniplanner.solvers.machine_code import linking, shipped

PLACE = f"{NAME}/{linking.SHIPPED}"  # in the program


def compile_all(folder: Path) -> None:
    """Fill `folder` with the machine code, and the part of numba that allocates its arrays."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copy(linking.runtime_file(), folder)
    jobs = product(dict.fromkeys(family.kernels.package for family in FAMILIES), shipped.classes())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda job: _compile(*job, folder), jobs))


def _compile(package: str, processor: str, folder: Path) -> None:
    """In a process of its own, because numba fixes its processor on import."""
    features = ",".join(f"+{feature}" for feature in shipped.classes()[processor])
    settings = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": features}
    command = [sys.executable, __file__, package, folder / processor, folder.with_name("compiled")]
    subprocess.run(command, env=os.environ | settings, check=True)


def _compile_here(package: str, folder: Path, kept: Path) -> None:
    """Compiling is most of a build's time, so a build reuses the code that an earlier one left in `kept`."""
    kernels = import_module(package).KERNELS
    code = kept / kernels.folder.name  # named after all that the code depends on
    if not code.exists():
        unfinished = kept / f"{code.name}-unfinished"
        kernels.compile_to_ship(unfinished)
        unfinished.rename(code)
    shutil.copytree(code, folder, dirs_exist_ok=True)


if __name__ == "__main__":
    _compile_here(sys.argv[1], *map(Path, sys.argv[2:]))
