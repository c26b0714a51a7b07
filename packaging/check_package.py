"""Installs the Python package outside the checkout, from a wheel and from a git URL, and uses each. Needs uv.

xvfb-run -a python packaging/check_package.py
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from check_window import opened
from checking import Failed, outsider, python_package, require_same, step
from project import NAME, ROOT, VERSION
from screen import photograph, window_manager

_PICTURES = ROOT / "dist" / "pictures" / "package"


def uv(*words: str | Path) -> None:
    if subprocess.run(["uv", "--quiet", *words]).returncode:
        raise Failed(f"uv {words[0]} failed.")


def check(kind: str, requirement: str, home: Path) -> None:
    home.mkdir()
    with step(f"{kind}: install it"):
        uv("venv", "--python", sys.executable, home / "venv")
        uv("pip", "install", "--python", home / "venv", requirement)
    program = outsider([str(home / "venv" / "bin" / NAME)], home)
    with step(f"{kind}: plan the sample store"):
        program.run("plan", "--method", "exact", "-o", "plan.xlsx")
        again = ("plan", "plan.xlsx", "--method", "exact")
        require_same(program.json(*again), python_package(home).json(*again))
    with opened(program, _PICTURES) as window, step(f"{kind}: open the window and its guide"):
        window.summon("^Guide", "F1")
        photograph(_PICTURES / f"{kind}.png")
        window.quit()


def main() -> None:
    with TemporaryDirectory() as temporary, window_manager():
        folder = Path(temporary)
        with step("build the wheel"):
            uv("build", "--out-dir", folder, ROOT)  # by way of the source archive, which so is checked too
        check("wheel", str(folder / f"{NAME}-{VERSION}-py3-none-any.whl"), folder / "wheel")
        commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
        check("git", f"git+{ROOT.as_uri()}@{commit}", folder / "git")


if __name__ == "__main__":
    main()
