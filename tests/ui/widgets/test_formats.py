import numpy as np
import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.planning import wording
from omniplanner.solvers.results import PolicyDay
from omniplanner.ui.product_panel.policy_tab import at_levels, frequencies, stock_levels
from omniplanner.ui.what_if import outcome
from omniplanner.ui.widgets import formats


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("on_hand", 1e6, "1,000,000"),
        ("on_hand", 0.0, "0"),
        ("price", 4.2, "4.20"),
        ("shelf_holding_cost", 0.00274, "0.00274"),
        ("store_demand", 0.03333, "0.0333"),
        ("tax_in_price", 0.21, "21%"),
        ("order_days", (0, 3), "Mon Thu"),
        ("discontinued", True, "yes"),
    ],
)
def test_inputs_are_readable(key, value, text):
    assert formats.input_value(PRODUCT_COLUMNS[key], value) == text


def test_rounding_promises_nothing():
    assert formats.percent(0.99999) == "99.9%" and formats.percent(1.0) == "100%"
    assert formats.money(-0.001, signed=True) == "0.00"


def test_a_long_table_is_thinned_without_losing_frequency():
    day = PolicyDay(None, (), np.full(50_000, 1 / 50_000), None, np.arange(50_000))
    levels = stock_levels([day], today=10**9)
    assert len(levels) <= 600 and levels[-1] < 60_000
    assert frequencies(day, levels).sum() == pytest.approx(1)
    assert np.isnan(at_levels(day.shelves, levels)[-1])


@pytest.mark.parametrize(
    ("share", "sentence", "table"),
    [
        (0.97996, "97.9%", "97.99%"),
        (0.98, "98%", "98.00%"),
        (0.99999, "99.9%", "99.99%"),
        (0.57, "57%", "57.00%"),
    ],
)
def test_the_what_if_table_rounds_a_share_as_sentences_do(share, sentence, table):
    assert wording.percent(share) == formats.percent(share) == sentence
    assert outcome._share(share) == table


def test_money_has_its_currency_after_any_sign():
    assert formats.money_in("gbp", -1200.5) == "−£1,200.50"
    assert formats.money_in("CHF", 3.6, signed=True, decimals=0) == "+CHF\N{NO-BREAK SPACE}4"
    assert wording.small_money(0.001, "EUR") == "less than €0.01"
