"""Works a program's window from outside, by keys and titles. Needs X11, openbox, xdotool and ImageMagick."""

import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from checking import Failed, Program, wait_for
from project import NAME


def xdotool(*words: str) -> str:
    """Its output, which is empty if there is no such window."""
    return subprocess.run(["xdotool", *words], capture_output=True, text=True, timeout=60).stdout.strip()


def photograph(path: Path) -> None:
    time.sleep(1)  # nothing tells when painting has ended, and no check depends on it
    path.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["import", "-silent", "-window", "root", path], check=True)


@contextmanager
def window_manager() -> Iterator[None]:
    """It gives each dialog the keyboard, as on a desktop."""
    with subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as manager:
        try:
            wait_for("openbox", lambda: xdotool("get_num_desktops"), 30)
            yield
        finally:
            manager.kill()


class Window:
    """A running program. Titles are regular expressions."""

    def __init__(self, program: Program, *words: str) -> None:
        self.title = f"^{NAME}$"  # the main window's
        self._said = b""
        # Pipes, because Windows Python under Wine cannot use a Linux file as a standard stream.
        self._process = subprocess.Popen(
            [*program.command, *words],
            cwd=program.folder,
            env=program.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, *_: object) -> None:
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def find(self, title: str) -> list[str]:
        if self._process.poll() is not None:
            raise Failed(f"The program ended with {self._process.returncode}:\n{self._output()}")
        shown = xdotool("search", "--onlyvisible", "--name", "").split()
        return [each for each in shown if re.search(title, xdotool("getwindowname", each))]

    def go_to(self, title: str, patience: float = 120) -> None:
        """Wait until a window with this title has the keyboard."""

        def has_keyboard() -> bool:
            found = self.find(title)
            if xdotool("getactivewindow") in found:
                return True
            if found:
                xdotool("windowactivate", found[-1])
            return False

        wait_for(f"a window called {title}", has_keyboard, patience)

    def expect_store(self, name: str) -> None:
        self.title = f"^{re.escape(name)} . {NAME}$"
        self.go_to(self.title)

    def press(self, *keys: str) -> None:
        self.go_to(self.title)
        xdotool("key", "--delay", "150", *keys)

    def summon(self, title: str, *keys: str) -> None:
        """Press keys until their window appears. They do nothing while their command is disabled."""

        def appeared() -> bool:
            if not self.find(title):
                self.press(*keys)
            with suppress(Failed):
                self.go_to(title, patience=15)
            return bool(self.find(title))

        wait_for(f"{' '.join(keys)} to open {title}", appeared)

    def choose_file(self, name: str, title: str, *keys: str) -> None:
        """Open a file dialog, and answer it."""
        self.summon(title, *keys)
        xdotool("key", "End", "shift+Home")  # selects the suggested name, also in Wine's dialog
        xdotool("type", "--delay", "40", name)
        xdotool("key", "Return")
        wait_for(f"{title} to close", lambda: not self.find(title))

    def quit(self) -> None:
        self.press("ctrl+q")
        wait_for("the program to end", lambda: self._process.poll() is not None, 60)
        if self._process.returncode:
            raise Failed(f"The program ended with {self._process.returncode}:\n{self._output()}")

    def _listen(self) -> None:
        for line in self._process.stdout or ():
            self._said += line

    def _output(self) -> str:
        self._listener.join(1)
        return self._said.decode(errors="replace")
