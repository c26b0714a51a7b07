import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.planning.purchasing import allocation
from omniplanner.planning.purchasing.allocation import allocate
from omniplanner.planning.purchasing.baskets import Basket, Tier, best_alone
from omniplanner.planning.purchasing.knapsack import Menu, solve


def rough_menu(rng, most=4):
    """Losses of no particular shape."""
    costs = np.cumsum([0, *rng.integers(1, rng.choice([6, 900]), rng.integers(0, most))])
    return Menu(costs, rng.random(len(costs)).round(rng.choice([1, 9])) * 10)


def rough_baskets(rng, suppliers, products):
    baskets = []
    for _ in range(suppliers):
        menus = [rough_menu(rng) for _ in range(rng.integers(1, products + 1))]
        need = int(rng.random() * 1.1 * sum(menu.costs[-1] for menu in menus)) if rng.random() < 0.7 else 0
        baskets.append(Basket(menus, need, 500.0 if need and rng.random() < 0.2 else 0.0))
    return baskets


def outcome(basket, picks):
    cost = sum(menu.costs[pick] for menu, pick in zip(basket.menus, picks, strict=True))
    loss = sum(menu.losses[pick] for menu, pick in zip(basket.menus, picks, strict=True))
    if cost < basket.need or not cost:
        return cost, math.inf if cost else loss + basket.penalty
    tier = [each for each in basket.tiers if cost >= each.need][-1]
    return cost + tier.charge, loss + tier.loss


def with_fee(rng, basket):
    need, fee = max(basket.need, 1), int(rng.integers(1, rng.choice([5, 400])))
    free = need + 1 + int(rng.random() * sum(menu.costs[-1] for menu in basket.menus))
    fees = (Tier(need, fee, rng.random() * 8), Tier(free))[: rng.integers(1, 3, endpoint=True)]
    return replace(basket, need=need, fees=fees) if rng.random() < 0.8 else basket


def brute_force(baskets, budget):
    costs, losses = np.zeros(1), np.zeros(1)
    for basket in baskets:
        every = itertools.product(*(range(len(menu.costs)) for menu in basket.menus))
        more = np.array([outcome(basket, picks) for picks in every])
        costs, losses = np.add.outer(costs, more[:, 0]).ravel(), np.add.outer(losses, more[:, 1]).ravel()
    return losses[costs <= budget].min()


def checked(baskets, budget):
    result = allocate(baskets, budget, Progress())
    cost, loss = np.sum([outcome(*pair) for pair in zip(baskets, result.picks, strict=True)], axis=0)
    assert cost <= budget
    assert loss == pytest.approx(result.loss)
    return result


@pytest.mark.parametrize("fees", [False, True])
def test_small_cases_match_brute_force(fees):
    for seed in range(400):
        rng = np.random.default_rng(seed)
        baskets = rough_baskets(rng, rng.integers(1, 4), 4)
        baskets = [with_fee(rng, basket) for basket in baskets] if fees else baskets
        budget = int(rng.random() * sum(menu.costs[-1] for basket in baskets for menu in basket.menus))
        result = checked(baskets, budget)
        assert (result.loss, result.gap) == pytest.approx((brute_force(baskets, budget), 0)), seed
        alone = best_alone(baskets[0], Progress())
        assert outcome(baskets[0], alone.picks[0])[1] == pytest.approx(brute_force(baskets[:1], math.inf))


def test_the_stated_gap_holds_when_the_search_is_cut_short(monkeypatch):
    gaps = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        baskets = [with_fee(rng, each) if seed % 3 == 2 else each for each in rough_baskets(rng, 4, 40)]
        budget = sum(basket.need for basket in baskets) * 2 // 3
        best = checked(baskets, budget)
        with monkeypatch.context() as patch:
            patch.setattr("omniplanner.planning.purchasing.baskets.EFFORT", 1)
            patch.setattr(allocation, "_MAX_BRANCHES", seed % 2)
            patch.setattr(allocation, "_MAX_PRODUCTS", 1)
            hasty = checked(baskets, budget)
        assert hasty.loss - hasty.gap <= best.loss + 1e-6
        gaps.append(hasty.gap)
    assert any(gaps)


def test_nothing_fits():
    assert solve([Menu(np.array([5]), np.array([0.0]))], 4, Progress()) is None


def test_cancelling_stops_the_search():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        allocate(rough_baskets(np.random.default_rng(1), 5, 30), 9000, progress)


def alike_baskets(suppliers, products, minimum, cent=1):
    """Suppliers with one minimum, each of whom would get about that much without a budget."""
    rng, baskets = np.random.default_rng(1), []
    for _ in range(suppliers):
        menus, size = [], rng.uniform(0.7, 1.5)
        for _ in range(products):
            pack = int(rng.integers(500, 6000)) // cent * cent
            best = max(1, round(minimum * size / products / 3000 * rng.uniform(0.3, 1.7)))
            off = np.arange(best + 4) - best
            losses = pack / 100 * rng.uniform(0.05, 0.5) * off**2 / best * np.where(off > 0, 0.2, 1)
            menus.append(Menu((off + best) * pack, losses))
        baskets.append(Basket(menus, minimum))
    return baskets


def test_more_budget_never_loses_more_around_a_multiple_of_the_minimum():
    baskets = alike_baskets(17, 60, 200_000)
    below, just_below, at = (checked(baskets, 1_800_000 + more) for more in (-20_000, -1, 0))
    assert below.loss >= just_below.loss >= at.loss
    assert (just_below.gap, sum(map(any, at.picks))) == (0, 9)


@pytest.mark.parametrize("cent", [1, 500])
def test_budgets_near_a_multiple_of_the_minimum_match_brute_force(cent):
    baskets = alike_baskets(4, 2, 10_000, cent)
    baskets = [Basket([menu.only(np.arange(4)) for menu in basket.menus], 10_000) for basket in baskets]
    for budget in (19_999, 20_000, 20_500, 29_999, 30_000, 31_000):
        assert checked(baskets, budget).loss == pytest.approx(brute_force(baskets, budget))
