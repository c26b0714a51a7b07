"""The record of a product, a supplier or the settings. There are many, so it has a quick form of its own."""

import hashlib
import json
from collections.abc import Mapping
from datetime import date
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS, SETTING_COLUMNS, Kind
from omniplanner.domain.problems import Problem
from omniplanner.domain.store import Inputs, Origin
from omniplanner.workspace.storage.codec import builder, encode

_BUILDERS: dict[Kind, Any] = {Kind.DATE: date.fromisoformat, Kind.PATTERN: tuple, Kind.WEEKDAYS: tuple}
_NOT_PLAIN = {
    key: _BUILDERS[column.kind]
    for key, column in (PRODUCT_COLUMNS | SETTING_COLUMNS).items()
    if column.kind in _BUILDERS
}


class InputsWriter:
    """Column letters serve a whole table, so they are kept once, in `letters`, under a digest."""

    def __init__(self) -> None:
        self.letters: dict[str, bytes] = {}
        self._digests: dict[int, str] = {}

    def encode(self, inputs: Inputs) -> bytes:
        origins = [(each.file, each.sheet, each.row, self._digest(each.letters)) for each in inputs.origins]
        return encode((dict(inputs.read), dict(inputs.typed), dict(inputs.unreadable), origins))

    def _digest(self, letters: Mapping[str, str]) -> str:
        if id(letters) not in self._digests:
            value = encode(dict(letters))
            digest = self._digests[id(letters)] = hashlib.sha256(value).hexdigest()[:12]
            self.letters[digest] = value
        return self._digests[id(letters)]


class InputsReader:
    def __init__(self, letters: Mapping[str, bytes]) -> None:
        self._letters = {digest: json.loads(value) for digest, value in letters.items()}

    def build(self, record: list[Any]) -> Inputs:
        read, typed, unreadable, origins = record
        for key, build in _NOT_PLAIN.items():
            if key in read:
                read[key] = build(read[key])
            if key in typed:
                typed[key] = build(typed[key])
        for key, problem in unreadable.items():
            unreadable[key] = builder(Problem)(problem)
        rows = [Origin(file, sheet, row, self._letters[digest]) for file, sheet, row, digest in origins]
        return Inputs(read, typed, unreadable, tuple(rows))
