"""Runs a built program outside the checkout, and compares what it does with the Python package.

python packaging/check.py -- dist/omniplanner/omniplanner
xvfb-run -a python packaging/check.py --pictures dist/pictures -- dist/omniplanner/omniplanner
"""

import argparse
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from check_learning import check_learning, check_learning_in_window
from check_stores import check_stores
from check_window import check_window
from checking import Failed, Program, outsider, python_package, require_same, step
from project import NAME, ROOT, VERSION
from screen import window_manager

_DAY = ("--date", "2027-01-04")
_WORKBOOK = "Plan für März.xlsx"
_REFERENCE_OPTIONS = {
    "paper": ("--coverage", "0.999"),
    "zipkin": (),
    "store": ("--orders", "store-orders.csv", "--events", "store-events.csv"),
    "fast": (),
    "floor": (),
    "delivery": (),
    "fresh": ("--expiries", "fresh-expiries.csv"),
}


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


def check_library_data(built: Program) -> None:
    """Holidays, time zones and encodings come from libraries' data files, which a build can leave out."""
    header = "SKU,Name,Price,Cost,On hand,Lead time,Order days,Delivery days"
    name = "Чай чёрный листовой в подарочной упаковке"
    (built.folder / "tea.csv").write_bytes(f"{header}\nTEA,{name},5,2,0,2,Mon,Mon-Fri\n".encode("cp1251"))
    evenings = "".join(f"2026-12-{day:02}T23:30:00Z,TEA,3\n" for day in range(1, 32))
    (built.folder / "evenings.csv").write_text(f"Date,SKU,Units\n{evenings}", encoding="utf-8")
    with step("read a Russian file and UTC times, and deliver around a Bavarian holiday"):
        settings = ("--default", "Country=DE-BY", "--default", "Time zone=Europe/Berlin")
        (line,) = built.json("plan", "tea.csv", "--sales", "evenings.csv", *settings, *_DAY)["products"]
        if (line["name"], line["arrives"]) != (name, "2027-01-07"):  # 6 January is Epiphany
            raise Failed(f"It gives {line}.")


def check_slower_processors(built: Program, package: Program) -> None:
    """The other checks run only the kernels that suit this processor best."""
    from omniplanner.solvers.machine_code.shipped import runnable

    for processor in runnable()[1:]:
        with step(f"the kernels for {processor}"):
            slower = replace(built, environment=built.environment | {"OMNIPLANNER_PROCESSOR": processor})
            for words in (("plan", "--method", "exact", *_DAY), ("compare", "--sku", "1002", *_DAY)):
                require_same(slower.json(*words), package.json(*words))


def check_arm_laptop(built: Program, package: Program) -> None:
    """Windows on ARM emulates the program's processor. Python 3.11 takes the real one from this variable."""
    with step("on a Windows that names an ARM processor"):
        emulated = replace(built, environment=built.environment | {"PROCESSOR_ARCHITEW6432": "ARM64"})
        words = ("plan", "--method", "exact", *_DAY)
        require_same(emulated.json(*words), package.json(*words))


def copy_reference(reference: Path, folder: Path) -> None:
    if not reference.is_dir():
        if os.environ.get("OMNIPLANNER_NEED_SHARED"):
            sys.exit(f"{reference} is missing.")
        print(f"{reference} is missing, so only the sample store is compared.")
    for path in reference.rglob("*.csv"):
        shutil.copyfile(path, folder / path.name)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", nargs="+", help="what starts the built program")
    parser.add_argument("--reference", type=Path, default=ROOT.parent / "shared" / "reference")
    parser.add_argument(
        "--folder", type=Path, help="the empty folder that its file dialogs start in; default a temporary home"
    )
    parser.add_argument("--pictures", type=Path, help="also work through the window, and keep pictures here")
    parser.add_argument(
        "--window", help="the program that opens the window, in place of the command's last word"
    )
    return parser.parse_args()


def main() -> None:
    args = arguments()
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = args.folder or Path(temporary)
        copy_reference(args.reference, folder)
        built, package = outsider(args.command, folder, at_home=not args.folder), python_package(folder)
        if args.pictures:  # first, so that the window meets a new user's empty folders
            command = [*built.command[:-1], args.window or built.command[-1]]
            windowed = replace(built, command=command)
            with window_manager():
                check_window(windowed, package, args.pictures)
                check_learning_in_window(windowed, package, args.pictures)
        check_files(built)
        check_library_data(built)
        check_stores(built, package)
        check_learning(built, package)
        for words in cases(folder):
            with step(" ".join(words)):
                require_same(built.json(*words, *_DAY), package.json(*words, *_DAY))
        check_slower_processors(built, package)
        if built.command[-1].endswith(".exe"):
            check_arm_laptop(built, package)


if __name__ == "__main__":
    main()
