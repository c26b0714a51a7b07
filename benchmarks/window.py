"""How the window responds with a large store: `python benchmarks/window.py [PRODUCTS]`.

Each action is timed with the repaint that follows it. A stall is the longest gap between the ticks of a 5 ms
timer. The processor time of the window's own thread stands beside it, since other programs do not disturb that.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSortFilterProxyModel, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from omniplanner.solvers.api import warm_up  # noqa: E402
from omniplanner.ui.pages import OrdersTab, Page  # noqa: E402
from omniplanner.ui.shell.window import MainWindow  # noqa: E402
from omniplanner.ui.state.pacing import Pacing  # noqa: E402
from omniplanner.ui.widgets.theme import theme  # noqa: E402

WORDS = ["green", "black", "tea", "coffee", "mug", "pot", "spoon", "jar", "honey", "oat", "large", "small"]
BARE = "import PySide6.QtWidgets as q, pyqtgraph as g; a = q.QApplication([]); w = g.PlotWidget(); w.show()"
OURS = (
    "import PySide6.QtWidgets as q; from omniplanner.ui.shell import application as app; "
    " a = q.QApplication([]); "
    "app.theme.install(); w = app.MainWindow(); w.show()"
)


def write_store(path, products):
    draw = random.Random(1)
    rows = ["SKU,Name,Supplier,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days"]
    for number in range(products):
        cost, demand = draw.uniform(1, 40), draw.lognormvariate(-1, 0.8)
        rows.append(
            f"P{number},{' '.join(draw.sample(WORDS, 3))} {number},Supplier {number % 80},{cost * 1.7:.2f},"
            f"{cost:.2f},{draw.randrange(20)},{demand:.2f},{demand / 3:.2f},{draw.randint(1, 4)},Mon"
        )
    path.write_text("\n".join(rows))


def show(name, wall, own, remark=""):
    print(f"{name:<44}{1000 * wall:>9.0f}{1000 * own:>12.0f}  {remark}", flush=True)


def action(window, name, call, times=1):
    wall, own = time.perf_counter(), time.thread_time()
    for _ in range(times):
        call()
        window.plan_page.table.viewport().repaint()
    show(name, (time.perf_counter() - wall) / times, (time.thread_time() - own) / times)


def stall(window, name, start, until=None):
    """Run the event loop until the work is over, while the table is scrolled as a user might."""
    loop, timer = QEventLoop(), QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    bar, ticks = window.plan_page.table.verticalScrollBar(), [(time.perf_counter(), time.thread_time())]

    def tick():
        ticks.append((time.perf_counter(), time.thread_time()))
        if len(ticks) % 40 == 0:
            bar.setValue((bar.value() + 30) % (bar.maximum() + 1))
        if until() if until else window.session.settled and not window.session.jobs.running:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    start()
    loop.exec()
    timer.stop()
    gaps = [max(after[which] - before[which] for before, after in pairwise(ticks)) for which in (0, 1)]
    show(f"Longest stall: {name}", *gaps, f"in {ticks[-1][0] - ticks[0][0]:.1f} s")


def start_up(name, script):
    ending = "; a.processEvents(); import os, time; print(time.process_time(), flush=True); os._exit(0)"
    runs = []
    for _ in range(3):
        began = time.perf_counter()
        result = subprocess.run(
            [sys.executable, "-c", script + ending], cwd=ROOT, capture_output=True, check=True
        )
        runs.append((time.perf_counter() - began, float(result.stdout)))
    show(name, *min(runs))


def table_actions(window):
    page, table = window.plan_page, window.plan_page.table
    bar = table.verticalScrollBar()

    def search(text):
        page.filters.search.setText(text)
        page.filters.changed.emit()

    action(window, "Sort by order value", lambda: table.sort_by("order_value", descending=True))
    action(window, "Sort by name", lambda: table.sort_by("name"))
    table.sort_by(None)
    proxy = QSortFilterProxyModel()
    rows, table.grid.rows = table.grid.rows, table.grid.rows[:5000]
    proxy.setSourceModel(table.grid)
    action(window, "  Qt's proxy model, only 5,000 names", lambda: proxy.sort(table.grid.position("name")))
    proxy.setSourceModel(None)
    table.grid.rows = rows
    groups = page.group_menu.choices
    action(window, "Group by supplier", groups["supplier"].trigger)
    action(window, "Open all groups", lambda: table.open_groups(True))
    groups[""].trigger()
    action(window, "First search", lambda: search("tea"))
    action(window, "Next search", lambda: search("tea mug"))
    search("")
    action(window, "Select all", table.selectAll)
    action(window, "Scroll a page, all selected", lambda: bar.setValue(bar.value() + bar.pageStep()), 50)
    stall(window, "copy all", table.copy, lambda: not table.copier.rows)
    QApplication.clipboard().clear()
    table.clearSelection()
    action(window, "Edit an input", lambda: window.session.type_in(["P7"], "on_hand", 99.0))
    stall(window, "until that row's new plan", lambda: None, lambda: "P7" in window.session.lines)
    stall(window, "checking the store after it", lambda: None)


def main(folder, products):
    print(f"{f'{products:,} products':<44}{'ms':>9}{'own CPU ms':>12}")
    start_up("First screen", OURS)
    start_up("  a bare PySide6 and pyqtgraph window", BARE)
    write_store(folder / "store.csv", products)
    window = MainWindow()
    window.session.clock = lambda: date(2027, 1, 4)
    window.showNormal()
    window.resize(1366, 730)
    page, jobs = window.plan_page, window.session.jobs
    action(
        window, "Loading the charts, on the first screen", lambda: import_module("omniplanner.ui.widgets.plot")
    )
    stall(window, "loading the optimiser", lambda: jobs.start("", warm_up))
    session = window.session
    stall(window, "import", lambda: window.opener.open_files([folder / "store.csv"]), lambda: session.lines)
    stall(window, "optimising it", lambda: None)
    table_actions(window)
    stall(window, "the first chart", lambda: page.show_product("P1"))
    stall(
        window,
        "the buying calendar",
        lambda: window.pages.go_to(Page.ORDERS, OrdersTab.CALENDAR),
        lambda: window.pages.page(Page.ORDERS).calendar.months.rows,
    )
    window.pages.go_to(Page.PLAN)
    QFileDialog.getSaveFileName = lambda *_: (str(folder / "plan.xlsx"), "")
    stall(window, "export", page.commands.export.trigger)
    window.close()
    jobs.wait(10)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["OMNIPLANNER_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        app = QApplication([])
        Pacing(app)
        theme.install()
        main(Path(home), int(sys.argv[1]) if len(sys.argv) > 1 else 50_000)
        theme.remove_pictures()
