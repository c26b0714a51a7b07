"""What kernels and their Python callers share: array types, the cancel flag, and a bound on memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.progress import Progress

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Record: TypeAlias = Any  # one element of a structured array, whose fields numba exposes as attributes
Records: TypeAlias = Any

_large = BoundedSemaphore(2)


def record(floats: str, ints: str) -> np.dtype[Any]:
    """A structured type with these fields, whose names are separated by spaces."""
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()])


def flag(progress: Progress) -> Records:
    """The byte that Cancel sets, as an array that a running kernel can watch."""
    return np.frombuffer(progress.flag, np.uint8)


@contextmanager
def room_for_a_large_solve(progress: Progress) -> Iterator[None]:
    """Wait for a turn to allocate much memory. Two threads may at a time, whichever kernels they call."""
    while not _large.acquire(timeout=0.1):
        progress.check()
    try:
        yield
    finally:
        _large.release()
