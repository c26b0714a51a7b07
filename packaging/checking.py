"""What the checks share: running a program, comparing results, and reporting each step."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from project import NAME, ROOT

T = TypeVar("T")

PATIENCE = 900  # seconds: the Python package may have to compile its kernels


class Failed(Exception):
    """The built program does not behave as it should."""


@dataclass(frozen=True)
class Program:
    command: list[str]
    folder: Path  # where it runs; file names are relative, so they also hold inside another root
    environment: dict[str, str]

    def run(self, *words: str, status: int = 0) -> str:
        done = subprocess.run(
            [*self.command, *words],
            cwd=self.folder,
            env=self.environment,
            input=b"",
            capture_output=True,
            timeout=PATIENCE,
        )
        if done.returncode != status:
            said = done.stderr.decode(errors="replace")
            raise Failed(f"{' '.join([*self.command, *words])} ended with {done.returncode}:\n{said}")
        return done.stdout.decode(errors="replace")

    def json(self, *words: str, status: int = 0) -> dict[str, Any]:
        return dict(json.loads(self.run(*words, "--json", status=status)))


def differences(got: object, expected: object, where: str = "") -> Iterator[str]:
    """Whole numbers and text must be equal. Another compiler may round a fraction's last digits differently."""
    if isinstance(got, dict) and isinstance(expected, dict) and got.keys() == expected.keys():
        for key in got:
            yield from differences(got[key], expected[key], f"{where} {key}")
    elif isinstance(got, list) and isinstance(expected, list) and len(got) == len(expected):
        for index, (one, other) in enumerate(zip(got, expected, strict=True)):
            label = one.get("sku", index) if isinstance(one, dict) else index
            yield from differences(one, other, f"{where} {label}")
    elif isinstance(got, float) and isinstance(expected, float):
        if not math.isclose(got, expected, rel_tol=1e-7, abs_tol=1e-7):
            yield f"{where}: {got} instead of {expected}"
    elif got != expected:
        yield f"{where}: {got!r:.200} instead of {expected!r:.200}"


def require_same(got: dict[str, Any], expected: dict[str, Any]) -> None:
    if not got["products"]:
        raise Failed("There are no products in the result.")
    if found := list(differences(got["products"], expected["products"])):
        raise Failed("\n".join(found[:20]))


def wait_for(what: str, look: Callable[[], T | None], patience: float = 120) -> T:
    """What `look` returns, once that is true."""
    deadline = time.monotonic() + patience
    while not (found := look()):
        if time.monotonic() > deadline:
            raise Failed(f"Waited {patience:.0f} s in vain for {what}.")
        time.sleep(0.2)
    return found


@contextmanager
def step(name: str) -> Iterator[None]:
    started = time.monotonic()
    try:
        yield
    except (Failed, subprocess.TimeoutExpired) as error:
        sys.exit(f"FAILED {name}\n{error}")
    print(f"ok {time.monotonic() - started:5.1f} s  {name.encode('ascii', 'replace').decode()}", flush=True)


def outsider(command: list[str], folder: Path, at_home: bool = True) -> Program:
    """A program that sees nothing of this Python. With `at_home`, the folder is a new user's home."""
    start = os.path.abspath(command[0]) if Path(command[0]).is_file() else command[0]  # noqa: PTH100
    hidden = ("PYTHON", "NUMBA_", "XDG_", "QT_", "OMNIPLANNER_HOME")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
    return Program([start, *command[1:]], folder, environment | ({"HOME": str(folder)} if at_home else {}))


def python_package(folder: Path) -> Program:
    """The package, installed or else in the checkout."""
    checkout = {} if find_spec(NAME) else {"PYTHONPATH": str(ROOT)}
    return Program([sys.executable, "-m", NAME], folder, dict(os.environ) | checkout)
