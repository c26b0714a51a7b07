"""Makes Linux libraries smaller without changing what is loaded from them."""

import filecmp
import os
import subprocess
from pathlib import Path

Entry = tuple[str, str, str]  # PyInstaller's: place, source, type

_WORTH_IT = 200_000  # bytes


def shrink(binaries: list[Entry], work: Path) -> list[Entry]:
    """Without debugging symbols, and with links where two packages bring the same library."""
    first: dict[str, Entry] = {}
    shrunk = []
    for entry in binaries:
        place, source, kind = entry
        twin = first.setdefault(Path(place).name, entry)
        if twin is not entry and filecmp.cmp(twin[1], source, shallow=False):
            shrunk.append((place, os.path.relpath(twin[0], Path(place).parent), "SYMLINK"))
        else:
            shrunk.append((place, str(_stripped(Path(source), work / "stripped" / place)), kind))
    return shrunk


def _stripped(source: Path, copy: Path) -> Path:
    """`strip` corrupts some libraries that were patched for a wheel, so its result is checked."""
    if source.stat().st_size < _WORTH_IT:
        return source
    copy.parent.mkdir(parents=True, exist_ok=True)
    failed = subprocess.run(["strip", "--strip-unneeded", "-o", copy, source], capture_output=True).returncode
    return source if failed or _segments(copy) != _segments(source) else copy


def _segments(library: Path) -> list[tuple[int, ...]]:
    """How each part is mapped into memory: its offset within a page, its address and its sizes."""
    listing = subprocess.run(["readelf", "-lW", library], capture_output=True, text=True, check=True).stdout
    rows = [line.split() for line in listing.splitlines() if line.split()[:1] in (["LOAD"], ["DYNAMIC"])]
    return [(int(row[1], 16) % int(row[-1], 16), *(int(each, 16) for each in row[2:6])) for row in rows]
