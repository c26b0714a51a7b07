import pytest

from omniplanner.planning.backtest import backtest
from tests.planning.backtest.test_backtest import TERMS, TODAY, poisson, store_of


def outcomes(**terms):
    store = store_of(poisson(3, (5, 200)), terms=TERMS)
    settings = store.catalogue.settings
    for key, value in terms.items():
        settings = settings.with_typed(key, value)
    return backtest(store.with_catalogue(settings=settings), TODAY).replay.outcomes


@pytest.mark.parametrize("terms", [{"delivery_fee": 80.0}, {"minimum_order_value": 3000.0}])
def test_every_policy_bears_the_terms_and_the_plan_buys_for_longer(terms):
    plain, charged = outcomes(), outcomes(**terms)
    assert all(after.profit < before.profit - 50 for before, after in zip(plain, charged, strict=True))
    assert charged[0].average_stock > 1.5 * plain[0].average_stock
    assert charged[0].lost_units < 0.04 * charged[0].sold_units
