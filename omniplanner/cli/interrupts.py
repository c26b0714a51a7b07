"""Ctrl-C, at whatever moment it comes."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Let Ctrl-C leave the block as `KeyboardInterrupt`. A loading library may make it another error."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    previous = None
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a caller's own handler stays
        with suppress(ValueError):  # only the main thread gets signals
            previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception as error:
        if pressed:
            raise KeyboardInterrupt from error
        raise
    finally:
        if previous:
            signal.signal(signal.SIGINT, previous)
