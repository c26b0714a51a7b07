"""Facts about the project that the packaging scripts share."""

import runpy
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PACKAGE = ROOT / "omniplanner"
ICON = ROOT / "resources" / "icon.ico"
VERSION: str = runpy.run_path(str(PACKAGE / "__init__.py"))["__version__"]
NAME = "omniplanner"
WINDOWED_NAME = "omniplanner-window"  # Windows only: the twin that opens no console
STORE_ENDING = ".omniplanner"


def modules() -> list[str]:
    """All of the package: commands and the window are imported by name, where no analysis sees them."""
    names = (path.relative_to(ROOT).with_suffix("").parts for path in PACKAGE.rglob("*.py"))
    return sorted(".".join(parts).removesuffix(".__init__") for parts in names if parts[-1] != "__main__")
