import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.ui.files.importing.questions import _working_week


@pytest.mark.parametrize(
    ("country", "days"), [("Israel", (0, 1, 2, 3, 6)), ("DE", (0, 1, 2, 3, 4)), ("Atlantis", (0, 1, 2, 3, 4))]
)
def test_the_proposed_delivery_days_are_the_countrys_working_week(country, days):
    assert _working_week(Store.of(settings=Inputs({"country": country}))) == days
