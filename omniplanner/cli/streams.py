"""Standard output and standard error, either of which may be on a full disk or have lost its reader."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


class OutputError(Exception):
    """A standard stream could not be written, so what was printed is incomplete."""


def write(text: str, stream: TextIO | None) -> None:
    if stream is not None:  # it is None when the program was started without it
        with _explained(stream):
            stream.write(text)


def flush() -> None:
    """Short output stays in a buffer, so only this shows whether it can be written."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with _explained(stream):
            stream.flush()


@contextmanager
def _explained(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _silence(stream)
        # A reader such as `head` has merely seen enough. Windows reports that as an invalid argument.
        if stream is sys.stdout and error.errno not in (errno.EPIPE, errno.EINVAL):
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            cause = "the disk is full. Free some space" if is_full else f"of this: {error.strerror}. Mend that"
            message = f"error: The result is incomplete, because {cause}, or send the output somewhere else.\n"
            write(message, sys.stderr)
        raise OutputError from error


def _silence(stream: TextIO) -> None:
    """Or Python would try the rest of its buffer again at exit, with a traceback and another status."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
