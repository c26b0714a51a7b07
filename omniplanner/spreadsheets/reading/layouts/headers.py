"""Matches one row of headers to a layout's columns."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from omniplanner.domain.grouping import grouped
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import column_of, letter
from omniplanner.spreadsheets.reading.layouts.layout import Layout, Positions, Shape
from omniplanner.spreadsheets.reading.layouts.unit_headers import QUANTITY_OF, role_and_unit
from omniplanner.spreadsheets.reading.parsing.numbers import is_currency
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import DAILY, DAYS, UNITS, WEEKS, WORKING_DAYS
from omniplanner.spreadsheets.reading.synonyms import COLUMNS, CREATED, headers_of, is_known

# What may follow a header without changing its meaning. `Store demand (per week)` must not match.
_REMARKS = f"{UNITS}|per unit|required|optional|text|yes/no|y/n|yyyy-mm-dd"
_BEFORE_TAX = "ex VAT|excl. VAT|ex tax|excl. tax|ex GST|net|netto|HT|sin IVA|excl. BTW"
_MONEY = ("price", "cost", "shipping_cost", "minimum_order_value")
_IN_WEEKS = f"{WEEKS}|in weeks"
# How a pivot table heads a column.
_PIVOTED = re.compile(
    r"(?i)(?:Sum of|Average of|Max of|Summe von|Somme de|Suma de|Somma di|Som van|Soma de) (.+)"
)
_SPLITS = (
    r"(.+?)\s*[(\[（]([^(\[（]*)[)\]）]",
    r"(.+?)[\s_,]+((?:in )?(?i:working|business|work)[\s_]days)",
    r"(.+?)[\s_,]+((?:in |per |a )?[^\s_]+)",
    r"(.+)([%$€£¥])",
)


class Headers:
    """A row of headers, indexed for matching."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = list(texts)
        self.in_weeks: set[int] = set()
        self.in_working_days: set[int] = set()
        self._places = grouped((_word(text), index) for index, text in enumerate(texts) if text)
        self._whole = set(self._places)
        for index, text in enumerate(texts):
            if summed := _PIVOTED.fullmatch(text):
                self._places.setdefault(_word(summed[1]), []).append(index)
            self._add_without_remark(index, text)

    def find(self, listing: str) -> Iterator[int]:
        """The columns that have one of these headers, best first."""
        for word in words(_plain(listing)):
            yield from self._places.get(word, ())

    def find_located(self, listing: str) -> dict[str, int]:
        """For headers such as `Price *`: each location's column."""
        found: dict[str, int] = {}
        for start in (each[:-2] for each in listing.split("|") if each.endswith(" *")):
            for index, text in enumerate(self.texts):
                rest = text[len(start) :]
                if (
                    rest[:1] in (" ", "_", "[")
                    and text[: len(start)].casefold().replace("_", " ") == start.casefold()
                ):
                    found.setdefault(rest.replace("_", " ").strip(" []"), index)
        return found

    def has(self, listing: str) -> bool:
        return next(self.find(listing), None) is not None or (
            "*" in listing and bool(self.find_located(listing))
        )

    def named(self, header: str) -> int | None:
        """The column that a person means by this header or letter."""
        if header in self.texts:
            return self.texts.index(header)
        if fold(header) and _word(header) in self._whole:
            return self._places[_word(header)][0]
        is_letter = re.fullmatch("[A-Z]{1,2}", header) and column_of(header) < len(self.texts)
        return column_of(header) if is_letter else None

    def name_of(self, index: int) -> str:
        """What `named` takes back to this column."""
        text = self.texts[index]
        return text if text and self.texts.count(text) == 1 else letter(index)

    def _add_without_remark(self, index: int, text: str) -> None:
        for split in _SPLITS if len(text) < 80 else ():
            if parts := re.fullmatch(split, text):
                start, remark = fold(parts[1]), fold(parts[2])
                if remark in words(_IN_WEEKS) and start in _timed():
                    self.in_weeks.add(index)
                elif remark.removeprefix("in") in words(WORKING_DAYS) and start in _lead_times():
                    self.in_working_days.add(index)
                elif not _is_remark(parts[2], start):
                    continue
                self._places.setdefault(start, []).append(index)
                return


@dataclass
class Match:
    """Which column has which role."""

    layout: Layout
    headers: Headers
    columns: dict[str, int] = field(default_factory=dict)
    located: dict[str, dict[str, int]] = field(default_factory=dict)  # role → location → column
    ignored: set[int] = field(default_factory=set)  # known, and of no use
    chosen: set[str] = field(default_factory=set)  # the roles that the manager settled
    units: dict[str, str] = field(default_factory=dict)  # by role, where its header names one
    unique: set[int] = field(default_factory=set)  # columns of ids that were found to have none twice
    by_position: bool = False
    is_part: bool = False  # one of several sheets that together are one list of products
    shape: Shape = Shape.ROWS
    beside_products: bool = False  # these are the sales in some columns of a list of products

    @property
    def used(self) -> set[int]:
        located = (index for each in self.located.values() for index in each.values())
        return {*self.columns.values(), *located, *self.ignored}

    def has(self, *roles: str) -> bool:
        return any(role in self.columns or role in self.located for role in roles)

    def claim(self, role: str, listing: str) -> None:
        if self.has(role) or role in self.chosen:
            return
        if "*" in listing and (located := self.headers.find_located(listing)):
            self.located[role] = located
        elif found := [index for index in self.headers.find(listing) if index not in self.used]:
            self.columns[role] = found[0]


def fits(layout: Layout, headers: Headers) -> bool:
    return all(map(headers.has, layout.marks)) and not headers.has(layout.unless)


def match(layout: Layout, headers: Headers, chosen: Mapping[str, str], found: Positions | None = None) -> Match:
    """The manager's choices come first, then the layout's headers and positions, then the usual headers."""
    made = Match(layout, headers)
    for key, header in chosen.items():
        index = headers.named(header) if header else None
        if (key in COLUMNS[layout.kind] or key == "site") and (index is not None or not header):
            made.chosen.add(key)
            made.columns |= {} if index is None else {key: index}
    if layout.kind is TableKind.SALES and "price" in made.chosen:
        made.chosen |= {"paid", "unit_price"}
        made.columns |= {"paid": made.columns.pop("price")} if "price" in made.columns else {}
    made.ignored = set(headers.find(layout.columns.get("ignored", ""))) - made.used
    for role, listing in layout.columns.items():
        if role != "ignored":
            made.claim(role, listing)
    if (named := layout.columns.get("line_discount")) and not made.has("line_discount"):
        rates = [at for at, text in enumerate(headers.texts) if "%" in text and fold(text) in words(named)]
        made.columns |= {"line_discount": rates[0]} if rates else {}
    if found:
        _claim_positions(made, found)
    usual = headers_of(layout.kind)
    if layout.kind is TableKind.SALES:  # which header is the price paid depends on the layout
        usual = {key: listing for key, listing in usual.items() if key != "price"}
    for key in usual:
        made.claim(key, COLUMNS[layout.kind][key].title)
    if layout.sections and not headers.texts[0]:
        made.columns["section"] = 0
    if layout.rest_are_locations and not made.has("on_hand"):
        used = made.used
        rest = {text: index for index, text in enumerate(headers.texts) if text and index not in used}
        made.located |= {"on_hand": rest} if rest else {}
    for key, listing in usual.items():
        if not (key == "name" and "section" in made.columns):
            made.claim(key, listing)
    if not layout.shop:
        _claim_with_units(made)
    if layout.kind is TableKind.PRODUCTS:
        made.claim("created", CREATED)
    if "sku" in usual and layout.kind is not TableKind.EVENTS and not made.has("sku", "name", "item", "items"):
        made.claim("sku", "ID")
        if "barcode" in made.columns and not made.has("sku") and "sku" not in made.chosen:
            made.columns["sku"] = made.columns["barcode"]
    if layout.kind is TableKind.SALES and made.has("sku") and "barcode" in made.columns:
        made.columns["spare_barcode"] = made.columns.pop("barcode")
    is_report = layout.kind is TableKind.PRODUCTS and made.has("on_hand") and not headers.texts[0]
    if is_report and not made.has("sku", "name", "item") and "name" not in made.chosen:
        made.columns["name"] = 0  # a report's first column has its header further up, or none
    return made


def _claim_with_units(made: Match) -> None:
    """Only for the roles that no plain header has."""
    kind, used = made.layout.kind, made.used
    for index, text in enumerate(made.headers.texts):
        role, unit = role_and_unit(text, kind) or ("", "")
        if role and index not in used and not made.has(role) and role not in made.chosen:
            made.columns[role], made.units[role] = index, unit
        elif role in made.chosen and made.columns.get(role) == index and kind in QUANTITY_OF:
            made.units[role] = unit
    if "weight" in made.columns and not made.has("units") and "units" not in made.chosen:
        made.columns["units"], made.units["units"] = made.columns.pop("weight"), made.units.pop("weight")


def _claim_positions(made: Match, found: Positions) -> None:
    for role, index in found.columns.items():
        if role == "ignored":
            made.ignored.add(index)
        elif is_known(made.headers.texts[index]) and role in ("sku", "name", "category"):
            continue  # its header will tell, also if a column before it was removed
        elif not made.has(role) and role not in made.chosen and index not in made.used:
            made.columns[role] = index
            made.by_position |= role in ("price", "cost", "on_hand")
    for role, located in found.located.items():
        if not made.has(role) and role not in made.chosen:
            made.located[role] = dict(located)
            made.by_position = True


def _word(header: str) -> str:
    """Folded, but with the signs that change its meaning: `Item #` is no name, and `Stock €` no count."""
    if header.startswith("#") and header.endswith(("?", "!")):  # the errors #NAME?, #REF! and #VALUE!
        return header
    signs = "".join(each for each in header if each == "%" or unicodedata.category(each) == "Sc")
    return fold(header) + ("no" if header.endswith("#") else "") + signs


def _plain(listing: str) -> str:
    return "|".join(each for each in listing.split("|") if "*" not in each) if "*" in listing else listing


def _lead_times() -> tuple[str, ...]:
    return words(headers_of(TableKind.PRODUCTS)["lead_time"])


def _timed() -> tuple[str, ...]:
    usual = headers_of(TableKind.PRODUCTS)
    return words("|".join(usual[key] for key in ("lead_time", "order_every", "maximum_cover", "shelf_life")))


def _is_remark(remark: str, start: str) -> bool:
    if fold(remark) in words(f"{DAYS}|in days"):  # `Stock days` is no stock
        return start in _timed()
    if fold(remark) in ("utc", "gmt"):
        return start in words(headers_of(TableKind.SALES)["date"])
    if fold(remark) in words(DAILY):
        return start.endswith("demand")
    if fold(remark) in words(_BEFORE_TAX):  # as a Cost always is
        return start in words(headers_of(TableKind.PRODUCTS)["cost"]) or start.startswith(
            ("wholesale", "trade")
        )
    if is_currency(remark.removeprefix("in ")):  # nor is `Stock (€)`
        usual = headers_of(TableKind.SUPPLIERS)
        return start.endswith("cost") or any(start in words(usual[key]) for key in _MONEY)
    if remark == "%":
        return start.endswith(("rate", "margin", "inprice"))
    return fold(remark) in words(_REMARKS)
