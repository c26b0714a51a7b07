"""Running out of memory, which is no fault of a product, a file or the program."""

import errno

from omniplanner.domain.problems import ProblemKind

OUT_OF_MEMORY = ProblemKind.of(
    "out_of_memory",
    "The computer ran out of memory. Close other programs and try again, or use fewer products or sales.",
)
# Python and the system's loader say these only in words.
_NO_ROOM = ("can't start new thread", "can't allocate", "failed to map segment", "cannot allocate memory")


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether `error` means a lack of memory, as when a thread cannot start or a library cannot load."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (
            isinstance(error, RuntimeError | ImportError | OSError)
            and any(words in str(error).lower() for words in _NO_ROOM)
        )
        or is_out_of_memory(error.__cause__ or error.__context__)
    )
