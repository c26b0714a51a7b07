"""Keeps buyers' names, addresses and free text out of all that is read from a table of sales."""

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.layouts.personal_words import (
    BARE_NAME,
    DESCRIPTION,
    EMAIL,
    GOODS,
    is_personal,
    names_a_person,
)
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status, of_type
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted, words
from omniplanner.spreadsheets.reading.synonyms import SYNONYMS
from omniplanner.spreadsheets.reading.table.typed_table import Table

_SAMPLE = 200  # rows
_WITHHELD = "other text"
_KINDS = ("type", "second_type", "status", "second_status", "third_status", "void", "refunded", "refund")
_REMARK = re.compile(r" - |[(:,]| (?:by|von|vom|durch|par|por) ")
_VAGUE_PLACES = "Location|Site|Standort"
_MOST_PLACES = 25  # where few of them come twice
_CODE = re.compile(r"\S*\d\S*|[A-Z_.-]+")
_WORD = re.compile(r"[^\W\d_]{3,}")
_DATED = re.compile(r"\d\D{1,10}\d|\d{4}|^\d+$")
_QUOTED = re.compile("“[^”]*”")

_PRODUCT_OR_BUYER = ProblemKind(
    "product_or_buyer",
    "Products or buyers?",
    "The column {header} may hold your products' names or your customers'. Which column names the product?",
)
_ONLY_BUYERS_NAMED = ProblemKind(
    "only_buyers_named",
    "Sales that name only the buyer",
    "The column {header} holds your customers' names, and no other is known to name the product. Say which "
    "column does.",
)


def keep_buyers_out(table: Table) -> None:
    """Remove personal data from a table of sales. Call it before anything else looks at the cells."""
    texts = table.match.headers.texts
    people = [
        [clean(cell) for cell in cells[:_SAMPLE]]
        for index, cells in table.unread.items()
        if names_a_person(texts[index]) or _holds_emails(cells)
    ]
    _settle_name(table, people)
    _blank_slipped_rows(table)
    _settle_site(table)
    for role in filter(table.fields.__contains__, _KINDS):
        is_free = is_personal(table.header(role)) or fold(table.header(role)) == "state"
        table.fields[role] = table.fields[role].map(_known_kind if is_free else _short_kind)
    for role in filter(table.fields.__contains__, ("channel", "site")):
        table.fields[role] = table.fields[role].map(lambda cell: _WITHHELD if EMAIL.search(str(cell)) else cell)
    for index, cells in list(table.unread.items()):
        if is_personal(texts[index]):
            del table.unread[index]
        elif _holds_emails(cells):
            _set_aside(table, index)


def withhold_quoted_cells(table: Table, products: Container[str]) -> None:
    """Redact the cells that errors quote, since a misaligned row may have personal data in any column."""

    def withheld(problem: Problem) -> Problem:
        if problem.severity is Severity.NOTE or not problem.cell:
            return problem
        figures = tuple(
            (name, _QUOTED.sub(_unless_words, each) if isinstance(each, str) else each)
            for name, each in problem.finding.figures
        )
        sku = problem.sku if problem.sku is not None and problem.sku in products else None
        return replace(problem, finding=replace(problem.finding, figures=figures), sku=sku)

    has_errors = any(each.severity is Severity.ERROR for each in table.problems)
    if has_errors and _has_personal_columns(table):
        table.problems = list(map(withheld, table.problems))


def _has_personal_columns(table: Table) -> bool:
    return bool(table.match.ignored) or any(map(is_personal, table.match.headers.texts))


def _blank_slipped_rows(table: Table) -> None:
    """Blank the channel, site and kind of misaligned rows, so that they are neither quoted nor stored."""
    roles = [role for role in ("channel", "site", *_KINDS) if role in table.fields]
    if not roles or "date" not in table.fields or not _has_personal_columns(table):
        return
    undated = table.fields["date"].where(lambda cell: clean(cell) and not _DATED.search(clean(cell)))
    slipped = table.is_broken() | (undated & (2 * undated.sum() < len(table)))
    if "units" in table.fields:
        slipped |= table.fields["units"].where(lambda cell: _WORD.match(clean(cell)))
    for role in roles if slipped.any() else ():
        table.fields[role] = table.fields[role].put(slipped, "")


def _unless_words(quotation: re.Match[str]) -> str:
    text = quotation[0]
    is_harmless = text.startswith("“#") or not (_WORD.search(text) or sum(map(str.isdigit, text)) > 8)
    return text if is_harmless else "“…”"


def _holds_emails(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and "@" in cell and EMAIL.search(cell) for cell in cells[:_SAMPLE])


def _set_aside(table: Table, index: int) -> None:
    table.unread.pop(index, None)
    table.match.ignored.add(index)


def _drop(table: Table, role: str) -> None:
    _set_aside(table, table.take_role(role)[0])


def _first(table: Table, role: str) -> list[str]:
    return [clean(table.fields[role][row]) for row in range(min(len(table), _SAMPLE))]


def _values_by_key(keys: Sequence[str], values: Sequence[str]) -> list[list[str]]:
    """The values beside each key that comes more than once."""
    beside = defaultdict(list)
    for key, value in zip(keys, values, strict=False):
        if fold(key) and value:
            beside[key].append(value.casefold())
    return [each for each in beside.values() if len(each) > 1]


def _determines(keys: Sequence[str], values: Sequence[str]) -> bool | None:
    """Whether most keys always have the same value beside them. None if no key comes twice."""
    groups = _values_by_key(keys, values)
    return 2 * sum(len(set(each)) == 1 for each in groups) > len(groups) if groups else None


def _settle_name(table: Table, people: list[list[str]]) -> None:
    """A column called Name is the product's only if its values go with the product, not with the buyer."""
    made = table.match
    if "name" not in table.fields or "name" in made.chosen:
        return
    header, names = table.header("name"), _first(table, "name")
    is_bare = fold(header) in words(BARE_NAME)
    if not is_bare and fold(header) not in words(DESCRIPTION):
        return
    role = next(filter(table.fields.__contains__, ("sku", "item", "items")), None)
    skus = _first(table, role) if role else []
    if _determines(skus, names):
        return
    are_emails = 2 * sum(bool(EMAIL.search(name)) for name in names) > len(names)
    is_person = is_bare and (are_emails or any(_go_together(names, each) for each in people))
    listing = f"{SYNONYMS['name']}|{GOODS}" if is_bare else GOODS
    others = [at for at in made.headers.find(listing) if any(map(clean, table.unread.get(at, ())))]
    others.sort(key=lambda at: fold(made.headers.texts[at]) in words(f"{DESCRIPTION}|Title"))
    if others and _is_product_column(table, others[0], names, is_person, bool(people)):
        _drop(table, "name")
        table.give_role("name", others[0])
    elif any(skus) and (is_person or _are_unrelated(_values_by_key(skus, names))):
        _drop(table, "name")
    elif is_person:
        message = _ONLY_BUYERS_NAMED(header=quoted(header))
        table.doubt(Topic.COLUMNS, Severity.ERROR, message, '--column "Name=HEADER"')


def _go_together(names: list[str], details: list[str]) -> bool:
    """Whether each name has its own email, phone number or address."""
    pairs = [(name, detail) for name, detail in zip(names, details, strict=False) if name and detail]
    emails = [(name, fold(detail.partition("@")[0])) for name, detail in pairs if "@" in detail]
    spelt = sum(any(fold(word) in email for word in _WORD.findall(name)) for name, email in emails)
    if 2 * spelt > len(emails) and 4 * spelt > len(names):
        return True
    distinct = len(set(pairs))
    one_to_one = distinct == len({name for name, _ in pairs}) == len({detail for _, detail in pairs})
    return one_to_one and distinct > 3 and len(pairs) >= 12


def _are_unrelated(groups: list[list[str]]) -> bool:
    """Whether the names beside most SKUs are too many, or too unlike, to be one product's variants."""

    def is_mixed(names: list[str]) -> bool:
        distinct = set(names)
        shared = set.intersection(*(set(name.split()) for name in distinct))
        return len(distinct) > (max(8, len(names) / 2) if shared else 2)

    return 2 * sum(map(is_mixed, groups)) > len(groups)


def _share_a_word(one: str, other: str) -> bool:
    return not set(_WORD.findall(one.casefold())).isdisjoint(_WORD.findall(other.casefold()))


def _is_product_column(table: Table, index: int, names: list[str], is_person: bool, has_people: bool) -> bool:
    """Whether this column names the product, rather than the one called Name."""
    items, header = [clean(cell) for cell in table.unread[index][:_SAMPLE]], table.header(index)
    if is_person:
        return True
    follows_item = _determines(items, names)
    are_codes = all(map(_CODE.fullmatch, filter(None, items)))
    are_alike = 2 * sum(map(_share_a_word, items, names)) > len(names)
    # Each name comes again and again with one item, as a product does with its category.
    is_nested = bool(_determines(names, items)) and 2 * len(set(names)) <= len(names) and len(set(items)) > 1
    if fold(header) in words(f"{DESCRIPTION}|Title"):
        if follows_item is not False or is_nested or sum(map(bool, items)) < sum(map(bool, names)):
            return False
        if len(set(items)) >= len(set(names)) and not has_people:
            return False
    elif (follows_item is not False and are_codes) or (follows_item and are_alike):
        return False
    elif not is_nested:
        return True
    if has_people:
        return True
    own = quoted(table.header("name"))
    counts = [len(set(each) - {""}) for each in (items, names)]
    answers = {
        "other": f"{quoted(header)}: {counts[0]} products in the first rows",
        "name": f"{own}: {counts[1]} products in the first rows",
    }
    return table.ask("product-column", _PRODUCT_OR_BUYER(header=own), answers) == "other"


def _settle_site(table: Table) -> None:
    """Drop a Location column whose values seldom repeat: it holds buyers' addresses."""
    if (
        "site" not in table.fields
        or table.layout.shop
        or fold(table.header("site")) not in words(_VAGUE_PLACES)
    ):
        return
    places = set(table.text("site").values) - {""}
    addresses = sum(bool(re.search(r"\d", place)) and len(place.split()) > 2 for place in places)
    most = 3 if 2 * addresses > len(places) else _MOST_PLACES
    if len(places) > max(most, table.filled(["site"]).sum() / 2):
        _drop(table, "site")


def _is_known(text: str) -> bool:
    return of_type(text) is not Meaning.UNKNOWN or of_status(text) is not Meaning.UNKNOWN


def _short_kind(cell: Cell) -> Cell:
    """`Cancelled by Ann Lee` gives `Cancelled`. Messages quote a row's kind."""
    if not isinstance(cell, str):
        return cell
    start = _REMARK.split(cell)[0].strip()
    if (
        start != cell
        and _is_known(start)
        and (of_type(start), of_status(start)) == (of_type(cell), of_status(cell))
    ):
        return start
    is_free = EMAIL.search(cell) or len(_WORD.findall(cell)) > 4
    return _WITHHELD if is_free and not _is_known(cell) else cell


def _known_kind(cell: Cell) -> Cell:
    """The same under a header such as Reason, where any unknown word may be the buyer's."""
    short = _short_kind(cell)
    return _WITHHELD if isinstance(short, str) and _WORD.search(short) and not _is_known(short) else short
