"""What the manager chose for a layout. A store keeps this JSON, so keys may be added but never renamed."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from omniplanner.spreadsheets.reading import Choices
from omniplanner.spreadsheets.reading.preview import Inspection
from omniplanner.workspace.downloads import family

_MOST_NAMES = 20


@dataclass(frozen=True)
class Remembered:
    choices: Choices
    names: tuple[str, ...]  # of the files that had this layout, without date or copy number; the latest last
    channels: tuple[str, ...]  # those that the manager has seen
    confirmed: bool  # in the import dialog

    def has_seen(self, path: Path) -> bool:
        return family(path).name in self.names

    def choices_for(self, found: Inspection) -> Choices:
        """Equal headers do not show whether a file holds sales or orders, nor whose sales."""
        if family(found.path).name in self.names[-1:]:
            return self.choices
        named = "channel" in found.columns or self.choices.columns.get("channel")
        online = self.choices.online_channels if named else None
        return replace(self.choices, kind=None, online_channels=online)


def recalled(mappings: Mapping[str, str], signature: str) -> Remembered | None:
    try:
        data = json.loads(mappings[signature])
        choices = Choices.from_json(data["choices"])
        return Remembered(choices, tuple(data["names"]), tuple(data["channels"]), bool(data["confirmed"]))
    except (LookupError, TypeError, ValueError, AttributeError):
        return None


def noted(found: Inspection, choices: Choices, confirmed: bool, earlier: Remembered | None) -> str:
    name = family(found.path).name
    earlier = earlier or Remembered(choices, (), (), False)
    return json.dumps(
        {
            "choices": replace(choices, adds_stock=False).to_json(),
            "names": [*(each for each in earlier.names if each != name), name][-_MOST_NAMES:],
            "channels": list(dict.fromkeys([*earlier.channels, *found.channels])),
            "confirmed": confirmed or earlier.confirmed,
        }
    )
