"""Traces a Linux program's first start: it compiles nothing, and opens no network socket.

xvfb-run -a python packaging/check_first_start.py dist/omniplanner/omniplanner
"""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from check_window import check_window
from checking import Failed, Program, outsider, python_package, step
from project import ROOT
from screen import window_manager

# strace ends only when the program and all its children have.
_STRACE = ["strace", "-f", "--seccomp-bpf", "-e", "trace=socket", "-A", "-o"]


def traced(program: Program, log: Path) -> Program:
    log.touch()
    return replace(program, command=[*_STRACE, str(log), *program.command])


def socket_families(trace: str) -> set[str]:
    return set(re.findall(r"\bsocket\((\w+)", trace))


def files(folder: Path, pattern: str = "*") -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob(pattern)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("--pictures", type=Path, default=ROOT / "dist" / "pictures" / "traced")
    args = parser.parse_args()
    with TemporaryDirectory() as temporary, window_manager():
        home = Path(temporary)
        program, log = outsider([args.program], home), home / "sockets.trace"
        installed = Path(program.command[0]).parent
        before = files(installed)
        check_window(traced(program, log), python_package(home), args.pictures)
        with step("it compiles nothing, and leaves its own folder as it is"):
            if compiled := files(home, "*.kernels"):
                raise Failed(f"It compiled {next(iter(compiled))}.")
            if files(installed) != before:
                raise Failed("The program wrote into its own folder.")
        with step("it opens only local sockets"):
            # The screen is reached through one, so an empty trace fails too.
            if (families := socket_families(log.read_text())) != {"AF_UNIX"}:
                raise Failed(f"It opened {sorted(families)}.")


if __name__ == "__main__":
    main()
