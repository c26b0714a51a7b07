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
from omniplanner.spreadsheets.writing import write_plan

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
    print(f"{label:<28}{time.process_time() - started:6.2f} s of CPU")


def main(count=10_000):
    sample = sample_store(TODAY)
    typed = [inputs for inputs in sample.products.values() if "store_demand" in inputs.read]
    for kinds in ([inputs for inputs in typed if "shelf_life" not in inputs.read], typed):
        products = dict(zip((f"{n:06}" for n in range(count)), cycle(kinds), strict=False))
        print(f"{sum('shelf_life' in inputs.read for inputs in products.values()):,} with a shelf life")
        export(sample.with_catalogue(products=products).with_site(sales=None, orders=()))


def export(store):
    plan = plan_store(store, TODAY)
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.xlsx")
        timed("workbook", write_plan, path, store, plan)
        timed("CSV", write_plan, path.with_suffix(".csv"), store, plan)
        with CalamineWorkbook.from_path(path) as book:
            sheets = {name: sheet_named(book, name).to_python() for name in book.sheet_names}
        timed("openpyxl, the values alone", with_openpyxl, path, sheets)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
