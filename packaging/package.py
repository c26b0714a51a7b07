"""Packs a built folder into the file that a manager downloads."""

import argparse
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from project import HERE, ICON, NAME, STORE_ENDING, VERSION, WINDOWED_NAME

_LARGEST_INSTALLER = 100e6  # bytes


def make(folder: Path, system: str) -> None:
    """Write the archive or installer beside `folder`, which was built on `system`."""
    {"win32": _installer, "darwin": _disk_image}.get(system, _archive)(folder)


def report(path: Path, limit: float | None = None) -> None:
    """Print the size of a file or folder, and fail if it has reached `limit` bytes."""
    files = [path] if path.is_file() else [each for each in path.rglob("*") if not each.is_dir()]
    size = sum(each.lstat().st_size for each in files)
    print(f"{path}: {size / 1e6:.0f} MB ({size / 2**20:.0f} MiB)", flush=True)
    if limit is not None and size >= limit:
        sys.exit(f"That is over the limit of {limit:,.0f} bytes. See packaging/trimming.py.")


def add_desktop_entry(folder: Path) -> None:
    for path in (HERE / "linux").iterdir():
        shutil.copy(path, folder)


def _archive(folder: Path) -> None:
    def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    path = folder.with_name(f"{NAME}-{VERSION}-linux-{platform.machine()}.tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(folder, NAME, filter=anonymous)
    report(path)


def _disk_image(folder: Path) -> None:
    path = folder.with_name(f"{NAME}-{VERSION}-macos-{platform.machine()}.dmg")
    application = folder.with_suffix(".app")
    subprocess.run(["hdiutil", "create", "-ov", "-volname", NAME, "-srcfolder", application, path], check=True)
    report(path)


def _installer(folder: Path) -> None:
    compiler = shutil.which("makensis") or shutil.which("makensis", path=r"C:\Program Files (x86)\NSIS")
    if compiler is None:
        print("No installer was made, because NSIS (makensis) is not installed.", file=sys.stderr)
        return
    path = folder.with_name(f"{NAME}-{VERSION}-windows-setup.exe")
    names = {
        "VERSION": VERSION,
        "FOLDER": folder,
        "OUTPUT": path,
        "ICON": ICON,
        "PROGRAM": f"{WINDOWED_NAME}.exe",
        "ENDING": STORE_ENDING,
        # NSIS for Windows has only the 32-bit installer, and Debian's Wine runs only the 64-bit one.
        "TARGET": "x86-unicode" if sys.platform == "win32" else "amd64-unicode",
    }
    definitions = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run([compiler, "-V2", "-WX", *definitions, HERE / "installer.nsi"], check=True)
    report(path, _LARGEST_INSTALLER)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as dist/omniplanner")
    parser.add_argument("--windows", action="store_true", help="the folder is a Windows build")
    args = parser.parse_args()
    make(args.folder.resolve(), "win32" if args.windows else sys.platform)
