"""Tells a style's sizes and colours from its products' names, such as `Tee - S / Navy`."""

import re
from collections.abc import Sequence
from os.path import commonprefix
from statistics import mode
from typing import NamedTuple, Protocol, TypeVar

from omniplanner.domain.grouping import grouped
from omniplanner.planning.natural import size_steps

_NUMBER_SIZE = re.compile(r"[A-Za-z]{0,3} ?(\d+(?:[.,]\d+)?)")
_WORDS = {"small": "s", "medium": "m", "large": "l"}


class HasStyle(Protocol):
    @property
    def style(self) -> str: ...
    @property
    def name(self) -> str: ...


T = TypeVar("T", bound=HasStyle)


class Variants(NamedTuple):
    title: str  # what the names have in common
    sizes: list[str]  # one for each name
    colours: list[str]  # likewise: all that is left of a name


def variants(names: Sequence[str]) -> Variants:
    """The size is the option that most often looks like one, or else the first."""
    start = commonprefix([f"{name} " for name in names])  # noqa: RUF071  (these are no paths)
    cut = start.rfind(" - ") + 3 if " - " in start else start.rfind(" ") + 1
    if len(set(names)) == 1 and " - " not in start and (first := re.search(r" / |, | \(", start)):
        cut = first.end()  # one name has all in common with itself
    title = start[:cut].rstrip(" -–,(/")
    options = [re.split(r" / |, ", name[cut:].strip(" ()")) for name in names]
    at = max(range(min(map(len, options))), key=lambda at: sum(_rank(each[at]) is not None for each in options))
    colours = [" / ".join(each[:at] + each[at + 1 :]) for each in options]
    return Variants(title, [each[at] for each in options], colours)


def smallest_first(sizes: Sequence[str]) -> list[str]:
    """Each once: from small to large within each scale, and last what is on no scale."""
    distinct = list(dict.fromkeys(sizes))
    ranks = {size: rank for size in distinct if (rank := _rank(size)) is not None}
    scales = list(dict.fromkeys(scale for scale, _ in ranks.values()))
    ranked = sorted(ranks, key=lambda size: (scales.index(ranks[size][0]), ranks[size][1]))
    return ranked + [size for size in distinct if size not in ranks]


def scale_of(sizes: Sequence[str]) -> str | None:
    """The scale that most of these are on, such as letters or plain numbers. None if most are no sizes."""
    scales = [rank[0] for size in sizes if (rank := _rank(size)) is not None]
    return mode(scales) if 2 * len(scales) >= len(sizes) else None


def by_style(lines: Sequence[T]) -> list[T]:
    """Each style where its first line stood, by colour and then by size."""
    groups = grouped((line.style or at, line) for at, line in enumerate(lines))
    return [line for group in groups.values() for line in _sorted(group)]


def _sorted(group: list[T]) -> list[T]:
    if len(group) == 1:
        return group
    found = variants([line.name for line in group])
    sizes = {size: at for at, size in enumerate(smallest_first(found.sizes))}
    colours = {colour: at for at, colour in enumerate(dict.fromkeys(found.colours))}
    places = sorted(range(len(group)), key=lambda at: (colours[found.colours[at]], sizes[found.sizes[at]]))
    return [group[at] for at in places]


def _rank(size: str) -> tuple[str, float] | None:
    """The size's scale, and its place on it. Each unit is a scale of its own: 500 ml is less than 1 l."""
    if (steps := size_steps(_WORDS.get(size.lower(), size))) is not None:
        return "", steps
    if number := _NUMBER_SIZE.match(size):
        return "#" + "".join(filter(str.isalpha, size[number.end() :])).lower(), float(
            number[1].replace(",", ".")
        )
    return None
