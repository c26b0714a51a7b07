import json
import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtGui import QImageReader

USE_EVERYTHING = """
import importlib, json, sys
unused, modules = json.load(sys.stdin)

class Missing:
    def find_spec(self, name, *_):
        if name in unused:
            raise ModuleNotFoundError(name, name=name)

sys.meta_path.insert(0, Missing())
for name in [*modules, "openpyxl", "PySide6.QtSvg", "pyqtgraph", "scipy.special"]:
    try:
        importlib.import_module(name)
    except ModuleNotFoundError as error:  # only the build runs the kernels' sources
        if error.name != "numba" or not (".mdp." in name or name.endswith((".compiling", ".lanes"))):
            raise
import numpy
from scipy.sparse.linalg import gmres
print(gmres(numpy.eye(1), numpy.array([2.0]))[0][0])
"""


def test_the_program_needs_nothing_that_the_build_leaves_out(script):
    pytest.importorskip("PyInstaller")
    project, unused = script("project"), script("trimming").unused_modules()
    assert "omniplanner.cli.template" in project.modules()
    done = subprocess.run(
        [sys.executable, "-c", USE_EVERYTHING],
        input=json.dumps([unused, project.modules()]),
        cwd=project.ROOT,
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == "2.0", done.stderr
    # An import inside a function does not show in that run.
    source = "\n".join(path.read_text(encoding="utf-8") for path in project.PACKAGE.rglob("*.py"))
    assert [name for name in unused if f"from {name} " in source or f"import {name}\n" in source] == ["numba"]


@pytest.mark.parametrize(
    ("got", "same"),
    [
        ([{"sku": "A", "order": 12, "profit": 100.000001}], True),
        ([{"sku": "A", "order": 13, "profit": 100.0}], False),
        ([{"sku": "A", "order": 12, "profit": 100.001}], False),
        ([{"sku": "A", "order": 12, "profit": None}], False),
        ([{"sku": "A", "order": 12}], False),
        ([], False),
    ],
)
def test_the_check_tells_plans_apart(script, got, same):
    found = list(script("checking").differences(got, [{"sku": "A", "order": 12, "profit": 100.0}]))
    assert (found == []) == same


def test_a_trace_shows_every_kind_of_socket(script):
    trace = """\
70  socket(AF_UNIX, SOCK_STREAM|SOCK_CLOEXEC, 0) = 3
72  socket(AF_INET6, SOCK_DGRAM, IPPROTO_IP <unfinished ...>
"""
    assert script("check_first_start").socket_families(trace) == {"AF_UNIX", "AF_INET6"}


def test_the_mac_icon_has_several_sizes(script, tmp_path, qapp):
    svg = script("project").ROOT / "resources" / "icon.svg"
    path = tmp_path / "icon.icns"
    path.write_bytes(script("mac_icon").icns(svg))
    reader = QImageReader(str(path))
    widths = {reader.read().width() for index in range(reader.imageCount()) if reader.jumpToImage(index)}
    assert widths >= {32, 64, 256}


@pytest.mark.skipif(sys.platform != "linux", reason="for Linux desktops")
def test_the_menu_entry_points_at_the_folder_and_can_be_removed(script, tmp_path):
    folder, data = tmp_path / "Épicerie & 100% $", tmp_path / "data"
    shutil.copytree(script("project").HERE / "linux", folder)
    (folder / "_internal/omniplanner/resources").mkdir(parents=True)
    (folder / "_internal/omniplanner/resources/icon.svg").touch()
    command = {"env": os.environ | {"XDG_DATA_HOME": str(data)}, "check": True}
    entry = data / "applications/omniplanner.desktop"

    subprocess.run(["sh", folder / "add-to-menu.sh"], **command)
    assert rf'Exec="{tmp_path}/Épicerie & 100%% \\$/omniplanner" %F' in entry.read_text("utf-8").splitlines()
    subprocess.run(["sh", folder / "add-to-menu.sh", "--remove"], **command)
    assert not entry.exists()
