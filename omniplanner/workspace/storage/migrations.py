"""Turning the records of an older store file into those of the current format.

A step changes the records in memory; `database.migrate` then writes the difference in one transaction. It
works on plain JSON, never with the domain's classes, which will change while a released step must not.
A new field with a default needs no step.
"""

import json
from collections.abc import Callable
from typing import Any, TypeAlias

from omniplanner.workspace.storage.codec import encode

Records: TypeAlias = dict[str, dict[str, bytes]]  # section → key → value
Step: TypeAlias = Callable[[Records], None]


def rewrite(records: Records, section: str, change: Callable[[Any], Any], key: str | None = None) -> None:
    """Put `change(value)` in the place of one record's parsed JSON, or with no `key` of each in the section."""
    values = records[section]
    for each in list(values) if key is None else values.keys() & {key}:
        values[each] = encode(change(json.loads(values[each])))


def _drop_empty_fields(records: Records) -> None:
    """Format 1 has a record for every field. Format 2 has none for a field at its default."""
    empty = (b"[]", b"null", b"false", b'""', b"[{},{},{},[]]")
    records["store"] = {name: value for name, value in records["store"].items() if value not in empty}


def _unwrap_sources_and_mappings(records: Records) -> None:
    """Format 1 keeps each as a text that holds JSON. It ignored a mapping that was incomplete."""
    rewrite(records, "store", json.loads, "sources")
    rewrite(records, "mappings", json.loads)
    parts = {"choices", "names", "channels", "confirmed"}
    kept = {key: value for key, value in records["mappings"].items() if json.loads(value).keys() == parts}
    records["mappings"] = kept
    rewrite(records, "store", lambda keys: [key for key in keys if key in kept], "mappings")


def _give_problems_codes(records: Records) -> None:
    """Format 1 has only a problem's sentence, whose ending marks a row that the plan is made without."""
    ending = " The plan is made without it, and may be wrong."
    kind = {"code": "uncoded", "heading": "Other problems", "wording": "{text}"}

    def coded(problem: dict[str, Any]) -> dict[str, Any]:
        text = problem.pop("message")
        finding = {"kind": kind, "figures": [["text", text.removesuffix(ending)]]}
        return problem | {"finding": finding} | ({"omitted": True} if text.endswith(ending) else {})

    def in_inputs(record: list[Any]) -> list[Any]:
        record[2] = {key: coded(problem) for key, problem in record[2].items()}
        return record

    rewrite(records, "store", lambda problems: list(map(coded, problems)), "problems")
    rewrite(records, "store", in_inputs, "settings")
    for section in ("products", "suppliers"):
        rewrite(records, section, in_inputs)


_FROM_1_TO_2: list[Step] = [
    _drop_empty_fields,
    _give_problems_codes,
    _unwrap_sources_and_mappings,
]

# The steps at index n turn format n + 1 into format n + 2.
MIGRATIONS: list[list[Step]] = [_FROM_1_TO_2]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def upgrade(records: Records, version: int) -> None:
    """Change `records`, which are in format `version`, to the current format."""
    for steps in MIGRATIONS[version - 1 :]:
        for step in steps:
            step(records)
