from datetime import timedelta

import numpy as np
from pytest import approx
from scipy import stats

from omniplanner.domain.catalogue import Event
from omniplanner.forecasting import product_history, quantile


def test_each_day_left_out_has_its_reason(shop, today, random):
    units, stocked = random.poisson(9, (12, 100)) + 1, np.full((12, 100), -1)
    units[0, :20] = units[:, 30] = units[0, 40:43] = stocked[0, 40:43] = units[0, 60:70] = 0
    units[0, 80] = 700
    history = product_history(shop(units, in_stock=stocked), "P0", today)
    (channel,) = history.channels
    assert history.first == today - timedelta(100) and channel.sold.tolist() == units[0].tolist()
    spans = [
        ((s.first - history.first).days, (s.last - history.first).days, s.reason) for s in channel.left_out
    ]
    assert spans == [
        (0, 19, "Not on sale yet"),
        (30, 30, "Closed"),
        (40, 42, "Out of stock"),
        (60, 69, "Probably out of stock"),
        (80, 80, "One freak order"),
    ]


def test_the_band_follows_weekdays_and_events(shop, today, random):
    means = np.tile([10, 10, 10, 10, 10, 40, 10], 30)
    store = shop(random.poisson(means), events=(Event(today, today, None, 3),))
    (channel,) = product_history(store, "P0", today).channels
    assert np.isnan(channel.expected[:7]).all()
    assert channel.expected[203:217] == approx([*means[:7], 30, *means[1:7]], rel=0.2)
    inside = (channel.low[7:210] <= channel.sold[7:]) & (channel.sold[7:] <= channel.high[7:210])
    assert 0.85 < inside.mean() < 0.98
    assert product_history(store, "other", today) is None


def test_quantiles_are_scipys(random):
    mean, variability = random.lognormal(1, 3, 500), 1 + random.lognormal(0, 2, 500)
    for chance in (0.05, 0.95):
        expected = stats.nbinom.ppf(chance, mean / (variability - 1), 1 / variability)
        assert quantile(mean, variability, chance).tolist() == expected.tolist()
    assert quantile(np.array([0, 7.0]), np.ones(2), 0.95).tolist() == [0, stats.poisson.ppf(0.95, 7)]
