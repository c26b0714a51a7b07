"""A chain's routes on one morning. Sites are numbered in the store's order, and days count from today."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from omniplanner.domain.network import SiteTerms
from omniplanner.planning.arrays import Ints


class Routes:
    """Arrays over sites, or over source and destination."""

    def __init__(self, terms: Mapping[str, SiteTerms], today: date) -> None:
        self.names, self.terms, self.today = list(terms), list(terms.values()), today
        self.sites = range(len(terms))
        self.hub = [self.names.index(each.supplied_from) if each.supplied_from else None for each in self.terms]
        self.paths = [self._path(site) for site in self.sites]
        # The sites that each one supplies, directly or through others.
        self.below = [[each for each in self.sites if site in self.paths[each][:-1]] for site in self.sites]
        self.supplies = np.array([[hub == site for hub in self.hub] for site in self.sites])
        self.allowed = np.array([[name in each.sends_to for name in self.names] for each in self.terms])
        self.time = np.array([each.transfer_time for each in self.terms])
        self.trip_cost = np.array([each.trip_cost for each in self.terms], float)
        self._waits = np.array(
            [
                [min((each - today.weekday() - day) % 7 for each in site.transfer_days) for day in range(7)]
                for site in self.terms
            ]
        )
        self.wait = self._waits[:, 0]  # until goods can leave for it
        self.next_leaving = 1 + self._waits[:, 1]  # the first such day after today

    def _path(self, site: int) -> list[int]:
        """The sites that a supplier's goods pass on their way to `site`, which is the last."""
        hub = self.hub[site]
        return [site] if hub is None else [*self._path(hub), site]

    def legs(self, hub: int, site: int) -> list[int]:
        """The destinations of the transfers from `hub` down to `site`."""
        path = self.paths[site]
        return path[path.index(hub) + 1 :]

    def relayed(self, hub: int, site: int, day: Ints) -> Ints:
        """When goods that are at `hub` on `day` can be at `site`."""
        for each in self.legs(hub, site):
            day = day + self._waits[each][day % 7] + self.time[each]
        return day
