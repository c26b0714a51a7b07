"""The public holidays of a Country, as the `holidays` library knows them. It is imported on first use."""

import re
import unicodedata
from collections import Counter, defaultdict
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from omniplanner.domain.problems import ProblemKind

UNKNOWN_COUNTRY = ProblemKind.of(
    "unknown_country",
    "The public holidays of the Country “{country}” are not known. Write its English name or its code, such as "
    "Germany or DE. A region can follow, as in DE-BY.",
)
# What shops call their countries, where the library has another name.
_OTHER_NAMES = {
    **dict.fromkeys(("Great Britain", "Britain"), "GB"),
    "England": "GB-ENG", "Scotland": "GB-SCT", "Wales": "GB-WLS", "Northern Ireland": "GB-NIR",
    **dict.fromkeys(("United States of America", "America"), "US"),
    **dict.fromkeys(("Nederland", "Holland"), "NL"),
    **dict.fromkeys(("Schweiz", "Suisse", "Svizzera"), "CH"),
    **dict.fromkeys(("België", "Belgique"), "BE"),
    "Deutschland": "DE", "Österreich": "AT", "España": "ES", "Italia": "IT", "Polska": "PL", "Brasil": "BR",
    "Sverige": "SE", "Norge": "NO", "Danmark": "DK", "Suomi": "FI", "Türkiye": "TR", "Czech Republic": "CZ",
    "Éire": "IE", "Россия": "RU", "日本": "JP", "中国": "CN",
}  # fmt: skip


class Country(NamedTuple):
    code: str  # ISO 3166-1, two letters
    region: str | None = None  # a state or province with holidays of its own


@lru_cache(maxsize=256)
def country_called(text: str) -> Country | None:
    """From a name or a code, which a region may follow: `Germany`, `DE`, `DE-BY` or `Germany, Bayern`."""
    import holidays

    if known := _countries().get(_folded(text)):
        return known
    for mark in re.finditer(r"[-,/(]", text):
        if country := _countries().get(_folded(text[: mark.start()])):
            entity = holidays.country_holidays(country.code)
            names = {**{code: code for code in entity.subdivisions}, **entity.subdivisions_aliases}
            region = {_folded(name): code for name, code in names.items()}.get(_folded(text[mark.end() :]))
            return Country(country.code, region) if region else None
    return None


@lru_cache(maxsize=256)
def holidays_in(country: Country, year: int) -> dict[date, str]:
    """Each holiday's name, by date. Do not change the result.

    A country without a region has its national holidays, and those that most of its regions keep.
    """
    import holidays

    entity = holidays.country_holidays(country.code)
    # De facto holidays, such as Sweden's Midsummer Eve, are days off without being public holidays in law.
    kinds = [kind for kind in ("public", "de_facto") if kind in entity.supported_categories]

    def kept_in(region: str | None) -> dict[date, str]:
        return dict(holidays.country_holidays(country.code, region, year, language="en_US", categories=kinds))

    if country.region:
        return kept_in(country.region)
    names: defaultdict[date, Counter[str]] = defaultdict(Counter)
    for region in entity.subdivisions:
        for day, name in kept_in(region).items():
            names[day][name] += 1
    most = {day: each for day, each in names.items() if 2 * each.total() > len(entity.subdivisions)}
    return {day: each.most_common(1)[0][0] for day, each in most.items()} | kept_in(None)


@lru_cache(maxsize=256)
def weekend_in(country: Country, today: date) -> tuple[int, ...]:
    """The weekdays that are no working days there at present. Monday is 0."""
    import holidays

    entity = holidays.country_holidays(country.code, country.region, today.year)
    week = (today + timedelta(days) for days in range(7))
    return tuple(sorted(day.weekday() for day in week if entity.is_weekend(day)))


@cache
def _countries() -> dict[str, Country]:
    from holidays.registry import COUNTRIES

    known = {_folded(name): Country(names[1]) for names in COUNTRIES.values() for name in names}
    return known | {_folded(name): Country(*code.split("-")) for name, code in _OTHER_NAMES.items()}


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().removeprefix("the "))
    return "".join(filter(str.isalnum, letters))
