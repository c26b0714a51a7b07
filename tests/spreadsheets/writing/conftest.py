from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named
from omniplanner.spreadsheets.sample import sample_store


@pytest.fixture(scope="session")
def sample():
    """The sample store and its plan."""
    today = date(2027, 1, 4)
    store, _ = with_estimates(sample_store(today), today)
    return store, plan_store(store, today)


@pytest.fixture(scope="session")
def records():
    """Reads a sheet as a dict for each row."""

    def read(path, sheet):
        header, *rows = sheet_named(CalamineWorkbook.from_path(path), sheet).to_python()
        return [dict(zip(header, row, strict=True)) for row in rows]

    return read
