"""A look at some files before they are read. Whatever takes a `Progress` belongs in a job."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import Finding, ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import KnownLayout
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Choices, Sources, TableKind, Topic
from omniplanner.spreadsheets.reading.diagnostics import Doubt
from omniplanner.spreadsheets.reading.preview import Inspection, inspect_file
from omniplanner.workspace.file_changes import without_answers_for_today
from omniplanner.workspace.importing.succession import succeeds
from omniplanner.workspace.source_files import family_name, likeness, moved, newest_sources

_NO_CHOICES = Choices()

_LATER_LIST = ProblemKind(
    "later_list_unclear",
    "Your own list, or a supplier's?",
    "This file would replace prices or stock that another file gives. Under Holds, choose Products if they are "
    "your own, or Supplier prices for a supplier's price list or invoice.",
)

_MOST_NAMES = 20


@dataclass(frozen=True)
class Survey:
    """Some files, how each would be read, and whether that must be confirmed before they are.

    It never changes: each choice gives a new survey. The import dialog and `omniplanner refresh` both use it.
    """

    sources: Sources = field(default_factory=Sources)
    known: Mapping[str, KnownLayout] = field(default_factory=dict)  # by layout signature
    found: Mapping[Path, Inspection] = field(default_factory=dict)
    failures: Mapping[Path, Finding] = field(default_factory=dict)

    @property
    def readable(self) -> bool:
        return bool(self.found) and not self.failures and all(each.readable for each in self.found.values())

    @property
    def has_products(self) -> bool:
        return any(TableKind.PRODUCTS in (each.kind, *each.others.values()) for each in self.found.values())

    @property
    def unfound(self) -> list[str]:
        """The titles of the columns that every product needs, and no file seems to have."""
        files = self.found.values()
        if any(TableKind.PRODUCTS in each.others.values() for each in files):
            return []  # only a file's main table is known here
        given = {key for each in files if each.kind is TableKind.PRODUCTS for key in each.columns}
        return [PRODUCT_COLUMNS[key].title for key in ("price", "on_hand") if key not in given]

    @property
    def price_is_from_sales(self) -> bool:
        """Whether Price is all that is `unfound`, and the sales have it."""
        sold = (each.columns for each in self.found.values() if each.kind is TableKind.SALES)
        return self.unfound == [PRODUCT_COLUMNS["price"].title] and any("price" in each for each in sold)

    @property
    def in_doubt(self) -> bool:
        return not self.readable or any(map(self.is_doubtful, self.found))

    @property
    def needs_check_as_new_store(self) -> bool:
        return self.in_doubt or bool(self.unfound) or any(each.shared_skus for each in self.found.values())

    @property
    def store_name(self) -> str:
        files = [self.found[path] for path in self.sources.files]
        first = next((each for each in files if each.kind is TableKind.PRODUCTS), files[0])
        return f"{first.shop} store" if first.shop else first.path.stem

    def is_doubtful(self, path: Path) -> bool:
        found = self.found.get(path)
        if found is None or not found.readable:
            return True
        if any(doubt.topic is Topic.LOCATION for doubt in found.doubts) and not self.sources.location:
            return True  # that is each store's own choice
        earlier = self.known.get(found.signature)
        if not (earlier and earlier.confirmed):
            # A file that was read before raises no question of periods, though it may have gained a month.
            is_new = not earlier and not any(_has_seen(each, path) for each in self.known.values())
            return any(is_new or doubt.topic is not Topic.PERIOD for doubt in found.doubts)
        # The same layout may come back with new channels, or saved in another country's notation.
        choices = self.sources.choices_for(path)
        unfit = (choices.decimal or choices.date_order) and any(row.faults for row in found.preview)
        return bool(unfit) or bool(self.unseen_channels(found))

    def unseen_channels(self, found: Inspection) -> list[str]:
        earlier = self.known.get(found.signature)
        return [name for name in found.channels if not (earlier and name in earlier.channels)]

    def mappings(self, confirmed: bool) -> dict[str, KnownLayout]:
        made: dict[str, KnownLayout] = {}
        for path, found in self.found.items():
            earlier = made.get(found.signature) or self.known.get(found.signature)
            made[found.signature] = _noted(found, self.sources.choices_for(path), confirmed, earlier)
        return made

    def asking_about_later_lists(self) -> "Survey":
        """For the window: a new kind of list that would replace prices or stock needs to be told apart."""
        found, earlier = dict(self.found), list[Inspection]()
        for path in self.sources.files:
            if (each := found.get(path)) is None or each.kind is not TableKind.PRODUCTS:
                continue
            choices = self.sources.choices_for(path)
            is_new = not (each.shop or choices.kind or choices.adds_stock or each.signature in self.known)
            if is_new and any(_may_replace(each, other) for other in earlier):
                doubt = Doubt(Topic.KIND, Severity.ERROR, _LATER_LIST(), "--supplier-list FILE", path.name)
                found[path] = replace(each, doubts=(doubt, *each.doubts))
            earlier.append(each)
        return replace(self, found=found)

    def choosing(self, path: Path, choices: Choices) -> "Survey":
        return replace(self, sources=replace(self.sources, choices={**self.sources.choices, path: choices}))

    def without(self, path: Path) -> "Survey":
        files = tuple(each for each in self.sources.files if each != path)
        choices = {each: made for each, made in self.sources.choices.items() if each != path}
        found = {each: made for each, made in self.found.items() if each != path}
        failures = {each: why for each, why in self.failures.items() if each != path}
        return Survey(replace(self.sources, files=files, choices=choices), self.known, found, failures)

    def looked_at(self, paths: Iterable[Path], progress: Progress) -> "Survey":
        found, failures, sources = dict(self.found), dict(self.failures), self.sources
        for path in paths:
            found.pop(path, None)
            failures.pop(path, None)
            try:
                found[path] = _inspect(path, sources, progress)
            except UserError as error:
                failures[path] = error.problem.finding
        return replace(self, found=found, failures=failures)

    def adding(self, paths: Iterable[Path], progress: Progress) -> "Survey":
        """With these files too, each read as its layout was last time."""
        survey = self
        for path in dict.fromkeys(each.absolute() for each in paths):
            if path in survey.sources.files:
                continue
            survey = replace(survey, sources=replace(survey.sources, files=(*survey.sources.files, path)))
            survey = survey.looked_at([path], progress)
            found = survey.found.get(path)
            earlier = self.known.get(found.signature) if found else None
            if found and earlier and (choices := choices_for(earlier, found)) != _NO_CHOICES:
                survey = survey.choosing(path, choices).looked_at([path], progress)
        return survey

    def concerns(self, store: Store) -> bool:
        """Whether the files seem to be about this store's products."""
        if store.memory.sources and not set(self.sources.files).isdisjoint(store.memory.sources.paths):
            return True
        for found in self.found.values():
            skus = {row.values.get("sku") or row.values.get("name") for row in found.preview} - {None}
            if skus and 4 * sum(sku in store.products for sku in skus) >= len(skus):
                return True
        return False

    def may_refresh(self, store: Store) -> bool:
        """Whether the files could refresh `store`: they are about its products, or list none."""
        return self.concerns(store) or (self.readable and not self.has_products)

    def joined_to(self, store: Store, by_layout: bool) -> tuple[Sources, dict[Path, Path]]:
        """The store's files with these among them, and the file that each of these takes the place of."""
        own = newest_sources(store)
        places: dict[Path, Path] = {}
        tests: list[Callable[[Path, Path], bool]] = [
            Path.__eq__,
            lambda new, old: family_name(new) == family_name(old),
        ]
        if by_layout:
            tests.append(
                lambda new, old: self._share_layout(store, new, old) and self._succeeds(store, own, new, old)
            )
        for alike in tests:
            for new in self.sources.files:
                if new in places:
                    continue
                kinds = (None, self.sources.choices_for(new).kind)
                free = [
                    old
                    for old, given_as in own.paths.items()
                    if old not in places.values() and (given_as in kinds or not kinds[1]) and alike(new, old)
                ]
                if free:
                    places[new] = max(reversed(free), key=partial(_likeness, new))
        own = moved(own, {old: new for new, old in places.items()})
        added = [path for path in self.sources.files if path not in places]
        choices = {path: each for path, each in self.sources.choices.items() if path in added}
        return replace(own, files=(*own.files, *added), choices={**own.choices, **choices}), places

    def _succeeds(self, store: Store, own: Sources, new: Path, old: Path) -> bool:
        """Whether `new` replaces `old`. Sales always do here: the refresh tells their tills apart."""
        choices = own.choices_for(old)
        kind = own.paths[old] or choices.kind
        if (kind or self.found[new].kind) is TableKind.SALES:
            return True
        return succeeds(new, old, replace(choices, kind=kind), own, store)

    def _share_layout(self, store: Store, new: Path, old: Path) -> bool:
        if new not in self.found:
            return False
        signature = self.found[new].signature
        if any(_has_seen(layout, old) for layout in store.memory.mappings.values()):
            return signature in store.memory.mappings and _has_seen(store.memory.mappings[signature], old)
        found = Survey(newest_sources(store)).looked_at([old], Progress()).found
        return old in found and found[old].signature == signature


def _likeness(new: Path, old: Path) -> tuple[int, float]:
    return likeness(str(new), str(old))


def _may_replace(later: Inspection, earlier: Inspection) -> bool:
    """Whether `later` may change prices or stock. Only first rows are known, so no shared SKU means yes."""
    keys = {"price", "on_hand"} & later.columns.keys() & earlier.columns.keys()
    if not keys or later.signature == earlier.signature:
        return False
    old, new = (
        {row.values.get("sku") or row.values.get("name"): row.values for row in each.preview}
        for each in (earlier, later)
    )
    both = old.keys() & new.keys()
    return not both or any(old[sku].get(key) != new[sku].get(key) for sku in both for key in keys)


def _inspect(path: Path, sources: Sources, progress: Progress) -> Inspection:
    """With the locations and channels of every file in a zip, and of any sheet that they are in doubt for."""
    choices, places = sources.choices_for(path), (sources.location, sources.added_location)
    choices = replace(choices, kind=sources.paths.get(path) or choices.kind)
    found = inspect_file(path, choices, *places, progress)
    asked = any(doubt.topic in (Topic.LOCATION, Topic.CHANNELS) for doubt in found.doubts)
    if not (asked or path.suffix.lower() == ".zip" or choices.online_channels is not None or sources.location):
        return found
    for name, kind in found.others.items():
        if kind in (TableKind.PRODUCTS, TableKind.SALES):
            only = replace(choices, sheet=name, kind=None, header_row=None, columns={})
            other = inspect_file(path, only, *places, progress)
            found = replace(
                found,
                locations=tuple(dict.fromkeys(found.locations + other.locations)),
                location=found.location if len(found.locations) >= len(other.locations) else other.location,
                channels={**found.channels, **other.channels},
            )
    return found


def _has_seen(layout: KnownLayout, path: Path) -> bool:
    return family_name(path) in layout.names


def choices_for(layout: KnownLayout, found: Inspection) -> Choices:
    """The layout's choices for this file. A new name inherits only those that its headers alone decide."""
    if family_name(found.path) in layout.names[-1:]:
        return layout.choices
    named = "channel" in found.columns or layout.choices.columns.get("channel")
    online = layout.choices.online_channels if named else None
    return replace(layout.choices, kind=None, online_channels=online, period=None, answers={})


def _noted(found: Inspection, choices: Choices, confirmed: bool, earlier: KnownLayout | None) -> KnownLayout:
    """What is known of a layout after one more file of it was read with `choices`."""
    name = family_name(found.path)
    # Once the online channels were ticked, a new one stays news until someone has looked at it.
    unasked = earlier is not None and not confirmed and choices.online_channels is not None
    earlier = earlier or KnownLayout()
    return KnownLayout(
        replace(without_answers_for_today(choices).for_later_export(), adds_stock=False, shared_skus=None),
        (*(each for each in earlier.names if each != name), name)[-_MOST_NAMES:],
        earlier.channels if unasked else tuple(dict.fromkeys([*earlier.channels, *found.channels])),
        confirmed or earlier.confirmed,
    )
