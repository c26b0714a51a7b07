import re
import shutil
from pathlib import Path

import pytest


@pytest.fixture
def notices(script, tmp_path):
    """Gives the sections of the notices, by title."""
    pytest.importorskip("PyInstaller")

    def gather(modules=(), binaries=(), found=()):
        entries = [(name, "", "PYMODULE") for name in modules]
        text = script("licences").collect(entries, binaries, found, tmp_path).read_text(encoding="utf-8")
        _, *parts = re.split(r"\n={79}\n(.+)\n={79}\n", text)
        return dict(zip(parts[::2], parts[1::2], strict=True))

    return gather


def test_the_code_inside_python_and_the_wheels_is_named(notices):
    packages = ["filelock", "lightgbm", "narwhals", "openpyxl"]
    sections = notices([*packages, "python_calamine"])
    by_name = {title.split()[0]: text for title, text in sections.items()}
    assert all("Permission is hereby granted" in by_name[name] for name in packages)
    assert all(name in by_name["Python"] for name in ("expat", "libffi", "libmpdec", "bzip2", "mimalloc"))
    assert "Eigen: MPL-2.0" in sections["Libraries inside lightgbm"]
    crates = sections["Libraries inside python-calamine"]
    assert re.search(r"^quick-xml [\d.]+: MIT$", crates, re.MULTILINE)
    assert "pyo3-build-config" not in crates  # it only builds the wheel
    assert "The Rust Project Developers" in sections["Rust's standard library"]


@pytest.mark.parametrize(
    ("library", "title"),
    [
        ("VCOMP140.DLL", "Microsoft Visual C++ Runtime"),
        ("PySide6/msvcp140_1.dll", "Microsoft Visual C++ Runtime"),
        ("libomp.dylib", "LLVM OpenMP runtime"),
    ],
)
def test_a_compilers_runtime_has_a_notice_where_it_is_bundled(notices, library, title):
    assert "Corporation" in notices(binaries=[(library, "", "BINARY")])[title]
    assert title not in notices()


def test_each_rust_library_has_the_text_of_a_licence_that_it_offers(notices):
    sections = notices(["python_calamine"])
    texts = set(re.findall(r"^--- (\S+) ---$", sections["Standard licences"], re.MULTILINE))
    terms = re.findall(r"^\S+ \d\S*: (.+)$", sections["Libraries inside python-calamine"], re.MULTILINE)
    needed = [part for each in terms for part in each.split(" AND ")]
    assert needed
    assert [part for part in needed if texts.isdisjoint(re.findall(r"[\w.-]+", part))] == []


def test_a_system_library_keeps_its_notice_when_it_is_stripped(notices, tmp_path):
    library = next(Path("/usr/lib").glob("*/libgomp.so.1"), None)
    if not (library and shutil.which("dpkg-query") and Path("/usr/share/doc/libgomp1/copyright").is_file()):
        pytest.skip("needs Debian's libgomp1")
    found = [(library.name, str(library), "BINARY")]
    stripped = [(library.name, str(tmp_path / library.name), "BINARY")]
    assert "GCC RUNTIME LIBRARY EXCEPTION" in notices(binaries=stripped, found=found)["libgomp1"]
    assert "libgomp1" not in notices(found=found)  # it was left out of the program
