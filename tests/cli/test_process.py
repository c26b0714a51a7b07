"""The command as a process: a full disk, Ctrl-C, and its memory."""

import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from omniplanner.cli import main

needs_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def run(*words, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run(
        [sys.executable, *words], cwd=Path(__file__).parents[2], text=True, check=False, **streams
    )


@needs_full_disk
@pytest.mark.parametrize("words", [["plan"], ["plan", "--json"], ["plan", "--sku", "6001"], ["--version"]])
def test_a_full_disk_is_a_message_and_no_result(words, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        done = run("-m", "omniplanner", *words, stdout=full)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert done.stderr.count("the disk is full") == 1 and "Exception" not in done.stderr


@needs_full_disk
def test_a_full_disk_under_both_streams_is_no_result():
    with Path("/dev/full").open("w") as full:
        assert run("-m", "omniplanner", "plan", stdout=full, stderr=full).returncode == 2


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes")
def test_a_reader_that_has_seen_enough_is_no_error_to_tell():
    reader, writer = os.pipe()
    os.close(reader)
    done = run("-m", "omniplanner", "plan", "--sku", "6001", stdout=writer)
    os.close(writer)
    assert done.returncode == 2 and "error" not in done.stderr.lower()


CTRL_C_WHILE_IMPORTING = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if name == "numpy":
                    raise ImportError("as a compiled module reports it") from None
                raise

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from omniplanner.cli import main
sys.exit(main(["plan"]))
"""


@pytest.mark.parametrize("module", ["argparse", "omniplanner.domain.problems", "omniplanner.cli.plan", "numpy"])
def test_an_early_ctrl_c_prints_nothing(module):
    done = run("-c", CTRL_C_WHILE_IMPORTING, module)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_long_names_need_a_few_times_their_size(tmp_path):
    path = tmp_path / "products.csv"
    rows = (f"S{number},{number} {'box of tea ' * 180},5,2,3,1\n" for number in range(3000))
    path.write_text("SKU,Name,Price,Cost,On hand,Store demand\n" + "".join(rows))
    words = ["plan", str(path), "--sku", "S1"]
    main(["plan", "--sku", "6001"])  # so that imports are not counted
    tracemalloc.start()
    try:
        assert main(words) == 0
        assert tracemalloc.get_traced_memory()[1] < 8 * path.stat().st_size
    finally:
        tracemalloc.stop()
