"""Compiles the kernels once, into a folder of the user's, and loads them from there ever after."""

import atexit
import os
import pickle
import re
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import source_hash
from pathlib import Path
from threading import Lock
from types import SimpleNamespace
from typing import TYPE_CHECKING

from omniplanner import __version__
from omniplanner.domain.progress import Progress

if TYPE_CHECKING:
    from subprocess import Popen

    from omniplanner.solvers.mdp.linking import Compiled

PARTS = ("today", "long_run")  # the modules that hold entry points

_HERE = Path(__file__).resolve().parent
_OURS = re.compile(r"\d[\w.]*-[0-9a-f]{12}")  # NUMBA_CACHE_DIR may hold other programs' folders too
_KEPT = 5  # folders: one user may run several versions
_CHECK = len(source_hash(b""))
_lock = Lock()
_loaded: dict[str, SimpleNamespace] = {}


@cache
def folder() -> Path:
    """Named after all that the machine code depends on, so that it is never stale."""
    from platformdirs import user_cache_path

    from omniplanner.solvers.mdp.linking import target

    settings = sorted(each for each in os.environ.items() if each[0].startswith("NUMBA_"))
    parts = [os.fsencode(f"{sys.version} {target()} {settings}")]
    if getattr(sys, "frozen", False):  # it has no sources, and macOS may start it from another path each time
        program = Path(sys.executable).stat()
        parts.append(f"{program.st_size} {program.st_mtime_ns}".encode())
    for source in (*sorted(_HERE.glob("*.py")), _HERE.parent / "formulas.py"):
        with suppress(OSError):
            parts.append(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("omniplanner", appauthor=False) / "kernels"
    return Path(root) / f"{__version__}-{source_hash(b''.join(parts)).hex()[:12]}"


def load(part: str, progress: Progress) -> SimpleNamespace:
    """The entry points of the module `part`, ready to call."""
    while part not in _loaded:
        progress.check()
        if _lock.acquire(timeout=0.1):
            try:
                if part not in _loaded:
                    _loaded[part] = _linked(_cached(part, progress) or _compile(part))
            finally:
                _lock.release()
    return _loaded[part]


def compile_all() -> None:
    _prune()
    for part in PARTS:
        if _read(part) is None:
            _compile(part)


def _linked(entries: "dict[str, Compiled]") -> SimpleNamespace:
    from omniplanner.solvers.mdp.linking import Kernel

    return SimpleNamespace(**{name: Kernel(compiled) for name, compiled in entries.items()})


def _cached(part: str, progress: Progress) -> "dict[str, Compiled] | None":
    """Waits for the other process to compile it. None if that fails."""
    while (entries := _read(part)) is None and (compiler := _compiler()) and compiler.poll() is None:
        progress.report("Preparing the optimiser (only this once)")
        time.sleep(0.1)
    return entries or _read(part)


def _read(part: str) -> "dict[str, Compiled] | None":
    """None if the file is missing, damaged or still being written: such code would crash the program."""
    try:
        content = (folder() / f"{part}.kernels").read_bytes()
    except OSError:
        return None
    check, body = content[:_CHECK], content[_CHECK:]
    return pickle.loads(body) if check == source_hash(body) else None


def _compile(part: str) -> "dict[str, Compiled]":
    from omniplanner.solvers.mdp.compiling import Entry

    module = import_module(f"{__package__}.{part}")
    entries = {name: each.compile() for name, each in vars(module).items() if isinstance(each, Entry)}
    body = pickle.dumps(entries)
    with suppress(OSError):  # without a cache, each run compiles
        folder().mkdir(parents=True, exist_ok=True)
        (folder() / f"{part}.kernels").write_bytes(source_hash(body) + body)
    return entries


def _prune() -> None:
    from shutil import rmtree

    with suppress(OSError):
        others = [path for path in folder().parent.iterdir() if _OURS.fullmatch(path.name) and path != folder()]
        for path in sorted(others, key=os.path.getmtime, reverse=True)[_KEPT - 1 :]:
            rmtree(path, ignore_errors=True)


@cache
def _compiler() -> "Popen[bytes] | None":
    """Compiles in a process of its own, which cannot stall the window and need not be waited for."""
    import subprocess

    code = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as cache; cache.compile_all()"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        if not os.access(folder(), os.W_OK):
            return None
        process = subprocess.Popen(
            [sys.executable, *(["--compile-kernels"] if getattr(sys, "frozen", False) else ["-c", code])],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
    atexit.register(process.kill)
    return process
