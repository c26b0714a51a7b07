"""Gathers the licences of everything that the standalone program holds."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path, PurePath
from typing import Any

from project import HERE, NAME
from shrinking import Entry

Notice = tuple[str, str]  # what it covers, and its text

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_NOT_TEXT = (".docx", ".rtf")  # Microsoft's terms, which come as plain text too
_QT_TEXTS = ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt", "Qt-third-party.txt")  # Qt's wheels carry none
_TEXTS = HERE / "licence-texts"
# Compilers' runtimes that come with no licence file: a title, the start of their files' names, and our text.
_RUNTIMES = (
    ("Microsoft Visual C++ Runtime", ("vcruntime", "msvcp", "vcomp"), "Visual-C++.txt"),
    ("LLVM OpenMP runtime", ("libomp",), "libomp.txt"),
)


def collect(modules: Iterable[Entry], binaries: Iterable[Entry], found: Iterable[Entry], work: Path) -> Path:
    """Write THIRD-PARTY-LICENSES.txt into `work`, for these PyInstaller entries.

    `found` has the binaries before they were trimmed: a stripped copy does not show whose it is.
    """
    places = {place for place, _, _ in binaries}
    packages = {re.split(r"[./\\]", name)[0] for name in places.union(name for name, _, _ in modules)}
    libraries = [
        Path(source) for place, source, _ in found if place in places and len(PurePath(place).parts) == 1
    ]
    notices = dict(
        [_python(), *_distributions(packages), *_runtimes(places), *_debian(libraries), *_conda(libraries)]
    )
    notices["Standard licences"] = _read([_TEXTS / "standard-licences.txt"])
    parts = [f"{NAME} includes the following software, under the licences below.\n"]
    parts += [f"  {name}" for name in notices]
    parts += [f"\n\n{'=' * 79}\n{name}\n{'=' * 79}\n\n{text.strip()}" for name, text in notices.items()]
    path = work / "THIRD-PARTY-LICENSES.txt"
    path.write_text("\n".join(parts) + "\n", encoding="utf-8")
    return path


def _read(paths: Iterable[Path]) -> str:
    return "\n\n".join(path.read_text(encoding="utf-8", errors="replace") for path in paths if path.is_file())


def _python() -> Notice:
    base = Path(sys.base_prefix)
    places = (
        Path(sysconfig.get_path("stdlib"), "LICENSE.txt"),
        base / "LICENSE.txt",
        base / "LICENSE_PYTHON.txt",
    )
    own = _read(places) or "https://docs.python.org/3/license.html"
    return f"Python {platform.python_version()}", f"{own}\n\n{_read([_TEXTS / 'Python-third-party.txt'])}"


def _distributions(packages: set[str]) -> Iterator[Notice]:
    owners = metadata.packages_distributions()
    names = {name for package in packages - {NAME} for name in owners.get(package, ())}
    # PyInstaller's loader starts the program, and the kernels hold code of numba's.
    for name in sorted(names | {"numba", "pyinstaller"}, key=str.lower):
        found = metadata.distribution(name)
        if name.lower().startswith("pyside6"):
            text = _read(_TEXTS / each for each in _QT_TEXTS)
        else:
            files = [file for file in found.files or () if _is_licence(file)]
            text = _read(Path(str(file.locate())) for file in files)
        stated = found.metadata.get("License-Expression") or found.metadata.get("License")
        if not (text or stated):
            raise SystemExit(f"{name} states no licence. Find it, or leave the package out in trimming.py.")
        yield f"{name} {found.version}", text or f"Licence: {stated}"
        crates = _rust_libraries(found)
        if inside := _read([_TEXTS / f"{name.lower()}-third-party.txt"]) or crates:
            yield f"Libraries inside {name}", inside
        if crates:
            yield "Rust's standard library", _read([_TEXTS / "Rust.txt"])


def _runtimes(places: set[str]) -> Iterator[Notice]:
    for title, starts, text in _RUNTIMES:
        if any(PurePath(place).name.lower().startswith(starts) for place in places):
            yield title, _read([_TEXTS / text])


def _rust_libraries(found: metadata.Distribution) -> str:
    """The crates in a wheel's CycloneDX bill of materials, without those that only its build used."""
    bills = [file for file in found.files or () if file.match("*.dist-info/sboms/*.json")]
    lines = []
    for bill in bills:
        for crate in json.loads(bill.read_text(encoding="utf-8")).get("components", ()):
            if crate.get("purl", "").startswith("pkg:cargo/") and crate.get("scope") != "excluded":
                lines += _crate(crate)
    opening = 'The wheel lists these Rust libraries. The texts of their licences are under "Standard licences".'
    return "\n".join([opening, "", *lines]) if lines else ""


def _crate(crate: dict[str, Any]) -> list[str]:
    name, stated = crate["name"], crate.get("licenses", ())
    terms = [each.get("expression") or each["license"].get("id") or each["license"]["name"] for each in stated]
    return [
        f"{name} {crate['version']}: {' AND '.join(terms) or 'see its source'}",
        f"    Copyright {crate.get('author') or f'the authors of {name}'}",
        f"    https://crates.io/crates/{name}",
    ]


def _is_licence(file: PurePath) -> bool:
    return bool(_LICENCE_FILE.search(file.as_posix())) and file.suffix not in (".py", ".pyc", ".pyi")


def _debian(libraries: list[Path]) -> Iterator[Notice]:
    """System libraries, where Debian or Ubuntu supplied them."""
    if not shutil.which("dpkg-query"):
        return
    patterns = [
        f"*/{path.name}" for path in libraries if path.is_relative_to("/usr") or path.is_relative_to("/lib")
    ]
    found = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True).stdout
    for package in sorted({line.split(":")[0] for line in found.splitlines()}):
        if text := _read([Path("/usr/share/doc", package, "copyright")]):
            yield package, text
    texts = sorted(Path("/usr/share/common-licenses").glob("*GPL-2*"))
    yield "GNU licences that the system libraries refer to", _read(texts)


def _conda(libraries: list[Path]) -> Iterator[Notice]:
    """Python's own libraries, where conda supplied them."""
    names = {path.name.lower() for path in libraries}
    for record in sorted(Path(sys.base_prefix, "conda-meta").glob("*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] != "python" and names & {PurePath(file).name.lower() for file in package["files"]}:
            folder = Path(package.get("extracted_package_dir", record.stem), "info", "licenses")
            text = _read(path for path in sorted(folder.rglob("*")) if path.suffix.lower() not in _NOT_TEXT)
            yield f"{package['name']} {package['version']}", text or f"Licence: {package['license']}"
