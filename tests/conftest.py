import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if "PYTEST_XDIST_WORKER" in os.environ:  # on one screen, workers would share the focus and the clipboard
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

# One test, file or folder a line, as the start of its id.
SLOW = tuple(Path(__file__).with_name("slow.txt").read_text(encoding="utf-8").split())


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of the quick loop; tests/slow.txt gives it too")


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW):
        item.add_marker(pytest.mark.slow)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Fill the kernels' cache before the workers start, or each would compile them."""
    from omniplanner.domain.progress import Progress
    from omniplanner.solvers.api import FAMILIES

    def load(family):
        for part in family.kernels.parts:
            family.kernels.load(part, Progress())

    with ThreadPoolExecutor() as pool:
        list(pool.map(load, FAMILIES))


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and third-party files, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        if os.environ.get("OMNIPLANNER_NEED_SHARED"):
            pytest.fail(f"{folder} is missing")
        pytest.skip("needs the test data in ../shared, which is not part of the project")
    return folder
