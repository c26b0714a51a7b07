"""How a chain's sites supply one another: the Sites table, with proposals and defaults in its blanks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from omniplanner.domain.columns import SITE_COLUMNS, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store

EVERY_DAY = tuple(range(7))
_OF_LATE = timedelta(91)
ALL_SITES, NO_SITE = "all", "none"  # as Sends to
_WEB_SHOP = re.compile(r"(?i)\b(?:online|web|webshop|webstore|internet|e-?commerce)\b")
_WAREHOUSE = re.compile(
    r"(?i)ware ?house|stor(age|e ?room)|(stock|back) ?room|d[eé]p[oô]t|entrep[oô]t|lager|maga[zs]+ino|magazijn|"
    r"almac|bodega|fulfil|distribution|\b(stocks?|hub|dc|wh|3pl)\b"
)


@dataclass(frozen=True, slots=True)
class SiteTerms:
    """One site's place in the chain. The days and costs are those of goods that come to it."""

    name: str
    supplied_from: str | None  # None: suppliers deliver to it
    sends_to: tuple[str, ...]  # always includes the sites that it supplies
    ships_online: bool
    is_warehouse: bool  # it has no walk-in customers
    transfer_days: tuple[int, ...] = EVERY_DAY  # Monday is 0
    transfer_time: int = 1
    transfer_cost: float = 0.0  # for each unit,
    transfer_cost_rate: float = 0.0  # and as a share of its Cost
    trip_cost: float = 0.0

    def arrival(self, today: date) -> date:
        """When goods come that leave on the first of the Transfer days from `today` on."""
        wait = min((day - today.weekday()) % 7 for day in self.transfer_days)
        return today + timedelta(wait + self.transfer_time)


class Activity(NamedTuple):
    """What the files show of one site, from which its part in the chain is proposed."""

    stock: float  # units
    has_walk_ins: bool
    sold_online: float
    is_in_use: bool  # it has stock, awaits some, or had some of late: a hub may pass on all that it gets


def site_terms(store: Store) -> dict[str, SiteTerms]:
    """Each site's terms by name, in the store's order."""
    return terms_from(_settings(store), _activities(store))


def proposals(store: Store) -> dict[str, dict[str, Value]]:
    """What the files suggest for each site's Supplied from and Ships online, where the manager is silent."""
    return _proposed(_settings(store), _activities(store))


def terms_from(settings: Mapping[str, Inputs], activities: Mapping[str, Activity]) -> dict[str, SiteTerms]:
    """The terms of sites with these settings. No site is supplied from itself, however indirectly."""
    proposed = _proposed(settings, activities)
    given: dict[str, dict[str, Any]] = {
        name: {**proposed[name], **own.values} for name, own in settings.items()
    }
    names = list(given)
    hubs: dict[str, str | None] = {}
    for name, values in given.items():
        hubs[name] = above = site_named(str(values.get("supplied_from", "")), names)
        while above and above != name:
            above = hubs.get(above)
        if above:
            hubs[name] = None
    warehouses = _warehouses(activities)
    terms = {}
    for name, own in given.items():
        values = {key: column.default for key, column in SITE_COLUMNS.items()} | own
        allowed = sites_listed(str(values["sends_to"]), names)[0]
        amount, rate = split_transfer_cost(values["transfer_cost"]) or (0.0, 0.0)
        terms[name] = SiteTerms(
            name,
            hubs[name],
            tuple(each for each in names if each != name and (each in allowed or hubs[each] == name)),
            bool(values["ships_online"]),
            name in warehouses,
            values["transfer_days"] or EVERY_DAY,
            values["transfer_time"],
            amount,
            rate,
            values["trip_cost"],
        )
    return terms


def _proposed(
    settings: Mapping[str, Inputs], activities: Mapping[str, Activity]
) -> dict[str, dict[str, Value]]:
    """The warehouse with the most stock supplies the others, unless a Sites table or the manager has a say."""
    proposed: dict[str, dict[str, Value]] = {name: {} for name in settings}
    if len(settings) < 2:
        return proposed
    idle = _warehouses(activities)
    stocked = [name for name in idle if activities[name].is_in_use and not _WEB_SHOP.search(name)]
    hub = max(stocked, key=lambda name: (sounds_like_warehouse(name), activities[name].stock), default=None)

    def fitness(name: str) -> tuple[float, bool, bool, float]:
        own = activities[name]
        return own.sold_online, bool(_WEB_SHOP.search(name)), name == hub, own.stock

    if not any(each.values.get("ships_online") for each in settings.values()):
        free = [name for name, own in settings.items() if "ships_online" not in own.values] or settings
        proposed[max(free, key=fitness)]["ships_online"] = True
    if hub and not any("supplied_from" in each.values for each in settings.values()):
        for name, own in settings.items():
            sells = name not in idle or activities[name].sold_online or _WEB_SHOP.search(name)
            if sells and name != hub and not (own.read or own.origins):
                proposed[name]["supplied_from"] = hub
    return proposed


def online_site(store: Store) -> str:
    """The site that meets the online orders which name none."""
    terms = site_terms(store)
    return next((name for name, each in terms.items() if each.ships_online), store.sites[0].name)


def site_named(text: str, names: Sequence[str]) -> str | None:
    """The one of `names` that is spelt like `text`, but for case and spacing."""
    wanted = text.casefold().split()
    return next((name for name in names if wanted and name.casefold().split() == wanted), None)


def sites_listed(text: str, names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The sites that a cell of Sends to names, and its parts that name none."""
    if text.strip().casefold() in (ALL_SITES, NO_SITE):
        return (list(names) if text.strip().casefold() == ALL_SITES else []), []
    found = []
    for name in sorted(names, key=len, reverse=True):  # a name may hold a comma itself
        pattern = r"(?i)(?:^|(?<=[,;]))\s*" + r"\s+".join(map(re.escape, name.split())) + r"\s*(?=[,;]|$)"
        text, count = re.subn(pattern, "", text)
        found += [name] if count else []
    return found, [part.strip() for part in re.split("[,;]", text) if part.strip()]


def split_transfer_cost(value: Value) -> tuple[float, float] | None:
    """A Transfer cost as an amount and a share of Cost, of which one is 0. None if it is neither."""
    found = re.fullmatch(r"[^\w.,-]*(\d+(?:[.,]\d*)?|[.,]\d+)\s*(%?)[^\w%]*", str(value))
    if not found:
        return None
    number = float(found[1].replace(",", "."))
    return (0.0, number / 100) if found[2] else (number, 0.0)


def activity_of(site: Site) -> Activity:
    rows: list[Mapping[str, Any]] = [each.values for each in site.products.values()]
    sales = site.sales
    stock = float(sum(max(row.get("on_hand", 0), 0) for row in rows))
    return Activity(
        stock,
        bool(sales is not None and sales.store.any())
        or any(row.get("store_demand") for row in (site.settings.values, *rows)),
        (0.0 if sales is None else float(sales.online.sum()))
        + sum(row.get("online_demand", 0) for row in rows),
        bool(stock or site.orders) or any(row.get("on_order") for row in rows) or _had_stock(site),
    )


def _had_stock(site: Site) -> bool:
    if (day := site.counted_on) is None:
        return False
    return bool((site.record.readings(list(site.record.columns), day - _OF_LATE, day) > 0).any())


def _settings(store: Store) -> dict[str, Inputs]:
    return {site.name: site.settings for site in store.sites}


def _activities(store: Store) -> dict[str, Activity]:
    return {site.name: activity_of(site) for site in store.sites}


def _warehouses(activities: Mapping[str, Activity]) -> list[str]:
    """The sites without walk-in customers, if another has any."""
    idle = [name for name, each in activities.items() if not each.has_walk_ins]
    return idle if len(idle) < len(activities) else []


def sounds_like_warehouse(site: str) -> bool:
    return bool(_WAREHOUSE.search(site))
