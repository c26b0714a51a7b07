"""The record of a product, a supplier or the settings. It is a list, which is quicker than the codec's."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, get_type_hints

from omniplanner.domain.columns import PRODUCT_COLUMNS, SETTING_COLUMNS, SITE_COLUMNS
from omniplanner.domain.inputs import WHOLE_ROW, Inputs, Origin
from omniplanner.domain.problems import Problem
from omniplanner.workspace.storage.codec import builder, check_known, column_values, defaults, encode

# A record lists these four. Any other field that is not at its default follows in an object.
_LISTED = ("read", "typed", "unreadable", "origins")
_OTHERS = {name: kind for name, kind in get_type_hints(Inputs).items() if name not in _LISTED}
_FAULT_KEYS = frozenset({WHOLE_ROW, *PRODUCT_COLUMNS, *SETTING_COLUMNS, *SITE_COLUMNS})


class InputsWriter:
    """Encodes `Inputs`. A table's rows share their column letters, which `letters` collects by digest."""

    def __init__(self) -> None:
        self.letters: dict[str, bytes] = {}
        self._digests: dict[int, str] = {}

    def encode(self, inputs: Inputs) -> bytes:
        origins = [(each.file, each.sheet, each.row, self._digest(each.letters)) for each in inputs.origins]
        listed = dict(inputs.read), dict(inputs.typed), dict(inputs.unreadable), origins
        others = {name: part for name in _OTHERS if (part := getattr(inputs, name)) != defaults(Inputs)[name]}
        return encode((*listed, others) if others else listed)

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
        others = record.pop() if len(record) > len(_LISTED) else {}
        read, typed, unreadable, origins = record
        if others:
            check_known(others, _OTHERS)
            others = {name: builder(_OTHERS[name])(part) for name, part in others.items()}
        if unreadable:
            check_known(unreadable, _FAULT_KEYS)
            unreadable = {key: builder(Problem)(problem) for key, problem in unreadable.items()}
        rows = [Origin(file, sheet, row, self._letters[digest]) for file, sheet, row, digest in origins]
        return Inputs(column_values(read), column_values(typed), unreadable, tuple(rows), **others)
