"""How a chain's demand for each product divides between its sites.

The model is units[site, week, product] = share[site, product] × exposure × demand[week, product]. Shares and
demand are fitted in turn, so a site is only compared with the others in weeks in which it had the product.
"""

from dataclasses import dataclass

import numpy as np

from omniplanner.domain.arrays import Floats, fading, ratio

PRIOR_PURCHASES = 2.0  # the weight of a site's size beside a product's own sales there: a gamma prior's shape
_WEEKS = 52
_WEEKLY_DECAY = 0.94
_ROUNDS = 10
_MIN_COVERAGE = 0.05


@dataclass(frozen=True, slots=True)
class Shares:
    """One channel. A product's shares add up to 1 over the sites that have had it on sale."""

    shares: Floats  # by site and product; the prior where a site has not had it
    variance: Floats  # relative, of each share
    sizes: Floats  # by site: its share of a usual product
    missed: Floats  # by site and product: the purchases that a usual share would have made in its open weeks
    coverage: Floats  # by week and product: the share of the chain's demand that had the product on sale

    @classmethod
    def of(cls, units: Floats, exposure: Floats, is_open: Floats, noise: Floats) -> "Shares":
        """`units` and `exposure` are by site, week and product, `is_open` by site and week."""
        decay = fading(units.shape[1], _WEEKLY_DECAY)[-_WEEKS:]
        counts, seen = units[:, -_WEEKS:] / noise, exposure[:, -_WEEKS:]
        sold, total = np.einsum("swp,w->sp", counts, decay), counts.sum(axis=0) * decay[:, None]

        def expected(shares: Floats) -> tuple[Floats, Floats]:
            demand = ratio(total, np.einsum("swp,sp->wp", seen, shares))
            return np.einsum("swp,wp->sp", seen, demand), demand

        sizes: Floats = np.asarray(units.any(axis=(1, 2)), np.float32)
        for _ in range(_ROUNDS):
            sizes = sizes / sizes.sum()
            base = expected(np.broadcast_to(sizes[:, None], sold.shape))[0].sum(axis=1)
            sizes = sizes * ratio(sold.sum(axis=1) + 1, base * sizes + 1)
        prior = sizes[:, None] / sizes.sum()
        shares = np.broadcast_to(prior, sold.shape)
        for _ in range(_ROUNDS):
            base, demand = expected(shares)
            shares = prior * (PRIOR_PURCHASES + sold) / (PRIOR_PURCHASES + prior * base)
        missed = prior * np.einsum("sw,wp->sp", is_open[:, -_WEEKS:], demand)
        shares = ratio(shares, (shares * exposure.any(axis=1)).sum(axis=0))
        # A week in which all sites were shut or sold out is left to the chain's own fit.
        coverage = ratio(np.einsum("swp,sp->wp", exposure, shares), exposure.max(axis=0), 1)
        return cls(shares, 1 / (PRIOR_PURCHASES + sold), prior[:, 0], missed, coverage.clip(_MIN_COVERAGE, 1))
