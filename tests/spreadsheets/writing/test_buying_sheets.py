"""The workbook's sales beside the orders, its buying calendar, and its events for groups."""

from datetime import date

import numpy as np

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.reading import read_store
from omniplanner.spreadsheets.writing.export import write_plan

MONDAY = date(2027, 1, 4)
TEA = {"price": 10.0, "cost": 6.0, "on_hand": 120.0, "store_demand": 2.0, "supplier": "Leaf", "category": "Tea"}


def test_the_sheets_hold_the_figures_and_only_the_inputs_are_read_back(tmp_path, records):
    events = (
        Event(date(2027, 6, 7), date(2027, 6, 13), store_factor=4.0, category="Tea"),
        Event(date(2027, 8, 2), date(2027, 8, 15), supplier="Leaf", supplier_closed=True),
    )
    day = MONDAY.toordinal() - np.arange(100, 0, -1)
    sales = Sales.from_rows(("tea",), np.zeros(100, int), day, np.full(100, 2.0), np.zeros(100))
    orders = (OpenOrder("tea", 20, date(2027, 1, 8)),)
    store = Store.of({"tea": Inputs(TEA)}, orders=orders, events=events, sales=sales)
    write_plan(tmp_path / "plan.xlsx", store, plan_store(store, MONDAY))

    book = tmp_path / "plan.xlsx"
    titles = ("In stock now", "On its way", "Weeks of cover", "Sold in 30 days", "Sold in 365 days")
    assert [records(book, "Orders")[0][title] for title in titles] == [120, 20, 10, 60, 200]
    january = records(book, "Buying calendar")[0]
    assert [january[title] for title in ("Month", "Expected sales", "Spend")] == ["January 2027", 560, 0]
    assert records(book, "Peaks")[0]["Order by"] == date(2027, 5, 31)

    again = read_store(Sources((book,))).store
    assert again.catalogue.events == events and not again.catalogue.suppliers and not again.problems
