"""Meets a service target by searching for the least lost sale cost that reaches it."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cache

from omniplanner.domain.columns import PRODUCT_COLUMNS, Value
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError, counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.what_if import (
    EXACT,
    LongRunResults,
    WhatIf,
    for_each,
    restocked,
    results,
    summed,
)
from omniplanner.planning.plan import Options
from omniplanner.planning.wording import listed, percent

_CHANNELS = ("store", "online")
_DEAREST = 1000  # times the price: a lost sale cost past this has stopped helping
_ROUNDS = 8

_Costs = tuple[float, float]  # the store's and the online lost sale cost

_BAD_SERVICE_TARGET = ProblemKind.of(
    "bad_service_target", "Enter a service target above 0% and below 100%. No stock covers every possible day."
)
SERVICE_TARGET_OUT_OF_REACH = ProblemKind.of(
    "service_target_out_of_reach",
    "The target of {aim} cannot be reached: even a very high lost sale cost gives {best}. {cure}",
)


class ServiceMeasure(StrEnum):
    """The field of `Service` that a target is for."""

    FILL_RATE = "fill_rate"
    DAILY = "daily"
    CYCLE = "cycle"


_MEANINGS = {
    ServiceMeasure.FILL_RATE: "of demand",
    ServiceMeasure.DAILY: "of days",
    ServiceMeasure.CYCLE: "of the days before a delivery",
}


@dataclass(frozen=True, slots=True)
class TargetResult:
    outcome: WhatIf  # `typed` holds the lost sale costs that were found; the profits are real ones
    sentence: str


def meet_target(
    store: Store,
    today: date,
    skus: Iterable[str],
    targets: Mapping[str, float],
    measure: ServiceMeasure = ServiceMeasure.FILL_RATE,
    options: Options = EXACT,
    progress: Progress | None = None,
) -> TargetResult:
    """`targets` is a share for `store`, `online` or both. Each product must reach it by itself."""
    if not targets or not all(name in _CHANNELS and 0 < share < 1 for name, share in targets.items()):
        raise UserError(_BAD_SERVICE_TARGET())
    products, problems = restocked(store, today, skus)

    def search(product: Product, progress: Progress) -> _Found:
        return _Search(product, targets, measure, options, progress).run()

    found = for_each(products, search, problems, options, progress)
    unreachable = {sku: each.obstacle for sku, each in found.items() if each.obstacle}
    problems += [Problem(Severity.WARNING, obstacle, sku=sku) for sku, obstacle in unreachable.items()]
    pairs = {sku: (each.now, each.then) for sku, each in found.items()}
    outcome = summed(
        pairs, {sku: each.typed for sku, each in found.items()}, problems, store.catalogue.currency
    )
    return TargetResult(outcome, _verdict(outcome, unreachable, _aim(targets, measure)))


def _aim(targets: Mapping[str, float], measure: ServiceMeasure) -> str:
    places = {"store": "in the store", "online": "online"}
    return listed(
        [f"{share * 100:.6g}% {_MEANINGS[measure]} {places[name]}" for name, share in targets.items()]
    )


def _verdict(outcome: WhatIf, unreachable: dict[str, Finding], aim: str) -> str:
    if unreachable and len(outcome.products) == 1:
        return str(next(iter(unreachable.values())))
    changed = sum(map(bool, outcome.typed.values()))
    if not changed and not unreachable:
        return f"The target of {aim} is already met."
    sentences = []
    if changed:
        which = counted(changed, "product") if len(outcome.products) > 1 else "this product"
        sentences += [f"A higher lost sale cost for {which} reaches {aim}.", outcome.sentence]
    if unreachable:
        sentences.append(
            f"{counted(len(unreachable), 'product')} cannot reach the target, and would not change."
        )
    return " ".join(sentences)


@dataclass(frozen=True, slots=True)
class _Found:
    now: LongRunResults
    then: LongRunResults
    typed: dict[str, Value | None]
    obstacle: Finding | None = None


class _Search:
    def __init__(
        self,
        product: Product,
        targets: Mapping[str, float],
        measure: ServiceMeasure,
        options: Options,
        progress: Progress,
    ) -> None:
        self._product, self._measure = product, measure
        # A channel without demand disappoints nobody.
        self._targets = [
            targets.get(name, 0.0) if getattr(product, f"{name}_demand").mean else 0.0 for name in _CHANNELS
        ]
        self._per_unit = product.measure.per_unit
        self._own: _Costs = (product.store_lost_sale_cost, product.online_lost_sale_cost)
        self._scale = max(product.price, product.cost, product.shipping_cost, 0.01)
        self._most = _typeable(min(_DEAREST * self._scale, PRODUCT_COLUMNS["store_lost_sale_cost"].highest))

        @cache
        def tried(costs: _Costs) -> LongRunResults:
            steered = replace(product, store_lost_sale_cost=costs[0], online_lost_sale_cost=costs[1])
            return results(steered, product, options, progress)

        self._tried = tried

    def run(self) -> _Found:
        """Serving one channel takes from the other, so with two targets the costs rise in turns."""
        now, costs = self._tried(self._own), self._own
        for turn in range(2 * _ROUNDS):
            if not (short := self._short(costs)):
                break
            raised = self._raised(costs, short[turn % len(short)])
            if raised == costs and len(short) == 1:
                break
            costs = raised
        while self._short(costs) and all(self._targets) and 0 < 2 * max(costs) <= self._most:
            costs = _typeable(2 * costs[0]), _typeable(2 * costs[1])
        if short := self._short(costs):
            return _Found(now, now, {}, self._obstacle(costs, short[0]))
        changed = zip(_CHANNELS, costs, self._own, strict=True)
        return _Found(
            now,
            self._tried(costs),
            {f"{name}_lost_sale_cost": self._per_unit(new) for name, new, old in changed if new != old},
        )

    def _level(self, costs: _Costs, channel: int) -> float:
        return float(getattr(getattr(self._tried(costs), _CHANNELS[channel]), self._measure))

    def _short(self, costs: _Costs) -> list[int]:
        return [
            each for each, target in enumerate(self._targets) if target and self._level(costs, each) < target
        ]

    def _raised(self, costs: _Costs, channel: int) -> _Costs:
        def with_cost(cost: float) -> _Costs:
            return (costs[0], cost) if channel else (cost, costs[1])

        def enough(cost: float) -> bool:
            return self._level(with_cost(cost), channel) >= self._targets[channel]

        return with_cost(_least(enough, costs[channel], self._scale / 4, self._most))

    def _obstacle(self, costs: _Costs, channel: int) -> Finding:
        product, name = self._product, _CHANNELS[channel]
        limits = ["Shelf capacity"] * (name == "store" and product.shelf_capacity is not None)
        limits += ["Shelf minimum"] * (name == "online" and product.shelf_minimum > 0)
        limits += ["Maximum cover"] * (product.maximum_cover is not None)
        cure = f"Lower the target, or loosen the {' or the '.join(limits)}." if limits else "Lower the target."
        best = percent(max(self._level(costs, channel), self._level(self._own, channel)))
        aim = _aim({name: self._targets[channel]}, self._measure)
        return SERVICE_TARGET_OUT_OF_REACH(aim=aim, best=best, cure=cure)


def _least(enough: Callable[[float], bool], low: float, step: float, most: float) -> float:
    """The least cost above `low` that is `enough`, to 2% or a cent; `most` if there is none."""
    high = min(_typeable(low + step), most)
    while not enough(high):
        if high >= most:
            return max(low, most)
        low, high = high, min(_typeable(4 * high), most)
    while high - low > 0.02 * high and low < (middle := _typeable((low + high) / 2)) < high:
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _typeable(cost: float) -> float:
    """Whole cents, so that what was tried is just what the manager sees and types."""
    return math.ceil(round(cost * 100, 6)) / 100
