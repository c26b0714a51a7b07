"""How a product's inputs are divided between a chain's catalogue and one of its sites."""

from collections.abc import Iterable, Set
from dataclasses import replace

from omniplanner.domain.inputs import WHOLE_ROW, Inputs

# What is given for these at one site says nothing about the others.
SITE_KEYS = frozenset(
    {
        *("on_hand", "on_order", "owed", "on_shelf", "location", "shelf_capacity", "shelf_minimum"),
        *("store_demand", "store_variability", "store_pattern", "demand_uncertainty"),
        *("online_demand", "online_variability", "online_pattern", "picking_cost", "fetching_cost"),
        *("shelf_holding_cost", "backroom_holding_cost", WHOLE_ROW),
    }
)
NOT_STOCKED = Inputs({"on_hand": 0.0})  # stands in for the row that a site lacks


def keys_of(inputs: Inputs) -> set[str]:
    return {*inputs.read, *inputs.typed, *inputs.unreadable}


def only(inputs: Inputs, keys: Set[str]) -> Inputs:
    """The part of `inputs` that is about these columns."""
    return Inputs(
        {key: value for key, value in inputs.read.items() if key in keys},
        {key: value for key, value in inputs.typed.items() if key in keys},
        {key: problem for key, problem in inputs.unreadable.items() if key in keys},
        inputs.origins,
    )


def own_part(row: Inputs, shared: Inputs, keys: Set[str]) -> Inputs:
    """A site's part of `row`, without the origins that laying it over `shared` puts first."""
    count = len(row.origins) - len(shared.origins)
    is_laid = count > 0 and all(each in shared.origins for each in row.origins[:count])
    return replace(only(row, keys), origins=row.origins[count:]) if is_laid else only(row, keys)


def differing(first: Inputs, second: Inputs, keys: Iterable[str]) -> set[str]:
    """Those of `keys` for which the two differ in any layer."""
    return {
        key
        for key in keys
        if first.read.get(key) != second.read.get(key)
        or first.typed.get(key) != second.typed.get(key)
        or (key in first.unreadable) != (key in second.unreadable)
    }


def divided(row: Inputs, shared: Inputs | None, own: Inputs) -> tuple[Inputs, Inputs]:
    """A site's edited `row` as the catalogue's part and the site's, which were `shared` and `own`.

    A column stays where it was, except that a change to one of `SITE_KEYS` is the site's alone.
    """
    keys, before = keys_of(row), shared or Inputs(origins=row.origins)
    local = keys_of(own) | differing(row, before, keys & SITE_KEYS)
    rest, hidden = only(row, keys - local), only(before, local)
    common = Inputs(
        {**hidden.read, **rest.read},
        {**hidden.typed, **rest.typed},
        {**hidden.unreadable, **rest.unreadable},
        before.origins,
    )
    here = own_part(row, before, local)
    unchanged = not differing(here, own, local) and own.over(before).origins == row.origins
    return before if common == before else common, own if unchanged else here
