"""Installs or uninstalls silently on Windows, and checks what that leaves. For a test machine only."""

import argparse
import os
import subprocess
import sys
import time
import winreg
from pathlib import Path

from project import NAME, STORE_ENDING, VERSION, WINDOWED_NAME
from PyInstaller.utils.win32.versioninfo import read_version_info_from_executable

_FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", NAME)
_WINDOW = _FOLDER / f"{WINDOWED_NAME}.exe"
_SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs", f"{NAME}.lnk")
_LISTING = rf"Software\Microsoft\Windows\CurrentVersion\Uninstall\{NAME}"
_USER_FILES = (_FOLDER / f"kept{STORE_ENDING}", Path(os.environ["LOCALAPPDATA"], NAME, "kept.txt"))


def _setting(key: str, name: str = "") -> str | None:
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return str(winreg.QueryValueEx(opened, name)[0])
    except FileNotFoundError:
        return None


def _opener() -> str | None:
    kind = _setting(rf"Software\Classes\{STORE_ENDING}")
    return kind and _setting(rf"Software\Classes\{kind}\shell\open\command")


def install(setup: Path) -> dict[str, bool]:
    stale = _FOLDER / "_internal" / NAME / "from-an-earlier-version.py"
    stale.parent.mkdir(parents=True, exist_ok=True)
    stale.touch()
    subprocess.run([setup, "/S"], check=True)
    return {
        "both programs are installed": _WINDOW.exists() and (_FOLDER / f"{NAME}.exe").exists(),
        "an earlier version's files are gone": not stale.exists(),
        "the Start menu has an entry": _SHORTCUT.exists(),
        "a store file opens the window": _opener() == f'"{_WINDOW}" "%1"',
        "it is among the installed apps": _setting(_LISTING, "DisplayVersion") == VERSION,
        "the program states its version": VERSION in str(read_version_info_from_executable(str(_WINDOW))),
    }


def uninstall() -> dict[str, bool]:
    for path in _USER_FILES:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    subprocess.run([_FOLDER / "uninstall.exe", "/S"], check=True)
    deadline = time.monotonic() + 120  # it returns at once, and goes on as a copy of itself
    while _setting(_LISTING, "DisplayVersion") and time.monotonic() < deadline:
        time.sleep(0.5)
    findings = {
        "the program is gone": set(_FOLDER.glob("*")) <= set(_USER_FILES),
        "the Start menu entry is gone": not _SHORTCUT.exists(),
        "the registry is clean": _opener() is None and _setting(_LISTING, "DisplayVersion") is None,
        "the user's files are still there": all(path.exists() for path in _USER_FILES),
    }
    for path in _USER_FILES:
        path.unlink(missing_ok=True)
    return findings


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--install", type=Path, metavar="SETUP.exe")
    action.add_argument("--uninstall", action="store_true")
    args = parser.parse_args()
    findings = uninstall() if args.uninstall else install(args.install)
    for claim, holds in findings.items():
        print("ok" if holds else "FAILED", claim)
    sys.exit(not all(findings.values()))
