"""Traces a Linux program's first starts: how it compiles its kernels, and that it opens no network socket.

xvfb-run -a python packaging/check_first_start.py dist/omniplanner/omniplanner
"""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from check_window import check_window, opened
from checking import Failed, Program, outsider, python_package, step, wait_for
from project import NAME, ROOT
from screen import window_manager

# strace ends only when the program and all its children have.
_STRACE = ["strace", "-f", "--seccomp-bpf", "-e", "trace=socket,execve", "-e", "signal=SIGKILL", "-A", "-o"]


def traced(program: Program, log: Path) -> Program:
    log.touch()
    return replace(program, command=[*_STRACE, str(log), *program.command])


def compilers(trace: str) -> set[str]:
    """The process numbers."""
    return set(re.findall(r'^(\d+) +execve\(.*"--compile-kernels"', trace, re.MULTILINE))


def socket_families(trace: str) -> set[str]:
    return set(re.findall(r"\bsocket\((\w+)", trace))


def files(folder: Path, pattern: str = "*") -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob(pattern)}


def check_closing(program: Program, log: Path, pictures: Path) -> None:
    with opened(traced(program, log), pictures) as window, step("closing the window ends the compiler"):
        (compiler,) = wait_for("the compiler to start", lambda: compilers(log.read_text()))
        window.quit()
        if not re.search(rf"^{compiler} +\+\+\+ killed", log.read_text(), re.MULTILINE):
            raise Failed("The compiler went on to its end.")


def check_compiling(program: Program, log: Path, pictures: Path) -> None:
    installed, cache = Path(program.command[0]).parent, program.folder / ".cache" / NAME
    before = files(installed)
    check_window(traced(program, log), python_package(program.folder), pictures)
    with step("the kernels compile once, in another process, into the user's cache"):
        if not (kernels := files(cache, "*.kernels")):
            raise Failed(f"{cache} has no kernels.")
        traced(program, log).run("plan", "--method", "exact")
        if (started := len(compilers(log.read_text()))) != 1:
            raise Failed(f"The compiler started {started} times.")
        if files(cache, "*.kernels") != kernels:
            raise Failed("A later run compiled again.")
        if files(installed) != before:
            raise Failed("The program wrote into its own folder.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("--pictures", type=Path, default=ROOT / "dist" / "pictures" / "traced")
    args = parser.parse_args()
    with TemporaryDirectory() as temporary, window_manager():
        home = Path(temporary)
        program, logs = outsider([args.program], home), (home / "closing.trace", home / "compiling.trace")
        check_closing(program, logs[0], args.pictures)
        check_compiling(program, logs[1], args.pictures)
        with step("it opens only local sockets"):
            # The screen is reached through one, so an empty trace fails too.
            if (families := socket_families("".join(log.read_text() for log in logs))) != {"AF_UNIX"}:
                raise Failed(f"It opened {sorted(families)}.")


if __name__ == "__main__":
    main()
