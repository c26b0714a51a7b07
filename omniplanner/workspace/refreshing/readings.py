"""The ways to explain one product's new stock figure at one site of a chain: what left, and what came."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from omniplanner.domain.purchases import Rise
from omniplanner.domain.units import exact
from omniplanner.workspace.deliveries import subset_sums


class Leg(NamedTuple):
    """A transfer as one of its two sites sees it, while that site's figure does not show it."""

    other: str  # the site at its other end
    units: float
    odds: float  # above 0 where other signs say that the new figure shows it, and below 0 where they deny it


class Shown(NamedTuple):
    """What a figure is taken to show."""

    left: tuple[int, ...] = ()  # of the `leaving` legs
    came: tuple[int, ...] = ()  # of the `coming` legs
    supplied: float = 0  # by suppliers
    net: float = 0  # of all three


@dataclass(frozen=True)
class StockFigure:
    """A stock figure's rise, and all that may have caused it."""

    rise: Rise
    leaving: Sequence[Leg]
    coming: Sequence[Leg]
    supplies: Sequence[float]  # received or due

    @cached_property
    def readings(self) -> list[Shown]:
        """Every choice of whole transfers and deliveries. Of equal transfers, the likeliest go first."""
        choices = product(
            _sums(self.leaving).items(), _sums(self.coming).items(), subset_sums([*self.supplies])
        )
        return [
            Shown(left, came, supplied, exact(supplied + inward - outward))
            for (outward, left), (inward, came), supplied in choices
        ]

    @cached_property
    def fitting(self) -> list[Shown]:
        return [each for each in self.readings if self.rise.fits(each.net)]

    def rest(self, reading: Shown) -> float:
        """The part of the rise that the reading leaves unexplained."""
        return exact(self.rise.likely - reading.net)

    def best(self) -> Shown:
        """The reading that is nearest to the rise and to the other signs."""
        spread = max(1.0, (self.rise.high - self.rise.low) / 4) if self.rise.estimated else 0

        def doubt(reading: Shown) -> float:
            odds = sum(self.leaving[at].odds for at in reading.left)
            odds += sum(self.coming[at].odds for at in reading.came)
            return (abs(self.rest(reading)) / spread if spread else 0) - odds - 0.3 * bool(reading.supplied)

        if self.fitting:
            return min(self.fitting, key=doubt)
        return min(self.readings, key=lambda each: (abs(self.rest(each)), doubt(each)))

    def surely_left(self) -> set[int]:
        return _common(each.left for each in self.fitting)

    def surely_came(self) -> set[int]:
        return _common(each.came for each in self.fitting)


def _sums(legs: Sequence[Leg]) -> Mapping[float, tuple[int, ...]]:
    order = sorted(range(len(legs)), key=lambda at: -legs[at].odds)
    sums = subset_sums([legs[at].units for at in order])
    return {total: tuple(order[at] for at in places) for total, places in sums.items()}


def _common(choices: Iterable[tuple[int, ...]]) -> set[int]:
    sets = [set(each) for each in choices]
    return set.intersection(*sets) if sets else set()


_MOST_SITES, _MOST_READINGS = 6, 3  # whose combinations are tried
_SHORTFALL = 0.25  # of a delivery that comes on the morning of a move
_SLACK = 0.05  # of a move, for what was lost or miscounted on the same day


def unmarked_move(figures: Mapping[str, StockFigure]) -> dict[str, tuple[Shown, float]]:
    """The sites between which units went that nobody marked: for each, its reading and the units it gained.

    Empty unless what some sites' figures lost is what others' gained. A gain that a supplier's delivery
    explains as well must match closely.
    """
    moved = {name: each for name, each in figures.items() if not each.rise.fits(0)}
    odd = {name: abs(each.rest(each.best())) for name, each in moved.items() if not each.fitting}
    if not odd or len(moved) < 2:
        return {}
    names = sorted(moved, key=lambda name: -abs(moved[name].rise.likely))[:_MOST_SITES]
    found = []
    for choice in product(*([None, *_leaving_a_rest(moved[name])] for name in names)):
        taking = {name: reading for name, reading in zip(names, choice, strict=True) if reading}
        if gains := _balanced(moved, taking):
            corrected = sum(abs(gains[name] - moved[name].rest(each)) for name, each in taking.items())
            unexplained = 2 * corrected + sum(units for name, units in odd.items() if name not in taking)
            found.append((unexplained, sum(map(abs, gains.values())), taking, gains))
    if not found:
        return {}
    *_, taking, gains = min(found, key=lambda each: each[:2])
    # Where the figure needed correcting, it is open how much of its deliveries came.
    return {
        name: (each if gains[name] == moved[name].rest(each) else each._replace(came=()), gains[name])
        for name, each in taking.items()
    }


def _leaving_a_rest(figure: StockFigure) -> list[Shown]:
    rests = [each for each in figure.readings if not figure.rise.fits(each.net)]
    if figure.fitting:  # only a supplier's delivery is open to doubt
        known = figure.best()
        return [each for each in rests if each[:2] == known[:2] and each.supplied < known.supplied]
    nearest = sorted(rests, key=lambda each: abs(figure.rest(each)))[:_MOST_READINGS]
    return list(dict.fromkeys([*nearest, Shown()]))


def _balanced(figures: Mapping[str, StockFigure], readings: Mapping[str, Shown]) -> dict[str, float]:
    """The sites' gains, made to add up to 0, or nothing if their figures do not allow that."""
    gains = {name: figures[name].rest(each) for name, each in readings.items()}
    givers = [name for name, units in gains.items() if units < 0]
    if not 0 < len(givers) < len(gains):
        return {}
    rises, gap = {name: figures[name].rise for name in gains}, sum(gains.values())
    size = -sum(gains[name] for name in givers)
    for name, reading in readings.items():
        delivered = reading.supplied + sum(figures[name].coming[at].units for at in reading.came)
        if 0 < -gap <= _SHORTFALL * min(delivered, size) and not figures[name].fitting:
            return gains | {name: exact(gains[name] - gap)}
    slack = int(_SLACK * size)
    room = sum(each.likely - each.low if gap > 0 else each.high - each.likely for each in rises.values())
    if abs(gap) > slack + (0 if any(figures[name].fitting for name in gains) else room) + 1e-6:
        return {}
    vaguest = max(gains, key=lambda name: (rises[name].high - rises[name].low, -gains[name]))
    return gains | {vaguest: exact(gains[vaguest] - gap)}
