"""Tells a folder on a network drive or in a cloud service, where a store file is less safe."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from omniplanner.domain.problems import Finding, ProblemKind

_CLOUD_FOLDER = re.compile(
    r"(onedrive|dropbox)( - .+| \(.+\))?|google ?drive|my drive|shared drives|icloud ?drive|mobile documents"
    r"|cloudstorage|nextcloud|owncloud|box sync|pcloud ?drive|synologydrive",
    re.IGNORECASE,
)
_ONEDRIVE_VARIABLES = ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")
_NETWORK_SYSTEMS = re.compile(
    r"nfs4?|cifs|smb3|smbfs|afpfs|webdav|davfs|afs|ceph|fuse\.(sshfs|rclone|gvfsd-fuse|kio-fuse|glusterfs)"
)
_DRIVE_REMOTE = 4  # what GetDriveTypeW answers for a network drive

IN_CLOUD = ProblemKind(
    "store_in_cloud_folder",
    "Store in a cloud folder",
    "A cloud service synchronises this folder. If two computers have the store open, one's orders are "
    "lost. Open it on one at a time, and wait until it is synchronised, or save it on this computer.",
)
ON_NETWORK = ProblemKind(
    "store_on_network_drive",
    "Store on a network drive",
    "This folder is on a network drive. If the connection drops during a save, the store and its "
    "backups may be damaged or out of reach. It is safer on this computer, with a copy on the network.",
)


def folder_warning(path: Path) -> Finding | None:
    """About the folder that `path` lies in. None for an ordinary one, or where it cannot be told."""
    folder = path.resolve().parent
    roots = filter(None, map(os.environ.get, _ONEDRIVE_VARIABLES))
    if any(map(_CLOUD_FOLDER.fullmatch, folder.parts)) or any(map(folder.is_relative_to, roots)):
        return IN_CLOUD()
    with suppress(OSError, subprocess.SubprocessError):
        if _is_on_network(folder):
            return ON_NETWORK()
    return None


def _is_on_network(folder: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE)
    systems = _file_systems()
    nearest = next((systems[each] for each in (folder, *folder.parents) if each in systems), "")
    return bool(_NETWORK_SYSTEMS.fullmatch(nearest))


def _file_systems() -> dict[Path, str]:
    """The type of what is mounted, by its folder."""
    if sys.platform == "darwin":
        listed = subprocess.run(["/sbin/mount"], capture_output=True, timeout=2, check=True).stdout
        return _mac_mounts(os.fsdecode(listed))
    return _linux_mounts(os.fsdecode(Path("/proc/self/mounts").read_bytes()))


def _mac_mounts(text: str) -> dict[Path, str]:
    """From lines such as `//nas/shop on /Volumes/shop (smbfs, nodev)`."""
    return {Path(folder): kind for folder, kind in re.findall(r" on (/.*) \((\w+)[^(]*\)$", text, re.MULTILINE)}


def _linux_mounts(text: str) -> dict[Path, str]:
    """From lines such as `nas:/shop /mnt/shop nfs4 rw 0 0`, in which a space is written in octal."""
    return {
        Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), folder)): kind
        for folder, kind in re.findall(r"^[^ ]* ([^ ]+) ([^ ]+) ", text, re.MULTILINE)
    }
