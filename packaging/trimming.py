"""Decides what the standalone program leaves out. Entries are PyInstaller's: (place, source, type)."""

import re
import subprocess
import sys
from pathlib import Path, PurePath

from project import PACKAGE
from PyInstaller.depend.bindepend import get_imports, resolve_library_path
from shrinking import Entry, shrink

UNUSED = [
    *("IPython", "matplotlib", "pandas", "PIL", "pygments", "pytest", "rich", "setuptools", "sympy", "yaml"),
    *("pkg_resources", "hypothesis", "mypy", "requests", "lxml", "PyQt5", "PyQt6", "PySide2"),
    *("sklearn", "pyarrow", "dask", "polars", "graphviz"),  # LightGBM would use these if they were there
    *("tkinter", "curses", "readline", "pydoc_data", "ssl", "_ssl", "_hashlib"),
    "numba",  # the kernels are compiled when the program is built
    *("pyqtgraph.examples", "pyqtgraph.jupyter", "pyqtgraph.opengl"),
    *("scipy.cluster", "scipy.integrate", "scipy.interpolate", "scipy.io", "scipy.ndimage", "scipy.signal"),
    *("scipy.fft", "scipy.optimize", "scipy.spatial", "scipy.stats"),
]
# Left out unless the package's own source names them.
_OPTIONAL_QT = ("QtDBus", "QtNetwork", "QtPrintSupport", "QtQml", "QtQuick", "QtSql", "QtTest", "QtUiTools")
_QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(windows|cocoa|xcb|offscreen)\.|imageformats/(lib)?q(svg|ico|jpeg)\."
    r"|(iconengines|styles|printsupport)/|platformthemes/.*portal|platforminputcontexts/.*(compose|ibus)"
)
_UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?translations/|opengl32sw\.dll"
    r"|pyqtgraph/icons/peegee/|^omniplanner/docs/.*\.pyc?$"
    # Every Linux desktop has these, and one that can print has its own libcups.
    r"|^lib(stdc\+\+|gcc_s|systemd|cups)\.so"
    # Windows 10 has these itself, and the last is a stand-in that exists only for Wine.
    r"|(^|/)(ucrtbase|api-ms-win-[\w-]+|bcryptprimitives)\.dll$",
    re.IGNORECASE,
)
# Libraries that are there only because another one links to them.
_LINKED = re.compile(
    r"(?!libpython|python3)[^/]+\.(dll|so[\d.]*)$|PySide6/(Qt/lib/lib|Qt6)[^/]+$", re.IGNORECASE
)
_OPENMP = ("libgomp.", "libomp.", "vcomp140.")
# Qt links to these though nothing here draws with OpenGL. PyInstaller would count on the system for them.
_DESKTOP_LIBRARIES = ("libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1")


def unused_modules() -> list[str]:
    source = "\n".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    return [*UNUSED, *(f"PySide6.{module}" for module in _OPTIONAL_QT if module not in source)]


def desktop_libraries() -> list[tuple[str, str]]:
    found = map(resolve_library_path, _DESKTOP_LIBRARIES) if sys.platform == "linux" else ()
    return [(path, ".") for path in found if path]


def trim(binaries: list[Entry], datas: list[Entry], work: Path) -> tuple[list[Entry], list[Entry]]:
    """Without unused Qt plugins, the libraries that only they need, and debugging symbols."""
    kept = [entry for entry in binaries if _wanted(entry)]
    if sys.platform != "darwin":  # its frameworks are folders of links, which must stay whole
        kept = _reachable(kept)
    # The checks cannot tell where the building machine has one of its own, which users may lack.
    if not any(_name(entry).startswith(_OPENMP) for entry in kept):
        raise SystemExit("LightGBM needs OpenMP. Install libgomp1, libomp or the Visual C++ Redistributable.")
    if sys.platform == "linux":
        kept = shrink(kept, work)
    gone = {_name(entry) for entry in binaries} - {_name(entry) for entry in kept}
    links_to_gone = {entry for entry in datas if entry[2] == "SYMLINK" and _name(entry) in gone}
    return kept, [entry for entry in datas if _wanted(entry) and entry not in links_to_gone]


def _place(entry: Entry) -> str:
    return PurePath(entry[0]).as_posix()


def _name(entry: Entry) -> str:
    return PurePath(entry[0]).name.lower()


def _wanted(entry: Entry) -> bool:
    place = _place(entry)
    if place.startswith("PySide6/") and "/plugins/" in place:
        return bool(_QT_PLUGINS.search(place))
    return not _UNUSED_FILES.search(place)


def _reachable(binaries: list[Entry]) -> list[Entry]:
    folders = sorted({str(Path(source).parent) for _, source, kind in binaries if kind == "BINARY"})
    optional = {entry for entry in binaries if entry[2] == "BINARY" and _LINKED.match(_place(entry))}
    waiting = [entry for entry in binaries if entry not in optional]
    while waiting:
        place, source, _ = waiting.pop()
        imports = get_imports(source, folders)
        needed = (
            _direct(source) if sys.platform == "linux" else {PurePath(name).name.lower() for name, _ in imports}
        )
        if "qxcb" in place and (missing := [name for name, path in imports if path is None]):
            raise SystemExit(f"The window needs {', '.join(missing)}. Install packaging/linux-libraries.txt.")
        found = {entry for entry in optional if _name(entry) in needed}
        optional -= found
        waiting += found
    return [entry for entry in binaries if entry not in optional]


def _direct(library: str) -> set[str]:
    """What a Linux library links to itself. PyInstaller would add what the system's own libraries need."""
    listing = subprocess.run(["readelf", "-d", library], capture_output=True, text=True, check=True).stdout
    return {name.lower() for name in re.findall(r"\(NEEDED\).*\[(.+)\]", listing)}
