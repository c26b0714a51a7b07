"""The window's memory over many refreshes: `python benchmarks/undo_memory.py [PRODUCTS] [REFRESHES]`.

An invented store starts with 900,000 sales rows. Each morning it exports its stock and a week of sales. At the
end every refresh is undone and checked. The stores that come back are kept, which shows what Undo would need
if its steps held whole stores. Memory is the resident set, so this runs on Linux only.
"""

import os
import sys
import tempfile
import time
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from omniplanner.ui.shell.window import MainWindow
from omniplanner.ui.state.pacing import Pacing
from omniplanner.ui.widgets.theme import theme

ROWS = 900_000
FIRST_DAY = date(2026, 1, 5)


def resident_mib():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def export(folder, products, today, days):
    with (folder / "sales.csv").open("w") as file:
        file.write("Date,SKU,Units\n")
        for day in (today - timedelta(back) for back in range(days, 0, -1)):
            sold = 1 + np.random.default_rng(day.toordinal()).poisson(2, products)
            file.writelines(f"{day},P{number},{units}\n" for number, units in enumerate(sold.tolist()))
    stock = np.random.default_rng(today.toordinal()).integers(20, 28, products).tolist()
    rows = (f"P{n},Product {n},Supplier {n % 40},9.5,4.2,{units},3,Mon Thu\n" for n, units in enumerate(stock))
    (folder / "stock.csv").write_text(
        "SKU,Name,Supplier,Price,Cost,On hand,Lead time,Order days\n" + "".join(rows)
    )
    os.utime(folder / "stock.csv", (datetime(today.year, today.month, today.day, 7).timestamp(),) * 2)


def settle(session):
    loop, timer = QEventLoop(), QTimer(interval=20)
    timer.timeout.connect(lambda: session.settled and not session.jobs.running and loop.quit())
    timer.start()
    loop.exec()


def fingerprint(store):
    stock = [inputs.read["on_hand"] for inputs in store.products.values()]
    return (
        store.site.counted_at,
        hash(tuple(stock)),
        hash(store.site.sales.store.tobytes()),
        hash(store.site.sales.day.tobytes()),
    )


def main(folder, products=5000, refreshes=40):
    window, today = MainWindow(), FIRST_DAY
    session = window.session
    session.clock = lambda: today
    window.showNormal()
    export(folder, products, today, ROWS // products)
    window.opener.open_files([folder / "stock.csv", folder / "sales.csv"])
    settle(session)
    QApplication.activeModalWidget().reject()  # the first morning's questions
    settle(session)
    print(f"{products:,} products, {len(session.store.site.sales):,} sales rows")
    before, sizes = [], []
    for number in range(1, refreshes + 1):
        before.append(fingerprint(session.store))
        today += timedelta(1)
        export(folder, products, today, 7)
        window.opener.refresher.refresh()
        settle(session)
        assert session.undo.count() == number, window.opener.refresher.failure
        sizes.append(resident_mib())
        if number in (1, refreshes) or number % 10 == 0:
            print(f"After refresh {number:<22}{sizes[-1]:>7,.0f} MiB{sizes[-1] / sizes[0]:>7.2f}", flush=True)
    kept, seconds = [], 0.0
    while before:
        began = time.thread_time()
        session.undo.undo()
        seconds += time.thread_time() - began
        assert fingerprint(session.store) == before.pop()
        kept.append(session.store)
    settle(session)
    print(
        f"{'Holding each whole store instead':<36}{resident_mib():>7,.0f} MiB{resident_mib() / sizes[0]:>7.2f}"
    )
    print(f"{'Undoing one refresh':<36}{1000 * seconds / refreshes:>7,.0f} ms of the window's thread")
    window.close()
    session.jobs.wait(30)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["OMNIPLANNER_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        app = QApplication([])
        Pacing(app)
        theme.install()
        main(Path(home), *map(int, sys.argv[1:]))
        theme.remove_pictures()
