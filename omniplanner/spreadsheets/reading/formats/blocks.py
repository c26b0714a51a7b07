"""Splits a block of regular CSV with numpy, so that only each column's distinct values become Python objects.

pyarrow, polars or pandas would be quicker, but each would add 40 MB or more to the executable.
Whatever is not strictly regular is left to the csv module.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.formats.grid import RowChunk, Trim

_QUOTE, _LINE_END, _SPACE = b'"\n '
_WORD = 8
_LONGEST_HASHED = 16 * _WORD
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)  # odd, so multiplying by it loses nothing


class Block(RowChunk):
    def __init__(self, raw: bytes, ends: NDArray[Any], width: int) -> None:
        self.rows = len(ends) // width
        self._raw = raw + bytes(_LONGEST_HASHED + _WORD)
        self._bytes = np.frombuffer(self._raw, np.uint8)
        # The 8 bytes from each position on, as one number.
        self._words = np.ndarray(len(self._raw) - _WORD, "<u8", self._raw, strides=(1,))
        self._edges = np.concatenate(([-1], ends))
        self._width = width

    def column(self, index: int, trim: Trim | None) -> Cells[Cell]:
        if index >= self._width:
            return Cells.same("", self.rows)
        starts, ends = self._edges[index : -1 : self._width] + 1, self._edges[index + 1 :: self._width]
        quoted = self._bytes[starts] == _QUOTE if _QUOTE in self._raw else np.False_
        if quoted.any():
            starts, ends = starts + quoted, ends - quoted
        while trim and (spaced := (self._bytes[starts] == _SPACE) & (starts < ends)).any():
            starts = starts + spaced
        if trim is Trim.ISO_DATE:
            ends = self._character_end(np.minimum(ends, starts + len("2027-01-04")))
        elif trim is Trim.FIRST_WORD:
            spaces = np.append(np.flatnonzero(self._bytes == _SPACE), len(self._raw))
            ends = np.minimum(ends, spaces[np.searchsorted(spaces, starts)])
        first, codes = self._distinct(starts, ends - starts)
        places = map(slice, starts[first].tolist(), ends[first].tolist())
        values: list[Any] = list(map(bytes.decode, map(self._raw.__getitem__, places)))
        return Cells([each.replace('""', '"') for each in values] if quoted.any() else values, codes)

    def hashes(self, index: int) -> NDArray[Any]:
        hashes = np.zeros(self.rows, np.uint64)
        if index >= self._width:
            return hashes
        starts, ends = self._edges[index : -1 : self._width] + 1, self._edges[index + 1 :: self._width]
        quoted = self._bytes[starts] == _QUOTE
        starts, sizes = starts + quoted, ends - starts - 2 * quoted
        # From the end, so that the padding after a short cell leaves its hash at 0.
        for at in reversed(range(0, min(int(sizes.max()), _LONGEST_HASHED), _WORD)):
            part = self._words[starts + at] & _MASKS[np.clip(sizes - at, 0, _WORD)]
            hashes = (hashes ^ hashes >> np.uint64(29) ^ part) * _MIX
        return hashes

    def _character_end(self, ends: NDArray[Any]) -> NDArray[Any]:
        while (inside := self._bytes[ends] >> 6 == 0b10).any():
            ends = ends + inside
        return ends

    def _distinct(self, starts: NDArray[Any], lengths: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """A row for each distinct cell, in order of appearance, and each row's place in that list."""
        every = np.arange(self.rows)
        longest = int(lengths.max())
        if longest > _LONGEST_HASHED:
            return every, every
        parts = [lengths.astype(np.uint64)]
        sizes = lengths[:1] if lengths.min() == longest else lengths  # dates and codes often have one length
        parts += [
            self._words[starts + at] & _MASKS[np.clip(sizes - at, 0, _WORD)] for at in range(0, longest, _WORD)
        ]
        hashes = parts[0] * _MIX
        for part in parts[1:]:
            hashes = (hashes ^ hashes >> np.uint64(29) ^ part) * _MIX
        bits = self.rows.bit_length()
        slots = (hashes >> np.uint64(64 - bits)).astype(np.intp)
        table = np.empty(1 << bits, np.intp)
        table[slots[::-1]] = every[::-1]  # so the first row with each hash stays
        like = table[slots]
        # Equal hashes prove nothing, so the cells themselves are compared.
        differs = np.logical_or.reduce([part != part[like] for part in parts])
        clashes = np.flatnonzero(differs)
        like[clashes] = self._among(clashes, hashes, parts)
        first = np.flatnonzero(like == every)
        table[first] = np.arange(len(first))
        return first, table[like]

    @staticmethod
    def _among(rows: NDArray[Any], hashes: NDArray[Any], parts: list[NDArray[Any]]) -> NDArray[Any]:
        """For each of `rows`, the first of them that holds the same cell."""
        _, first, which = np.unique(hashes[rows], return_index=True, return_inverse=True)
        like = rows[first][which]
        return np.where(np.logical_and.reduce([part[rows] == part[like] for part in parts]), like, rows)


def split(text: str, separator: str, width: int) -> Block | None:
    """None unless each row has `width` cells, and each quotation mark is where RFC 4180 allows one."""
    if not text.endswith("\n") or not separator.isascii():
        return None
    raw = text.encode(errors="replace")
    data = np.frombuffer(raw, np.uint8)
    is_end = (data == ord(separator)) | (data == _LINE_END)
    if _QUOTE in raw:
        is_quote = data == _QUOTE
        quotes = np.flatnonzero(is_quote)
        beside = np.concatenate((quotes[0::2] - 1, quotes[1::2] + 1))
        if len(quotes) % 2 or not (is_end[beside] | is_quote[beside]).all():
            return None
        is_end &= ~np.logical_xor.accumulate(is_quote)
    ends = np.flatnonzero(is_end)
    is_line_end = data[ends] == _LINE_END
    if len(ends) != np.count_nonzero(is_line_end) * width or not is_line_end[width - 1 :: width].all():
        return None
    return Block(raw, ends, width)
