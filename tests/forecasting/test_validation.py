from datetime import timedelta

import numpy as np
from pytest import approx

from omniplanner.domain.catalogue import Event
from omniplanner.domain.progress import Progress
from omniplanner.forecasting import (
    Forecasts,
    SalesHistory,
    cross_validate,
    normal_baseline,
    predict,
    with_estimates,
)


def folds(store, today, days_back, horizons):
    history = SalesHistory.of(store, store.site.sales, today)
    origins = [today - timedelta(days) for days in days_back]
    return list(cross_validate((predict, normal_baseline), history, origins, horizons, Progress()))


def test_a_fold_holds_what_sold_net_of_returns_and_ends_with_the_history(shop, today):
    units = np.full((2, 100), 3)
    units[0, -1], units[1, :-10] = -2, 0
    found = folds(shop(units), today, [14, 7], [7, 14])
    assert [((today - each.origin).days, each.days) for each in found] == [(14, 7), (14, 14), (7, 7)]
    assert [each.sold.tolist() for each in found] == [[21, 9], [37, 30], [16, 21]]
    assert [each.active.tolist() for each in found] == [[True, False], [True, False], [True, True]]
    assert np.isnan(found[0].forecasts[0].mean).tolist() == [False, True]


def test_no_model_sees_the_sales_that_it_is_scored_on(shop, today, random):
    units = random.poisson(4, (5, 120))
    changed = units * np.where(np.arange(120) >= 120 - 14, 9, 1)
    (one,), (other,) = (folds(shop(each), today, [14], [14]) for each in (units, changed))
    assert (other.sold == 9 * one.sold).all()
    assert np.array_equal(one.forecasts, other.forecasts)


def test_the_forecast_that_is_scored_is_the_plans(shop, today, random):
    origin = today - timedelta(14)
    store = shop(random.poisson(4, (2, 120)), events=(Event(origin, origin + timedelta(3), "P1", 3),))
    scored = folds(store, today, [14], [14])[0].forecasts[0]
    planned = Forecasts(with_estimates(store, origin)[0], origin)
    for row, forecast in enumerate(map(planned.of, ("P0", "P1"))):
        assert [each[row] for each in scored] == approx([forecast.expected[:14].sum(), *forecast.bounds(0, 14)])


def test_the_baseline_is_a_normal_fit_from_the_first_sale(shop, today):
    store = shop([[1] * 60, [0] * 56 + [2, 4, 2, 4]])
    mean, low, high = normal_baseline(SalesHistory.of(store, store.site.sales, today), Progress()).total(7)
    margin = 1.645 * (7 * 4 / 3) ** 0.5
    assert np.array([mean, low, high]).T.tolist() == [[7, 7, 7], approx([21, 21 - margin, 21 + margin])]
