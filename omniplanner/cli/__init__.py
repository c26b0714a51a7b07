"""The command line, private but for `main`. The commands are listed in `dispatch`."""

# Nothing else is imported before `main` runs, since a Ctrl-C until then prints a traceback.
import sys
from collections.abc import Sequence

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the program, and return its exit status."""
    try:
        from omniplanner.cli.interrupts import plain_interrupts

        with plain_interrupts():
            from omniplanner.cli.dispatch import run

            return run(list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        return _INTERRUPTED
