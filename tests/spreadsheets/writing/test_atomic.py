import errno
import os
import sys
from pathlib import Path

import pytest

from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.writing.files import atomic_write

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    return path


def save(path):
    with atomic_write(path) as file:
        file.write(b"new")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_old_file_stays_until_the_new_one_is_complete(old):
    with atomic_write(old) as file:
        file.write(b"new")
        file.flush()
        assert old.read_bytes() == b"old"
    assert contents(old.parent) == {"plan.xlsx": b"new"}


def test_an_interruption_leaves_nothing_behind(old):
    with pytest.raises(KeyboardInterrupt), atomic_write(old) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert contents(old.parent) == {"plan.xlsx": b"old"}


@pytest.mark.parametrize(
    ("owner", "step", "code", "words"),
    [
        (os, "fsync", errno.ENOSPC, "the disk is full"),
        (Path, "replace", errno.EACCES, "open in another program, such as Excel"),
        (os, "fsync", errno.EIO, os.strerror(errno.EIO)),
    ],
)
def test_a_system_error_is_explained(old, monkeypatch, owner, step, code, words):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(UserError, match=words) as raised:
        save(old)
    assert raised.value.problem.file == str(old)
    assert contents(old.parent) == {"plan.xlsx": b"old"}


@posix_only
@pytest.mark.parametrize("marker", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_a_file_that_a_spreadsheet_has_open_is_left_alone(old, marker):
    old.with_name(marker).touch()
    with pytest.raises(UserError, match="open in another program"):
        save(old)
    assert old.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("name", "words"),
    [("nowhere/plan.xlsx", "folder does not exist"), (".", "name of a folder"), ("x" * 300, "was not saved")],
)
def test_an_impossible_name_is_explained(tmp_path, name, words):
    with pytest.raises(UserError, match=words):
        save(tmp_path / name)
    assert contents(tmp_path) == {}


@posix_only
def test_links_and_permissions_survive(old):
    old.chmod(0o640)
    link = old.with_name("link.xlsx")
    link.symlink_to(old)
    save(link)
    assert link.is_symlink()
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o640)
