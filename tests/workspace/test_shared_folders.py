import sys
from pathlib import Path

import pytest

from omniplanner.domain.store import Store
from omniplanner.workspace.storage import StoreFile, folder_warning, shared_folders

LINUX = r"""/dev/sda1 / ext4 rw 0 0
//nas/shop /mnt/our\040shop cifs rw 0 0
/dev/sdb1 /mnt/our\040shop/stick vfat rw 0 0
"""
MAC = """/dev/disk3s1 on / (apfs, sealed, local)
//ann@nas/shop on /mnt/our shop (smbfs, nodev, nosuid, mounted by ann)
/dev/disk4s1 on /mnt/our shop/stick (msdos, local)
"""


@pytest.mark.parametrize(
    "folder", ["Dropbox/a", "OneDrive - Tea Ltd", "My Drive", "Library/CloudStorage/Box-Box", "iCloudDrive"]
)
def test_a_cloud_folder(tmp_path, folder):
    assert folder_warning(tmp_path / folder / "shop.omniplanner") == shared_folders.IN_CLOUD()


def test_a_renamed_onedrive_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("OneDrive", str(tmp_path.resolve() / "Work"))
    assert folder_warning(tmp_path / "Work" / "shop.omniplanner") == shared_folders.IN_CLOUD()


def test_a_new_store_file_tells_of_its_folder(tmp_path):
    (tmp_path / "Dropbox").mkdir()
    with StoreFile.create(tmp_path / "Dropbox" / "shop.omniplanner", Store()) as file:
        assert [problem.code for problem in file.problems] == ["store_in_cloud_folder"]


def test_an_ordinary_folder(tmp_path):
    assert folder_warning(tmp_path / "Dropbox orders" / "Dropbox") is None


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no table of mounts")
@pytest.mark.parametrize("mounts", [shared_folders._linux_mounts(LINUX), shared_folders._mac_mounts(MAC)])
def test_the_nearest_mount_decides(monkeypatch, mounts):
    monkeypatch.setattr(shared_folders, "_file_systems", lambda: mounts)
    kinds = [folder_warning(Path("/mnt", each, "a")) for each in ("our shop/b", "our shop/stick", "our shops")]
    assert kinds == [shared_folders.ON_NETWORK(), None, None]
