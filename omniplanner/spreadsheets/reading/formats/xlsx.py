"""Prepares an xlsx for calamine, which blanks error cells and uncalculated formulas, and trusts any size."""

import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import column_of
from omniplanner.spreadsheets.reading.diagnostics import DAMAGED
from omniplanner.spreadsheets.reading.formats.archives import read_part
from omniplanner.spreadsheets.reading.parsing.text import NO_VALUE

_ROOT = re.compile(rb"<((?:\w+:)?)(worksheet|sst)[\s>]")
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_EMPTY_CELL = re.compile(rb"<c [^>]*(?:/>|></c>)")
# Any cell but those from A1 to CZ99999, which are within the limit.
_FAR_OR_ODD = re.compile(rb'<c(?! r="[A-Z]\d{1,5}+"| r="[A-C][A-Z]\d{1,5}+")[\s>]')
_PREFIXED = re.compile(rb":c[\s>]")
# The header under which 2% and 0.02 are both allowed, and mean different things.
_AMOUNT_OR_SHARE = re.compile(rb"<t[^>]*>\s*transfer\s+cost", re.IGNORECASE)
_WINDOW = 4 * limits.MIB


class Mender:
    """Rewrites, as text, the cells that calamine would get wrong."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        # Libraries that write formulas without calculating them store 0, and ask Excel to recalculate.
        self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)', read_part(archive, "workbook.xml")))
        self._styles = read_part(archive, "styles.xml")
        self._padded = _padded_styles(self._styles)
        self._strings = read_part(archive, "sharedstrings.xml")
        limits.check(self._strings.count(b"si>") // 2, limits.DISTINCT_CELLS, "different values")
        self._longest = max(map(len, self._strings.split(b"si>")))

    def __call__(self, part: bytes) -> bytes:
        root = _ROOT.search(part, 0, 4096)
        if not root:
            return part
        if root[2] == b"sst":  # calamine reserves room for as many strings as this claims
            claim = re.search(rb'uniqueCount="\d{8,}"', part[:4096])
            return part.replace(claim[0], b"", 1) if claim else part
        prefix = root[1]
        _check_extent(part)
        self._check_text_size(part)
        if b't="e"' in part or (b"'" in part and b"t='e'" in part):
            part = re.sub(rb"""(<%sc\s[^>]*?\bt=)["']e["']""" % prefix, rb'\1"str"', part)
        if b"<%sf" % prefix in part:
            part = self._mark_unsaved(part, prefix)
        if any(b"ransfer " in each or b"RANSFER " in each for each in (self._strings, part)):
            part = self._spell_percentages(part)
        return self._pad(part) if self._padded else part

    def _mark_unsaved(self, part: bytes, prefix: bytes) -> bytes:
        pattern = rb"<@c((?:\s[^>]*)?)>\s*<@f(?:[^>]*/>|[^>]*>[^<]*</@f>)\s*(<@v\s*/>|<@v>0?</@v>|)\s*</@c>"

        def marked(cell: re.Match[bytes]) -> bytes:
            kind = _TYPE.search(cell[1])
            if b">0<" in cell[2] and not self._uncalculated:
                return cell[0]
            if cell[2] and kind and kind[1] == b"str":  # its result is empty text
                return cell[0]
            marker = b'<@c%s t="str"><@v>%s</@v></@c>'.replace(b"@", prefix)
            return marker % (_TYPE.sub(b"", cell[1]), NO_VALUE.encode())

        return re.sub(pattern.replace(b"@", prefix), marked, part)

    def _pad(self, part: bytes) -> bytes:
        """The SKU 17 in a cell formatted as 0000 is the 0017 that the manager sees."""
        pattern = rb'<c (r="\w+") s="(%s)"(?: t="n")?><v>(\d+)</v>' % b"|".join(self._padded)
        return re.sub(
            pattern,
            lambda cell: b'<c %s t="str"><v>%s</v>' % (cell[1], cell[3].zfill(self._padded[cell[2]])),
            part,
        )

    def _spell_percentages(self, part: bytes) -> bytes:
        """Under `_AMOUNT_OR_SHARE`, the 0.02 in a cell formatted as a percentage is the 2% that was typed."""
        strings = re.split(rb"<si[\s>/]", self._strings)[1:]
        shared = [b"%d" % at for at, each in enumerate(strings) if _AMOUNT_OR_SHARE.search(each)] or [b"-"]
        header = rb'<c r="([A-Z]+)\d+"[^>]*?(?:t="s"[^>]*><v>(?:%s)</v>|><is>(?i:%s))'
        columns = set(re.findall(header % (b"|".join(shared), _AMOUNT_OR_SHARE.pattern), part))
        if not (columns and (styles := _percent_styles(self._styles))):
            return part
        cell = rb'<c (r="(?:%s)\d+") s="(?:%s)"(?: t="n")?>(?:<f>[^<]*</f>)?<v>(\d+\.?\d*(?:[eE]-?\d+)?)</v>'
        return re.sub(
            cell % (b"|".join(columns), b"|".join(styles)),
            lambda found: b'<c %s t="str"><v>%.10g%%</v>' % (found[1], float(found[2]) * 100),
            part,
        )

    def _check_text_size(self, part: bytes) -> None:
        """Each use of a shared string becomes a copy of it."""
        if self._longest * len(part) / len('<c t="s"><v>0</v></c>') <= limits.WORKBOOK_BYTES:
            return
        lengths = list(map(len, re.split(rb"</(?:\w+:)?si>", self._strings)))
        uses = (int(use[1]) for use in re.finditer(rb'"s"[^>]*>\s*<[\w:]*v>(\d{1,9})', part))
        limits.check_size(sum(lengths[use] for use in uses if use < len(lengths)), limits.WORKBOOK_BYTES)


def _padded_styles(styles: bytes) -> dict[bytes, int]:
    """The cell styles whose number format is all zeros, and how many."""
    widths = {}
    for tag in re.findall(rb"<numFmt\s[^>]*>", styles):
        number, zeros = re.search(rb'numFmtId="(\d+)"', tag), re.search(rb'formatCode="(0{2,30})"', tag)
        if number and zeros:
            widths[number[1]] = len(zeros[1])
    formats = _number_formats(styles) if widths else []
    return {b"%d" % style: widths[number] for style, number in enumerate(formats) if number in widths}


def _percent_styles(styles: bytes) -> list[bytes]:
    numbers = {b"9", b"10"}  # built in
    for tag in re.findall(rb'<numFmt\s[^>]*formatCode="[0#.,\\ ]+%[^>]*>', styles):
        numbers.update(re.findall(rb'numFmtId="(\d+)"', tag))
    return [b"%d" % style for style, number in enumerate(_number_formats(styles)) if number in numbers]


def _number_formats(styles: bytes) -> list[bytes]:
    """The id of each cell style's number format."""
    return re.findall(rb'<xf\s(?:[^>]*?numFmtId="(\d+)")?', styles.partition(b"<cellXfs")[2])


def _check_extent(sheet: bytes) -> None:
    """Calamine allocates the whole rectangle that holds the values."""
    plain = b'<c r="' in sheet and not _PREFIXED.search(sheet)
    if plain and not _FAR_OR_ODD.search(sheet):
        return
    if not plain or sheet.count(b'<c r="') != sheet.count(b"<c ") + sheet.count(b"<c>"):
        _walk(sheet)
        return
    try:
        _check_windows(_windows(sheet))
    except UserError:  # cells that are only formatted don't count, but leaving them out takes time
        _check_windows(_EMPTY_CELL.sub(b"", window) for window in _windows(sheet))


def _check_windows(windows: Iterator[bytes]) -> None:
    rows = columns = 1
    for window in windows:
        # Rows below 1,000 hardly matter, and skipping them is quick.
        rows = max([rows, *map(int, set(re.findall(rb'<c r="[A-Za-z]+(\d{4,12})', window)))])
        for letters in set(re.findall(rb'<c r="([A-Za-z]{1,6})', window)):
            columns = max(columns, column_of(letters.decode().upper()) + 1)
        limits.check_extent(rows, columns)


def _windows(sheet: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(sheet):
        end = sheet.find(b"<c ", start + _WINDOW)
        end = len(sheet) if end < 0 else end
        yield sheet[start:end]
        start = end


def _walk(sheet: bytes) -> None:
    """The same check for a sheet whose cells have a prefix, or don't say where they are."""
    row = column = rows = columns = 0

    def enter(name: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        name = name.rpartition(":")[2]
        if name == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif name == "c":
            place = re.fullmatch(r"([A-Z]{1,6})(\d+)", attributes.get("r", "").upper())
            row, column = (int(place[2]), column_of(place[1]) + 1) if place else (row, column + 1)
        elif name in ("v", "is", "f"):
            rows, columns = max(rows, row), max(columns, column)
            limits.check_extent(rows, columns)

    if not re.search(rb"[<:]c[\s>]", sheet):
        return
    limits.check(sheet.count(b"v>") // 2, limits.SHEET_CELLS, "cells in one sheet")  # far quicker than walking
    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    try:
        parser.Parse(sheet, True)
    except (expat.ExpatError, ValueError):
        raise UserError(DAMAGED()) from None
