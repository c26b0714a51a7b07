"""Compiles the kernels once, into a folder of the user's, and loads them from there ever after."""

import atexit
import hashlib
import os
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Lock
from types import ModuleType

from omniplanner import __version__
from omniplanner.domain.progress import Progress

PARTS = ("today", "long_run")  # the modules that hold entry points

_HERE = Path(__file__).resolve().parent
_lock = Lock()
_loaded: dict[str, ModuleType] = {}


@cache
def folder() -> Path:
    """Named after the version and all kernel sources: numba alone misses a change in a called module."""
    from platformdirs import user_cache_path

    digest = hashlib.sha256(sys.version.encode())
    for source in (*sorted(_HERE.glob("*.py")), _HERE.parent / "formulas.py"):
        with suppress(OSError):
            digest.update(source.read_bytes())
    # numba keeps one cache for each place that the program is installed in, and for each executable.
    digest.update(os.fsencode(_HERE))
    if getattr(sys, "frozen", False):
        digest.update(os.fsencode(f"{sys.executable} {Path(sys.executable).stat().st_mtime_ns}"))
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("omniplanner", appauthor=False) / "kernels"
    return Path(root) / f"{__version__}-{digest.hexdigest()[:12]}"


def load(part: str, progress: Progress) -> ModuleType:
    """The module `part`, with its kernels ready to call."""
    while part not in _loaded:
        progress.check()
        if _lock.acquire(timeout=0.1):
            try:
                _await_compiled(part, progress)
                _loaded[part] = import_module(f"{__package__}.{part}")
            finally:
                _lock.release()
    return _loaded[part]


def compile_all() -> None:
    for part in PARTS:
        import_module(f"{__package__}.{part}")
        (folder() / part).touch()


def _await_compiled(part: str, progress: Progress) -> None:
    """If the other process fails, importing the module compiles it in this one."""
    while not (folder() / part).exists() and (compiler := _compiler()) and compiler.poll() is None:
        progress.report("Preparing the optimiser (only this once)")
        time.sleep(0.1)


@cache
def _compiler() -> subprocess.Popen[bytes] | None:
    """Compiles in a process of its own, which cannot stall the window and need not be waited for."""
    code = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as cache; cache.compile_all()"
    try:
        folder().mkdir(parents=True, exist_ok=True)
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
