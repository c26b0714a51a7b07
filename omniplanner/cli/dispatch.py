"""From the words of the command line to a command, or to the window.

A command is a module with `add_arguments(parser)`, `run(args, terminal)`, and the JSON keys of `NO_RESULT`.
"""

import argparse
import atexit
import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from omniplanner import __version__
from omniplanner.cli import streams
from omniplanner.cli.terminal import FAILED, SOME_REFUSED, Terminal
from omniplanner.domain.out_of_memory import OUT_OF_MEMORY, is_out_of_memory
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError

_COMMANDS = {
    "plan": "today's order and split; with no file, for the sample store",
    "orders": "a draft purchase order for each supplier",
    "upload": "the web shop's export, filled in with what it may sell today",
    "markdowns": "what to mark down, how far and when",
    "compare": "the heuristic beside the exact policy",
    "check": "what was read and what is wrong with it; plans nothing",
    "demand": "demand estimated from the sales before --date",
    "backtest": "how well those estimates would have done",
    "report": "the owner's figures; by default for the last whole month",
    "refresh": "read a store file's exports again; makes the file if there is none",
    "template": "write an empty workbook that explains itself",
}

_BAD_COMMAND_LINE = ProblemKind.of("bad_command_line", "{message}. See {prog} --help.")
_REPORT_LOST = ProblemKind(
    "report_lost",
    "A refresh without its report",
    "The store was refreshed and saved, but the report could not be printed. Run omniplanner check on the "
    "store file to see its problems.",
)


class _Parser(argparse.ArgumentParser):
    """A wrong option is a problem like any other, so that --json still prints its object."""

    def error(self, message: str) -> NoReturn:
        raise UserError(_BAD_COMMAND_LINE(message=message, prog=self.prog))


def run(words: list[str]) -> int:
    """Do what the words ask, and return the exit status."""
    terminal = Terminal("--json" in words, {})
    try:
        try:
            return _dispatch(words, terminal)
        finally:
            streams.flush()
    except streams.OutputError:
        out_of_memory = False
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        out_of_memory = True
    # Out here the traceback is gone, and with it what filled the memory.
    gc.collect()
    problems = [Problem(Severity.ERROR, OUT_OF_MEMORY())] if out_of_memory else []
    if terminal.store_saved:
        problems.append(Problem(Severity.ERROR, _REPORT_LOST()))
    with suppress(streams.OutputError):
        if problems:
            terminal.fail(problems)
        streams.flush()
    return SOME_REFUSED if terminal.store_saved else FAILED


def _dispatch(words: list[str], terminal: Terminal) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's own threads would only compete with ours
    if words[:1] == ["--compile-kernels"]:  # fills the cache ahead of time; the standalone program needs none
        if not getattr(sys, "frozen", False):
            import_module("omniplanner.solvers.api").compile_kernels(words[1:])
        return 0
    if not words or words[0] not in _COMMANDS:
        return _open_window(words)
    # A command makes many objects and few cycles, so collecting often, or at exit, only costs time.
    thresholds = gc.get_threshold()
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
    try:
        return _run_command(words, terminal)
    finally:
        if not gc.get_freeze_count():  # ages all objects, or the next allocation would start a collection
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*thresholds)


def _run_command(words: list[str], terminal: Terminal) -> int:
    # Only the chosen command is imported, so each starts as fast as it can.
    command = import_module(f"{__package__}.{words[0]}")
    parser = _Parser(f"omniplanner {words[0]}", description=_COMMANDS[words[0]], allow_abbrev=False)
    command.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    terminal.no_result = dict(command.NO_RESULT)
    with terminal:
        try:
            args = parser.parse_intermixed_args(words[1:])
            if "date" in terminal.no_result:
                terminal.no_result["date"] = args.date
            return int(command.run(args, terminal))
        except UserError as error:
            return terminal.fail([error.problem])


def _open_window(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "omniplanner",
        usage="omniplanner [FILE ...]\n       omniplanner COMMAND [--help] ...",
        description="What to order, and how to split stock between the shelf and online orders.\n"
        "Without a command, the window opens.",
        epilog="commands:\n" + "\n".join(f"  {name:<11}{text}" for name, text in _COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="spreadsheets or a store file to open")
    parser.add_argument("--version", action="version", version=f"omniplanner {__version__}")
    files = parser.parse_args(words).files
    for word in files:
        if word.isalpha() and not os.path.exists(word):  # noqa: PTH110
            parser.error(f"{word!r} is neither a file nor a command ({', '.join(_COMMANDS)})")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt aborts if an exception interrupts its loading
    return int(import_module("omniplanner.ui.shell.application").run(files))
