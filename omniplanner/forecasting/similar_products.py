"""Demand for a new product, from the one named under Similar to."""

from collections.abc import Mapping
from math import inf
from typing import Any

from omniplanner.domain.columns import FLAT_PATTERN, PRODUCT_COLUMNS
from omniplanner.domain.forecast import CHANNELS, ChannelForecast
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.forecasting.model import Estimates

_OWN_DAYS = 28  # of history, after which nothing is borrowed
_BORROWING_ERROR = 0.1  # the relative variance added for using another product's forecast
_NEW_PRODUCT_LIFE = 1095  # days at most: it has not proved itself as the other may have
_KEYS = [
    f"{channel}_{what}" for channel in CHANNELS for what in ("demand", "variability", "pattern", "forecast")
] + ["demand_uncertainty", "selling_life"]

_BAD_SIMILAR_PRODUCT = ProblemKind(
    "bad_similar_product",
    "Similar to cannot be used",
    "Similar to names {similar}, which {fault}. Name the SKU of another product that sells.",
)


def with_borrowed(
    store: Store, own: Estimates, days_known: Mapping[str, int]
) -> tuple[Estimates, list[Problem]]:
    """The estimates `own`, with those of new products added or blended in."""
    estimates, problems = dict(own), []
    for sku, inputs in store.products.items():
        similar = inputs.typed.get("similar_to") or inputs.read.get("similar_to")
        if not similar or days_known.get(sku, 0) >= _OWN_DAYS:
            continue
        if lent := _lent(store, own, sku):
            estimates[sku] = _blend(own.get(sku, {}), lent, days_known.get(sku, 0) / _OWN_DAYS)
        else:
            known = similar in store.products or similar in own
            fault = "has no demand to lend" if known else "is not among the products or in the sales"
            message = _BAD_SIMILAR_PRODUCT(similar=similar, fault=fault)
            problems.append(inputs.problem(Severity.WARNING, message, "similar_to", sku))
    return estimates, problems


def _lent(store: Store, own: Estimates, sku: str) -> dict[str, Any]:
    """The demand of the first product along the chain of Similar to that has any."""
    visited = {sku}
    while sku in store.products:
        sku = str(store.products[sku].values.get("similar_to", ""))
        if sku in visited:
            break
        visited.add(sku)
        given = store.products[sku].values if sku in store.products else {}
        values = {**own.get(sku, {}), **given}
        for channel in CHANNELS:
            if f"{channel}_demand" in given:
                values.pop(f"{channel}_forecast", None)
        if "store_demand" in values or "online_demand" in values:
            return {key: values[key] for key in _KEYS if key in values}
    return {}


def _blend(own: dict[str, Any], lent: dict[str, Any], progress: float) -> dict[str, Any]:
    borrowed = (1 - progress) ** 2  # falls quickly, as the first week is informative
    blended = dict(own)
    theirs = (lent.get("demand_uncertainty", 0) ** 2 + _BORROWING_ERROR) ** 0.5
    theirs = min(theirs, PRODUCT_COLUMNS["demand_uncertainty"].highest)
    blended["demand_uncertainty"] = round(
        borrowed * theirs + (1 - borrowed) * own.get("demand_uncertainty", theirs), 2
    )
    blended["selling_life"] = own.get("selling_life") or min(lent.get("selling_life", inf), _NEW_PRODUCT_LIFE)
    for channel in CHANNELS:
        demand, variability, pattern = (f"{channel}_{what}" for what in ("demand", "variability", "pattern"))
        if demand in lent:
            for key, value in ((demand, lent[demand]), (variability, lent.get(variability, 1.0))):
                blended[key] = round(borrowed * value + (1 - borrowed) * own.get(key, value), 5)
            key = f"{channel}_forecast"
            blended.pop(key, None)
            if key in lent:
                blended[key] = _blend_forecasts(own.get(key), lent[key], borrowed)
            blended[pattern] = lent.get(pattern, own.get(pattern, FLAT_PATTERN))
    return blended


def _blend_forecasts(own: ChannelForecast | None, lent: ChannelForecast, borrowed: float) -> ChannelForecast:
    """The weighted mean of both. A new product has no season, so its level follows the lender's shape."""
    if own is None:
        own, borrowed = lent, 1.0
    course = lent.rates / lent.rates[0] if lent.rates[0] > 0 else None
    return ChannelForecast(
        borrowed * lent.rates + (1 - borrowed) * (own.rates if course is None else own.rates[0] * course),
        lent.season,
        borrowed * lent.noise + (1 - borrowed) * own.noise,
        borrowed * (lent.error + _BORROWING_ERROR) + (1 - borrowed) * own.error,
        borrowed * (lent.error_below + _BORROWING_ERROR) + (1 - borrowed) * own.error_below,
    )
