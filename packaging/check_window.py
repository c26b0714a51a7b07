"""A manager's first morning in the real window, compared with what the Python package plans."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path

from checking import PATIENCE, Failed, Program, differences, require_same, step, wait_for
from project import NAME, STORE_ENDING
from python_calamine import CalamineWorkbook
from screen import Window, photograph

from omniplanner.planning.wording import METHODS
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named

_STOCK, _STORE, _MOVES = "stock.xlsx", f"shop{STORE_ENDING}", "moves.pdf"
_EXACT = ("--method", "exact")
_LONGEST_MORNING = 20 * 60  # seconds
_serial = count(1)


def check_window(built: Program, package: Program, pictures: Path) -> None:
    _avoid_midnight()
    with step("the package plans the sample store"):
        expected = package.json("plan", *_EXACT, "-o", _STOCK)
    with opened(built, pictures) as window:
        _first_morning(window, built.folder, pictures)
    with step("the package finds the same plan in the store file"):
        require_same(package.json("plan", _STORE, *_EXACT), expected)
    with opened(built, pictures, _STORE) as window:
        with step("window: reopen the store, and get the same plan"):
            window.expect_store("shop")
            require_same_plan(window, built.folder / _STOCK)
        with step("window: show the other pages and the guide, and quit"):
            _look_around(window, pictures)
            _quit(window)


@contextmanager
def opened(program: Program, pictures: Path, *words: str) -> Iterator[Window]:
    with Window(program, *words) as window:
        try:
            yield window
        except SystemExit:
            photograph(pictures / "failure.png")
            raise


def _avoid_midnight() -> None:
    """The window plans for today, so the day must not change under it."""
    now = datetime.now()
    left = (now.replace(hour=23, minute=59, second=59) - now).total_seconds()
    if left < _LONGEST_MORNING:
        print("Waiting for midnight to pass.", flush=True)
        time.sleep(left + 2)


def _first_morning(window: Window, folder: Path, pictures: Path) -> None:
    with step("window: import a workbook"):
        window.go_to(window.title)
        photograph(pictures / "welcome.png")
        window.choose_file(_STOCK, "^Open a store", "ctrl+o")
        # It has sales, and does not say how the floor is run. The dialog's title is the main window's.
        wait_for("the questions about the store", lambda: len(window.find(window.title)) > 1)
        photograph(pictures / "questions.png")
        window.press("Escape")  # Not now, so that the plan stays the package's
        window.expect_store("stock")
    with step("window: optimise it, and export the same plan as the package"):
        require_same_plan(window, folder / _STOCK)
        photograph(pictures / "plan.png")
    with step("window: save the move list as a PDF"):
        window.choose_file(_MOVES, "^Save the move list", "ctrl+3", "alt+s", "Down", "Return")
        wait_for(_MOVES, (folder / _MOVES).exists)
        shutil.copy(folder / _MOVES, pictures)
        _require_products(folder / _MOVES, folder / _STOCK)
        photograph(pictures / "floor.png")
    with step("window: save the store, and quit"):
        window.choose_file(_STORE, "^Save the store", "ctrl+shift+s")
        window.expect_store("shop")
        _quit(window)


def _export(window: Window, folder: Path) -> Path:
    path = folder / f"export{next(_serial)}.xlsx"
    window.choose_file(path.name, "^Export the plan", "ctrl+e")
    wait_for(path.name, path.exists, PATIENCE)  # it gets its name only when it is complete
    return path


def _optimise_and_export(window: Window, folder: Path) -> Path:
    """From outside, only an export tells that optimising has ended."""

    def optimised() -> Path | None:
        time.sleep(5)  # leaves the processor to the solver
        header, *rows = _sheet(path := _export(window, folder), "Orders")
        return None if any(row[header.index("Method")] == METHODS[Method.HEURISTIC] for row in rows) else path

    _export(window, folder)  # waits for the first plan, without which the command is disabled
    window.press("ctrl+shift+Return")
    return wait_for("an export with every product optimised", optimised, PATIENCE)


def _look_around(window: Window, pictures: Path) -> None:
    """Each page is imported when it is first shown, so this finds what the build lacks."""
    for name, key in {"product": "Down", "orders": "ctrl+2", "store": "ctrl+4", "record": "ctrl+5"}.items():
        window.press(key)
        photograph(pictures / f"{name}.png")
    window.summon("^Guide", "F1")
    photograph(pictures / "guide.png")


def _quit(window: Window) -> None:
    if window.find(f"^{NAME}$"):
        raise Failed("A dialog is open, perhaps about an unexpected error.")
    window.quit()


def _sheet(workbook: Path, name: str) -> list[list[object]]:
    return sheet_named(CalamineWorkbook.from_path(workbook), name).to_python()


def require_same_plan(window: Window, expected: Path) -> None:
    """Optimise the window's store, and compare its export with the package's workbook."""
    got = _optimise_and_export(window, expected.parent)
    has_split = "Split" in CalamineWorkbook.from_path(expected).sheet_names  # only a shop that sells online
    for name in ("Orders", "Split") if has_split else ("Orders",):
        if found := list(differences(_sheet(got, name), _sheet(expected, name), name)):
            raise Failed("\n".join(found[:20]))


def _require_products(document: Path, workbook: Path) -> None:
    text = subprocess.run(["pdftotext", document, "-"], capture_output=True, text=True).stdout
    header, *rows = _sheet(workbook, "Products")
    if not {row[header.index("SKU")] for row in rows} & set(text.split()):
        raise Failed(f"{document.name} lists no product:\n{text}")
