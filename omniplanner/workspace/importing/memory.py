"""What was chosen for a layout, so that tomorrow's export is read in the same way."""

from dataclasses import replace
from pathlib import Path

from omniplanner.domain.sources import Choices, KnownLayout
from omniplanner.spreadsheets.reading.preview import Inspection
from omniplanner.workspace.downloads import family
from omniplanner.workspace.file_changes import without_answers_for_today

_MOST_NAMES = 20


def has_seen(layout: KnownLayout, path: Path) -> bool:
    return family(path).name in layout.names


def choices_for(layout: KnownLayout, found: Inspection) -> Choices:
    """The layout's choices for this file. A new name inherits only those that its headers alone decide."""
    if family(found.path).name in layout.names[-1:]:
        return layout.choices
    named = "channel" in found.columns or layout.choices.columns.get("channel")
    online = layout.choices.online_channels if named else None
    return replace(layout.choices, kind=None, online_channels=online, period=None, answers={})


def noted(found: Inspection, choices: Choices, confirmed: bool, earlier: KnownLayout | None) -> KnownLayout:
    """What is known of a layout after one more file of it was read with `choices`."""
    name = family(found.path).name
    # Once the online channels were ticked, a new one stays news until someone has looked at it.
    unasked = earlier is not None and not confirmed and choices.online_channels is not None
    earlier = earlier or KnownLayout()
    return KnownLayout(
        replace(without_answers_for_today(choices).for_later_export(), adds_stock=False, shared_skus=None),
        (*(each for each in earlier.names if each != name), name)[-_MOST_NAMES:],
        earlier.channels if unasked else tuple(dict.fromkeys([*earlier.channels, *found.channels])),
        confirmed or earlier.confirmed,
    )
