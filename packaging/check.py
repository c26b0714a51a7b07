"""Runs a built program outside the checkout, and compares what it does with the Python package.

python packaging/check.py -- dist/omniplanner/omniplanner
python packaging/check.py --screenshot window.png -- wine 'C:/omniplanner/omniplanner.exe'
"""

import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from project import NAME, ROOT, VERSION

_DAY = ("--date", "2027-01-04")
_WORKBOOK = "Plan für März.xlsx"
_REFERENCE_OPTIONS = {
    "paper": ("--coverage", "0.999"),
    "zipkin": (),
    "store": ("--orders", "store-orders.csv", "--events", "store-events.csv"),
    "fast": (),
}
_PATIENCE = 900  # seconds for one command: the first exact plan compiles the kernels


class Failed(Exception):
    """The built program does not behave as it should."""


@dataclass(frozen=True)
class Program:
    command: list[str]
    folder: Path  # where it runs; file names are relative, so they also hold inside another root
    environment: dict[str, str]

    def run(self, *words: str) -> str:
        done = subprocess.run(
            [*self.command, *words],
            cwd=self.folder,
            env=self.environment,
            input=b"",
            capture_output=True,
            timeout=_PATIENCE,
        )
        if done.returncode:
            said = done.stderr.decode(errors="replace")
            raise Failed(f"{' '.join([*self.command, *words])} ended with {done.returncode}:\n{said}")
        return done.stdout.decode(errors="replace")

    def json(self, *words: str) -> dict[str, Any]:
        return dict(json.loads(self.run(*words, "--json")))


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


def cases(folder: Path) -> Iterator[tuple[str, ...]]:
    """The commands whose results must equal the package's."""
    yield "plan", _WORKBOOK, "--method", "exact"
    yield "plan", _WORKBOOK, "--method", "lookahead"
    yield "plan", _WORKBOOK, "--budget", "900"
    yield "compare", _WORKBOOK, "--sku", "1002"
    yield "demand", _WORKBOOK
    for name, options in _REFERENCE_OPTIONS.items():
        if (folder / f"{name}-products.csv").exists():
            for method in ("heuristic", "exact"):
                yield "plan", f"{name}-products.csv", "--method", method, *options


def check_files(built: Program) -> None:
    with step("version"):
        if (said := built.run("--version").strip()) != f"{NAME} {VERSION}":
            raise Failed(f"It calls itself {said!r}.")
    with step("template"):
        built.run("template", "template.xlsx")
    with step("optimise the sample store, and export it"):
        first = built.json("plan", "--method", "exact", *_DAY, "-o", _WORKBOOK)
        built.run("plan", *_DAY, "-o", "plan.csv")
    with step("import that workbook"):
        require_same(built.json("plan", _WORKBOOK, "--method", "exact", *_DAY), first)


def check_window(built: Program, screenshot: Path) -> None:
    """Needs an X screen, xdotool and ImageMagick."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    window = subprocess.Popen([*built.command, _WORKBOOK], cwd=built.folder, env=built.environment, **pipes)
    try:
        search = ["xdotool", "search", "--onlyvisible", "--name", NAME]
        deadline = time.monotonic() + 90
        while subprocess.run(search, capture_output=True).returncode and window.poll() is None:
            if time.monotonic() > deadline:
                raise Failed("No window appeared.")
            time.sleep(0.2)
        try:
            said, _ = window.communicate(timeout=12)
        except subprocess.TimeoutExpired:  # as it should: it stays open, and has had time to plan
            subprocess.run(["import", "-window", "root", screenshot], check=True)
        else:
            raise Failed(f"The window ended with {window.returncode}:\n{said.decode(errors='replace')}")
    finally:
        window.kill()
        window.wait()


@contextmanager
def step(name: str) -> Iterator[None]:
    started = time.monotonic()
    try:
        yield
    except (Failed, subprocess.TimeoutExpired) as error:
        sys.exit(f"FAILED {name}\n{error}")
    print(f"ok {time.monotonic() - started:5.1f} s  {name.encode('ascii', 'replace').decode()}", flush=True)


def copy_reference(reference: Path, folder: Path) -> None:
    if not reference.is_dir():
        if os.environ.get("OMNIPLANNER_NEED_SHARED"):
            sys.exit(f"{reference} is missing.")
        print(f"{reference} is missing, so only the sample store is compared.")
    for path in reference.glob("*.csv"):
        shutil.copyfile(path, folder / path.name)


def programs(command: list[str], folder: Path) -> tuple[Program, Program]:
    """The built program, which sees nothing of this Python, and the package, installed or in the checkout."""
    start = os.path.abspath(command[0]) if Path(command[0]).is_file() else command[0]  # noqa: PTH100
    bare = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    checkout = {} if find_spec(NAME) else {"PYTHONPATH": str(ROOT)}
    package = Program([sys.executable, "-m", NAME], folder, dict(os.environ) | checkout)
    return Program([start, *command[1:]], folder, bare), package


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", nargs="+", help="what starts the built program")
    parser.add_argument("--reference", type=Path, default=ROOT.parent / "shared" / "reference")
    parser.add_argument("--folder", type=Path, help="an empty folder to work in; default a temporary one")
    parser.add_argument("--screenshot", type=Path, help="also open the window, and save a picture of it")
    parser.add_argument(
        "--window", help="the program that opens the window, in place of the command's last word"
    )
    args = parser.parse_args()
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = args.folder or Path(temporary)
        copy_reference(args.reference, folder)
        built, package = programs(args.command, folder)
        check_files(built)
        for words in cases(folder):
            expected = package.json(*words, *_DAY)
            with step(" ".join(words)):
                require_same(built.json(*words, *_DAY), expected)
        if args.screenshot:
            command = [*built.command[:-1], args.window or built.command[-1]]
            with step(f"open the window: see {args.screenshot}"):
                check_window(Program(command, folder, built.environment), args.screenshot)


if __name__ == "__main__":
    main()
