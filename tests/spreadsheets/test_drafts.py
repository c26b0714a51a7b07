import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from omniplanner.spreadsheets import drafts

WRITER = """
import sys
from pathlib import Path
from omniplanner.spreadsheets.drafts import whole_or_not

with whole_or_not(Path(sys.argv[1])) as draft:
    print(draft, flush=True)
    sys.stdin.read()
"""


def save(path):
    with drafts.whole_or_not(path) as draft:
        draft.write_text("new")


@pytest.mark.parametrize("refusals", [3, 99])
def test_a_replace_is_retried_while_the_file_is_briefly_locked(tmp_path, monkeypatch, refusals):
    path, waits, replace = tmp_path / "plan.csv", [], Path.replace
    path.write_text("old")

    def locked(draft, target):
        if len(waits) < refusals:
            raise PermissionError(errno.EACCES, "used by another process")
        replace(draft, target)

    monkeypatch.setattr(drafts.time, "sleep", waits.append)
    monkeypatch.setattr(Path, "replace", locked)
    if refusals == 3:
        save(path)
    else:
        with pytest.raises(PermissionError):
            save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["new" if refusals == 3 else "old"]
    assert sum(waits) < 2


@pytest.mark.skipif(sys.platform == "win32", reason="there a draft stays for a minute")
def test_a_draft_stays_while_its_writer_lives_and_goes_after_a_kill(tmp_path):
    command = [sys.executable, "-c", WRITER, str(tmp_path / "plan.csv")]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, cwd=Path(__file__).parents[2]) as writer:
        draft = Path(writer.stdout.readline().strip())
        save(tmp_path / "other.csv")
        assert draft.exists()
        writer.kill()
    save(tmp_path / "other.csv")
    assert [each.name for each in tmp_path.iterdir()] == ["other.csv"]


def test_another_computers_draft_goes_after_a_day(tmp_path):
    fresh, old, other = (tmp_path / name for name in (".omniplanner-a.tmp", ".omniplanner-b.tmp", "notes.tmp"))
    for each in (fresh, old, other):
        each.touch()
    for each in (old, other):
        os.utime(each, (1e9, 1e9))
    drafts.remove_abandoned(tmp_path)
    assert set(tmp_path.iterdir()) == {fresh, other}
