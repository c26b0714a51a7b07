import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import Enum
from pathlib import Path

from omniplanner.domain.columns import Value
from omniplanner.workspace.storage.codec import builder, encode, encode_each


class Size(Enum):
    SMALL = 1
    LARGE = 2


@dataclass(frozen=True)
class Parcel:
    size: Size = Size.SMALL
    by_path: Mapping[Path, tuple[date, ...]] = field(default_factory=dict)
    by_number: Mapping[int, str | float | None] = field(default_factory=dict)
    by_column: Mapping[str, Value] = field(default_factory=dict)


def test_values_come_back_with_their_types():
    day = date(2027, 1, 4)
    columns = {"next_order": day, "name": "2027-01-04", "order_days": (0, 3)}
    parcels = (Parcel(Size.LARGE, {Path("a/b.csv"): (day,)}, {1: "x", 2: 0.5, 3: None}, columns), Parcel())
    assert builder(tuple[Parcel, ...])(json.loads(encode_each(parcels))) == parcels


def test_defaults_are_left_out():
    assert encode(Parcel()) == b"{}"
