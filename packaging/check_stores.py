"""A built program opens, plans and refreshes a store file of every format, as the Python package does."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from checking import Failed, Program, require_same, step
from project import ROOT, STORE_ENDING

_SAVED = ROOT / "tests" / "workspace" / "saved"
_CHAIN = """SKU,Name,Site,Price,Cost,On hand,Lead time,Store demand
tea,Tea,North,5,2,300,2,1
tea,Tea,South,5,2,0,2,3
jam,Jam,North,4,2,1,2,2
jam,Jam,South,4,2,2,2,1
"""


def check_stores(built: Program, package: Program) -> None:
    with step("plan and refresh a chain's store file, which the package wrote"):
        (built.folder / "chain.csv").write_text(_CHAIN, encoding="utf-8")
        chain = built.folder / f"chain{STORE_ENDING}"
        package.run("refresh", chain.name, "chain.csv", "--date", "2027-01-04")
        newest = _format(chain)
        # The export is named again, since the package saved a path that may not hold in the program's root.
        if not _plan_and_refresh(built, package, chain, "2027-01-04", "chain.csv")["transfers"]:
            raise Failed("It moves no tea to South.")
    # Each earlier format has a shop that its release saved. They hold mistakes on purpose, hence status 1.
    for number in range(1, newest):
        with step(f"plan a store file of format {number}, and upgrade it to format {newest}"):
            store = _copy_saved_shop(number, built.folder)
            day = "2027-01-06" if number == 1 else "2027-01-11"
            lines = _plan_and_refresh(built, package, store, day, status=1)["products"]
            if _format(store) != newest:
                raise Failed(f"Its format is {_format(store)}.")
            if not any(line["order"] for line in lines):
                raise Failed("It orders nothing.")
            if number == 1 and [line["order"] for line in lines if line["sku"] == "mug"] != [7]:
                raise Failed("The order that its manager typed is gone.")


def _copy_saved_shop(number: int, folder: Path) -> Path:
    exports = _SAVED / f"version-{number}-shop"
    for path in exports.iterdir():
        shutil.copyfile(path, folder / path.name)
    store = Path(shutil.copy(exports.with_suffix(STORE_ENDING), folder))
    if _format(store) != number:
        raise Failed(f"{store.name} has format {_format(store)}.")
    return store


def _plan_and_refresh(
    built: Program, package: Program, store: Path, day: str, *files: str, status: int = 0
) -> dict[str, Any]:
    """The built program's plan after its refresh."""

    def plan() -> dict[str, Any]:
        words = ("plan", store.name, "--method", "exact", "--date", day)
        got = built.json(*words, status=status)
        require_same(got, package.json(*words, status=status))
        return got

    store.chmod(0o666)  # the program may run as another user
    plan()
    built.run("refresh", store.name, *files, "--date", day, status=status)
    return plan()


def _format(store: Path) -> int:
    with closing(sqlite3.connect(store)) as connection:
        return int(connection.execute("PRAGMA user_version").fetchone()[0])
