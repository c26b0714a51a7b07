"""The learned forecast runs in a built program. Where LightGBM cannot load, the rules plan in its place."""

from dataclasses import replace
from datetime import date, timedelta
from os import pathsep
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from check_window import opened, require_same_plan
from checking import Failed, Program, differences, require_same, step
from project import STORE_ENDING
from screen import photograph

_FILES = ("launches.csv", "--sales", "launches-sales.csv")
_PRODUCTS, _STAPLES, _DAYS = 200, 20, 420


def check_learning(built: Program, package: Program) -> None:
    today = date(2027, 1, 4)
    _write_shop(built.folder, today)
    words = ("demand", *_FILES, "--date", today.isoformat())
    with step("the learned forecast equals the package's, and differs from the rules'"):
        got = built.json(*words)
        if missing := [each["message"] for each in got["problems"] if each["code"] == "openmp_missing"]:
            raise Failed(missing[0])
        require_same(got, package.json(*words))
        with TemporaryDirectory() as temporary:
            rules = _without_lightgbm(package, Path(temporary)).json(*words)
        if not any(differences(got["products"], rules["products"])):
            raise Failed("The rules alone forecast the same for this shop, so it proves nothing.")


def check_learning_in_window(built: Program, package: Program, pictures: Path) -> None:
    """There Qt loads first, and on Windows it brings C++ libraries of its own, which LightGBM must share."""
    _write_shop(built.folder, date.today())
    store, expected = built.folder / f"launches{STORE_ENDING}", built.folder / "launches.xlsx"
    with step("the package plans a shop with the learned forecast"):
        package.run("refresh", store.name, *_FILES)
        package.run("plan", store.name, "--method", "exact", "-o", expected.name)
        store.chmod(0o666)  # the program may run as another user
    with opened(built, pictures, store.name) as window, step("window: get the same plan for that shop"):
        window.expect_store(store.stem)
        require_same_plan(window, expected)
        photograph(pictures / "learned.png")
        window.quit()


def _write_shop(folder: Path, today: date) -> None:
    """A few staples, and launches that fade and end within months, which the trees forecast best."""
    random = np.random.default_rng(7)
    age = np.arange(_DAYS) - random.integers(0, _DAYS - 10, (_PRODUCTS, 1))
    on_sale = (age >= 0) & (age < random.exponential(90, (_PRODUCTS, 1)))
    means = random.uniform(0.3, 1.5, (_PRODUCTS, 1)) * np.exp(-age.clip(0) / 60) * on_sale
    means[:_STAPLES] = random.uniform(0.5, 2, (_STAPLES, 1))
    units = random.poisson(means)
    products = ["SKU,Price,Cost,On hand,Lead time,Order days"]
    products += [f"P{row},10,4,0,2,Mon-Sun" for row in np.flatnonzero(units.any(axis=1))]
    sales = ["Date,SKU,Units"]
    sales += [
        f"{today - timedelta(_DAYS - day)},P{row},{units[row, day]}" for row, day in np.argwhere(units).tolist()
    ]
    for name, lines in ((_FILES[0], products), (_FILES[2], sales)):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _without_lightgbm(package: Program, folder: Path) -> Program:
    """As on a system that lacks OpenMP."""
    (folder / "lightgbm.py").write_text("raise OSError", encoding="utf-8")
    path = pathsep.join(filter(None, [str(folder), package.environment.get("PYTHONPATH")]))
    return replace(package, environment=package.environment | {"PYTHONPATH": path})
