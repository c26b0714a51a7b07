"""How long each product will go on selling, from how the store's products have ended so far.

Each week a product ends for good with a hazard that depends on how many weeks it has sold in: most launches
fade early, and few staples do. An end is never recorded, so the hazards are fitted by expectation-maximisation,
with the silence since each product's last sale as the evidence (compare Fader, Hardie and Lee's BG/NBD model).
"""

from collections.abc import Iterable

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio
from omniplanner.forecasting.model import LASTING_WEEKS, ChannelPrediction
from omniplanner.forecasting.panel import Panel

_STAGES = np.array([1, 2, 4, 8, 16, 32, 64])  # the least number of weeks with a sale, in each stage of life
_PRIOR_HAZARD = 0.02 / _STAGES  # a week: the longer it has sold, the longer it will
_PRIOR_ENDS = 1.0  # the weight of that prior
_STORE_ENDS = 4.0  # the weight of the store's hazards beside a category's own
_MAX_EVIDENCE = 3.0  # weeks with a sale: rates change and stock runs out, so no silence proves an end quickly
_WEEKLY_DECAY = 0.99  # of a past week's weight
_ROUNDS = 12
_UNFORESEEN_SHARE = 0.5  # of the ends: the forecast's decline and its uncertainty already allow for the rest
_MAX_FADING_HAZARD = 1 / 52
_FULL_FADING_VARIANCE = 0.35  # relative variance of the lower tail, less that of the upper


def selling_life(panel: Panel, categories: Ints, forecasts: Iterable[ChannelPrediction]) -> Floats:
    """By product, the mean number of days until its demand ends, if it has not ended yet."""
    ending = _UNFORESEEN_SHARE * _ending_hazard(panel, categories)
    life: Floats = 7 / np.maximum(ending, _fading_hazard(forecasts))
    return life


def _fading_hazard(forecasts: Iterable[ChannelPrediction]) -> float:
    """The store's least hazard, from how much further its sales have fallen below forecasts than risen above.

    Demand that dwindles leaves stock behind as an end does, and shows long before any silence proves one.
    """
    week = LASTING_WEEKS - 1
    excess, sizes = np.hstack(
        [
            (each.error_below[:, week] - each.error[:, week], each.rates[:, week] / each.noise)
            for each in forecasts
        ]
    )
    if not sizes.any():
        return 0.0
    usual = np.quantile(excess, 0.5, weights=sizes, method="inverted_cdf")
    return _MAX_FADING_HAZARD * float(np.clip(usual / _FULL_FADING_VARIANCE, 0, 1)) ** 2


def _ending_hazard(panel: Panel, categories: Ints) -> Floats:
    """By product, the chance that it ends in a week."""
    sold = panel.units > 0
    length, count = sold.shape
    so_far = sold.cumsum(axis=0, dtype=np.int16)
    stage = np.searchsorted(_STAGES, np.arange(length + 1), "right").clip(1).astype(np.int8)[so_far] - 1
    sales, now = so_far[-1], stage[-1]
    # A week counts as far as sales could be expected in it, so no off-season or known stock-out ends a product.
    time = np.minimum(panel.exposure, 1) * np.minimum(panel.season, 1) * (so_far > 0)
    alive = so_far < sales  # a later sale proves it
    weight = _WEEKLY_DECAY ** np.arange(length - 1, -1, -1, dtype=np.float32)
    lived = np.array([weight @ (time * (alive & (stage == each))) for each in range(len(_STAGES))])
    silence = (time * (~alive & ~sold)).sum(axis=0)
    recency = weight[alive.sum(axis=0).clip(max=length - 1)]

    # The chance of a silence so long while it still sells, with a gamma prior on its frequency of sale.
    shape = np.minimum(sales, _MAX_EVIDENCE)
    frequency = sales / ((time * alive).sum(axis=0) + 4)
    steps = silence * np.linspace(0.05, 0.95, 10)[:, None]
    quiet, quiet_until = ((1 + ratio(frequency * each, shape)) ** -shape for each in (silence, steps))

    hazards, products = _PRIOR_HAZARD, np.arange(count)
    for _ in range(_ROUNDS):
        hazard = hazards[now]
        ended_at = hazard * np.exp(-hazard * steps) * quiet_until * silence / len(steps)
        survived = np.exp(-hazard * silence) * quiet
        total = ended_at.sum(axis=0) + survived
        ends = recency * ended_at.sum(axis=0) / total
        at_risk = lived.copy()
        at_risk[now, products] += recency * ((ended_at * steps).sum(axis=0) + survived * silence) / total
        by_stage, weeks = np.bincount(now, ends, len(_STAGES)), at_risk.sum(axis=1)
        # A stage that few have reached follows the prior's shape, at the level of this store.
        level = (by_stage.sum() + _PRIOR_ENDS) / (weeks @ _PRIOR_HAZARD + _PRIOR_ENDS)
        hazards = (by_stage + _PRIOR_ENDS) / (weeks + _PRIOR_ENDS / (level * _PRIOR_HAZARD))
    own, usual = by_group(np.stack([ends, hazards @ at_risk]), categories)
    factor = (own + _STORE_ENDS) / (usual + _STORE_ENDS)
    # What matters is the hazard while an order is on the shelf, by when it has sold in some more weeks.
    later = np.log(np.maximum(sales + 8 * frequency, 1))
    coming: Floats = np.exp(np.interp(later, np.log(1.4 * _STAGES), np.log(hazards))) * factor[categories]
    return coming
