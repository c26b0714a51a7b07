"""Loads a package of kernels, from the first of these places that works.

The standalone program ships its machine code. The Python package compiles it once, into a folder of the
user's, and links it from there ever after. Where that cannot be done, plain numba compiles in every run.
"""

import atexit
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from importlib import import_module
from importlib.util import find_spec, source_hash
from pathlib import Path
from threading import Lock
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from omniplanner import __version__
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import PREPARING, Progress

if TYPE_CHECKING:
    from subprocess import Popen

    from omniplanner.solvers.machine_code.compiling import Entry
    from omniplanner.solvers.machine_code.linking import Compiled

_Callables = dict[str, Callable[..., Any]]

_IN_EVERY_PACKAGE = (
    "omniplanner.solvers.machine_code",
    "omniplanner.solvers.formulas",
    "omniplanner.solvers.terms",
)
_KEPT = 5  # folders for each package: one user may run several versions
_CHECK = len(source_hash(b""))
# What linking raises when the private parts of numba or llvmlite that it uses have changed.
_CHANGED = (AttributeError, ImportError, LookupError, OSError, RuntimeError, TypeError)
_DAMAGED = ProblemKind(
    "program_damaged", "A damaged program", "The optimiser's files are damaged. Install omniplanner again."
)


class Kernels:
    """One package of kernels, which declares this as `KERNELS` in its `__init__`. Solvers call `load`.

    `parts` are its modules that hold entry points, first the one that this morning's decisions need. `borrows`
    names other modules or packages whose functions or constants its kernels use. Each package has its own cache
    folder and its own compiler process, so a change to one never recompiles another that does not borrow it.
    """

    def __init__(self, package: str, parts: tuple[str, ...], borrows: tuple[str, ...] = ()) -> None:
        self.package, self.parts = package, parts
        self.made_from = (package, *borrows, *_IN_EVERY_PACKAGE)
        self._label = package.removeprefix("omniplanner.solvers.")
        self._lock = Lock()
        self._loaded: dict[str, SimpleNamespace] = {}

    def load(self, part: str, progress: Progress) -> SimpleNamespace:
        """The entry points of the module `part`, ready to call. Waits for the compiler if it must."""
        while part not in self._loaded:
            progress.check()
            if self._lock.acquire(timeout=0.1):
                try:
                    if part not in self._loaded:
                        self._loaded[part] = SimpleNamespace(**self._entry_points(part, progress))
                finally:
                    self._lock.release()
        return self._loaded[part]

    def compile(self) -> None:
        """Compile, in this process, the parts that the cache lacks, provided that linking works."""
        from omniplanner.solvers.machine_code.compiling import reporting, try_linking

        self._prune()
        if missing := [part for part in self.parts if _read(self.folder, part) is None]:
            try_linking()
            for part in missing:
                with reporting(self._entries(part).values(), partial(self._note_percentage, part)):
                    self._write(self.folder, part)
                with suppress(OSError):  # Windows refuses while the waiting process reads it
                    self._percentage_file(part).unlink()

    def compile_to_ship(self, folder: Path) -> None:
        """Compile every part into the standalone program's `folder` for one class of processor."""
        for part in self.parts:
            self._write(folder / self._label, part)

    @cached_property
    def folder(self) -> Path:
        """Named after all that the machine code depends on, so that it is never stale."""
        from platformdirs import user_cache_path

        from omniplanner.solvers.machine_code.linking import target

        settings = sorted(each for each in os.environ.items() if each[0].startswith("NUMBA_"))
        key = [os.fsencode(f"{sys.version} {target()} {settings}")]
        for source in (path for name in self.made_from for path in _sources(name)):
            with suppress(OSError):
                key.append(source.read_bytes())
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("omniplanner", appauthor=False) / "kernels"
        return Path(root) / f"{__version__}-{self._label}-{source_hash(b''.join(key)).hex()[:12]}"

    def _entry_points(self, part: str, progress: Progress) -> _Callables:
        if getattr(sys, "frozen", False):
            from omniplanner.solvers.machine_code import shipped

            if (entries := _read(shipped.folder() / self._label, part)) is None:
                raise UserError(_DAMAGED())
            return _linked(entries)
        with suppress(*_CHANGED):
            if entries := self._cached(part, progress):
                return _linked(entries)
        progress.report("Preparing the optimiser")
        return {name: entry.with_plain_numba() for name, entry in self._entries(part).items()}

    def _cached(self, part: str, progress: Progress) -> "dict[str, Compiled] | None":
        """Waits for the other process to compile it. None if that fails."""
        percentage = 0
        while (
            (entries := _read(self.folder, part)) is None and self._compiler and self._compiler.poll() is None
        ):
            with suppress(OSError, ValueError):  # not there yet, or half written
                percentage = int(self._percentage_file(part).read_bytes())
            progress.report(PREPARING, percentage, 100)
            time.sleep(0.1)
        return entries or _read(self.folder, part)

    def _percentage_file(self, part: str) -> Path:
        """Where the compiler tells the waiting process how far it is."""
        return self.folder / f"{part}.percentage"

    def _note_percentage(self, part: str, percentage: int) -> None:
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._percentage_file(part).write_bytes(b"%d" % percentage)

    def _entries(self, part: str) -> "dict[str, Entry]":
        from omniplanner.solvers.machine_code.compiling import Entry

        module = import_module(f"{self.package}.{part}")
        return {name: each for name, each in vars(module).items() if isinstance(each, Entry)}

    def _write(self, folder: Path, part: str) -> None:
        entries = {name: entry.compile() for name, entry in self._entries(part).items()}
        _linked(entries)  # a symbol that cannot be found aborts the process, which must be the compiler's
        body = pickle.dumps(entries)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{part}.kernels").write_bytes(source_hash(body) + body)

    def _prune(self) -> None:
        from shutil import rmtree

        # NUMBA_CACHE_DIR may hold other programs' folders too.
        ours = re.compile(rf"\d[\w.]*-{re.escape(self._label)}-[0-9a-f]{{12}}")
        with suppress(OSError):
            others = {path for path in self.folder.parent.iterdir() if ours.fullmatch(path.name)} - {
                self.folder
            }
            for path in sorted(others, key=os.path.getmtime, reverse=True)[_KEPT - 1 :]:
                rmtree(path, ignore_errors=True)

    @cached_property
    def _compiler(self) -> "Popen[bytes] | None":
        """Compiles in a process of its own, which can neither stall nor crash the window."""
        import subprocess

        code = f"import sys; sys.path[:] = {sys.path!r}; from {self.package} import KERNELS; KERNELS.compile()"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not os.access(self.folder, os.W_OK):
                return None
            process = subprocess.Popen(
                [sys.executable, "-c", code],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError:
            return None
        atexit.register(process.kill)
        return process


def _read(folder: Path, part: str) -> "dict[str, Compiled] | None":
    """None if the file is missing, damaged or still being written: such code would crash the program."""
    try:
        content = (folder / f"{part}.kernels").read_bytes()
    except OSError:
        return None
    check, body = content[:_CHECK], content[_CHECK:]
    return pickle.loads(body) if check == source_hash(body) else None


def _linked(entries: "dict[str, Compiled]") -> _Callables:
    from omniplanner.solvers.machine_code.linking import Kernel

    return {name: Kernel(compiled) for name, compiled in entries.items()}


def _sources(name: str) -> list[Path]:
    """The file of a module, or all files of a package, found without importing them."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    origin = Path(spec.origin)
    return sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
