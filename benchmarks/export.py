"""Times exporting a plan, beside openpyxl's write-only mode saving the same values without any formatting.

python -m benchmarks.export [PRODUCTS]
"""

import sys
import time
from datetime import date
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from python_calamine import CalamineWorkbook

from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named
from omniplanner.spreadsheets.sample import sample_store
from omniplanner.spreadsheets.writing.export import write_plan

TODAY = date(2027, 1, 4)


def with_openpyxl(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def timed(label, write, path, *arguments):
    started = time.process_time()
    write(path, *arguments)
    print(f"{label:<28}{(seconds := time.process_time() - started):6.2f} s of CPU")
    return seconds


def main(count=10_000):
    sample = sample_store(TODAY)
    typed = [inputs for inputs in sample.products.values() if "store_demand" in inputs.read]
    for fresh, products in ((False, count), (True, count // 10)):
        kinds = [inputs for inputs in typed if ("shelf_life" in inputs.read) == fresh]
        listed = dict(zip((f"{n:06}" for n in range(products)), cycle(kinds), strict=False))
        print(f"{products:,} products {'with' if fresh else 'without'} a shelf life")
        seconds = export(sample.with_catalogue(products=listed).with_site(sales=None, orders=()))
        print(f"{1e3 * seconds / products:.1f} ms a product in the workbook")


def export(store):
    plan = plan_store(store, TODAY)
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.xlsx")
        seconds = timed("workbook", write_plan, path, store, plan)
        timed("CSV", write_plan, path.with_suffix(".csv"), store, plan)
        with CalamineWorkbook.from_path(path) as book:
            sheets = {name: sheet_named(book, name).to_python() for name in book.sheet_names}
        timed("openpyxl, the values alone", with_openpyxl, path, sheets)
    return seconds


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
