"""What every command prints: results to standard output, problems and progress to standard error."""

import io
import json
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from threading import Lock
from typing import Any, Self

from omniplanner.cli.streams import write
from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import Problem, Severity
from omniplanner.domain.progress import PREPARING, Progress

ALL_USED, SOME_REFUSED, FAILED = 0, 1, 2
_QUIET_SECONDS = 1.0  # a shorter stage shows no progress
_LOGGED_EVERY = 5.0  # seconds
_MOST_PRINTED = 200  # lines of problems
_MOST_OF_A_KIND, _EXAMPLES, _NAMED = 10, 3, 8  # problems: all spelt out; else spelt out, and only named
_ALWAYS_ALIGNED = 60  # characters in a cell
_ITEMS_AT_ONCE = 500  # of a JSON list
to_json = json.JSONEncoder(default=date.isoformat, allow_nan=False, check_circular=False).encode


class Encoded(list[str]):
    """A list in a result, whose items have been through `to_json` already."""


class Terminal:
    """One command's output."""

    def __init__(self, as_json: bool, no_result: dict[str, object]) -> None:
        self.as_json = as_json
        self.no_result = no_result  # the JSON keys that even a failure has
        self.store_saved = False  # from then on the status is never `FAILED`
        self._json_begun = False
        self.progress = Progress(self._show_progress)
        self._lock = Lock()
        self._stage = ""
        self._due = 0.0
        self._said_preparing = False
        self._bar: Any = None

    def __enter__(self) -> Self:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # a Windows pipe cannot hold every name
        return self

    def __exit__(self, *_: object) -> None:
        self.progress.cancel()
        self._close_bar()

    def finish(self, problems: Sequence[Problem], result: Mapping[str, object]) -> int:
        """Print the problems and, with --json, the result. Return the exit status."""
        self._close_bar()
        lines = list(_problem_lines(problems))
        for line, _ in lines[:_MOST_PRINTED]:
            write(f"{_printable(line)}\n", sys.stderr)
        if left := sum(count for _, count in lines[_MOST_PRINTED:]):
            write(f"and {left:,} more: --json lists them all\n", sys.stderr)
        if self.as_json and not self._json_begun:
            keys = ("file", "sheet", "cell", "sku", "severity", "code", "message")
            listed = [{key: getattr(problem, key) for key in keys} for problem in problems]
            for piece in _json_pieces({**result, "problems": listed}):
                self._json_begun = True
                write(piece, sys.stdout)
        return SOME_REFUSED if any(problem.severity is Severity.ERROR for problem in problems) else ALL_USED

    def fail(self, problems: Sequence[Problem]) -> int:
        """Say why there is no result."""
        self.finish(problems, self.no_result)
        return FAILED

    def table(self, titles: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
        """Print a table, unless the result goes out as JSON. `align` has a `<` or `>` for each column."""
        if self.as_json:
            return
        self._close_bar()
        lines = [titles, *([_printable(cell) for cell in row] for row in rows)]
        widths = [_width(column) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        for line in lines:
            cells = zip(line, align, widths, strict=True)
            write("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip() + "\n", sys.stdout)

    def say(self, text: str) -> None:
        """Print a sentence of the result, unless it goes out as JSON."""
        if not self.as_json:
            self._close_bar()
            write(f"{text}\n", sys.stdout)

    def _show_progress(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            now = time.monotonic()
            if stage != self._stage:
                self._close_bar()
                self._stage, self._due = stage, now + _QUIET_SECONDS
            if self._bar is not None:
                self._bar.update(done - self._bar.n)
            elif now >= self._due and sys.stderr.isatty():
                from tqdm import tqdm

                looks = "{l_bar}{bar}| {n:,} of {total:,}" if total else "{desc}: {elapsed}"
                if stage == PREPARING:
                    looks = "{l_bar}{bar}| {elapsed}"
                self._bar = tqdm(None, stage, total, False, initial=done, miniters=0, bar_format=looks)
            elif now >= self._due and stage == PREPARING:
                if not self._said_preparing:
                    write(f"{stage}\n", sys.stderr)
                self._said_preparing = True
            elif now >= self._due:  # a log cannot erase a bar
                write(f"{stage}: {done:,} of {total:,}\n" if total else f"{stage}\n", sys.stderr)
                self._due = now + _LOGGED_EVERY

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


def _problem_lines(problems: Sequence[Problem]) -> Iterator[tuple[str, int]]:
    """Each line, and the number of problems that it stands for. Many of one kind are summed up."""
    kinds = grouped(((problem.severity, problem.code), problem) for problem in problems)
    for kind in kinds.values():
        spelt_out = len(kind) if len(kind) <= _MOST_OF_A_KIND else _EXAMPLES
        for problem in kind[:spelt_out]:
            subject = ", ".join(filter(None, (problem.place, problem.sku and f"product {problem.sku}")))
            yield ": ".join(filter(None, (problem.severity, subject, problem.message))), 1
        if rest := kind[spelt_out:]:
            names = list(dict.fromkeys(filter(None, (each.sku or each.cell for each in rest))))
            named = ", ".join(name[:40] for name in names[:_NAMED]) + ", ..." * (len(names) > _NAMED)
            where = f" ({named})" if named else ""
            first = f"{rest[0].severity}: {rest[0].kind.heading}"
            yield f"{first}: {len(rest):,} more{where}. --json lists them all.", len(rest)


def _json_pieces(result: Mapping[str, object]) -> Iterator[str]:
    """One object on one line, in pieces, so that a large result is not copied whole."""
    # Before the first piece, so that running out of memory here leaves nothing half printed.
    texts = {key: value if isinstance(value, Encoded) else to_json(value) for key, value in result.items()}
    for number, (key, value) in enumerate(texts.items()):
        yield f"{', ' if number else '{'}{to_json(key)}: "
        if isinstance(value, Encoded):
            yield "["
            for at in range(0, len(value), _ITEMS_AT_ONCE):
                yield (", " if at else "") + ", ".join(value[at : at + _ITEMS_AT_ONCE])
            yield "]"
        else:
            yield value
    yield "}\n"


def _width(column: Sequence[str]) -> int:
    """That of the longest ordinary cell. An unusually long one pushes only its own row out of line."""
    lengths = sorted(map(len, column))
    limit = max(_ALWAYS_ALIGNED, 2 * lengths[(len(lengths) - 1) // 2])
    return max(length for length in lengths if length <= limit)


def _printable(text: str) -> str:
    """Without the line breaks and escape codes that a file's text may hold."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
