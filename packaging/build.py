"""Builds dist/omniplanner/ for this system, and the file to hand out. First: pip install ".[build]"."""

import argparse
import subprocess
import sys
from pathlib import Path

import package
from project import HERE, NAME, ROOT

_LARGEST_LINUX_FOLDER = 430e6  # bytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dist", type=Path, default=ROOT / "dist", help="where the results go")
    parser.add_argument("--work", type=Path, default=ROOT / "build", help="where PyInstaller works")
    parser.add_argument("--no-package", action="store_true", help="only the folder: no archive or installer")
    args = parser.parse_args()

    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        str(HERE / f"{NAME}.spec"),
        "--noconfirm",
        "--log-level=ERROR",
    ]
    if subprocess.run([*command, "--distpath", args.dist, "--workpath", args.work]).returncode:
        sys.exit("PyInstaller failed.")
    folder = args.dist.resolve() / NAME
    if sys.platform == "linux":
        package.add_desktop_entry(folder)
    package.report(folder, _LARGEST_LINUX_FOLDER if sys.platform == "linux" else None)
    if not args.no_package:
        package.make(folder, sys.platform)


if __name__ == "__main__":
    main()
