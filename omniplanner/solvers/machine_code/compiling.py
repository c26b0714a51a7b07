"""The decorators that make a Python function a kernel, which numba compiles to machine code.

`entry` marks one that Python calls, with its argument types. `inner` and `hot` mark those that only kernels
call. The plain functions in `formulas.COMPILED` are made callable from every kernel here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numba.np.numpy_support import as_dtype

from omniplanner.solvers.formulas import COMPILED
from omniplanner.solvers.machine_code.linking import Array, Compiled, Kernel

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class Entry(NamedTuple):
    """A function that Python calls, through `linking`. It returns an array or a tuple of arrays."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]  # numba's types

    def compile(self) -> Compiled:
        result = numba.njit(self.arguments, **_OPTIONS)(self.function).overloads[self.arguments]
        _, _, (code, _) = result.library.serialize_using_object_code()
        arguments, returned = list(map(_kind, self.arguments)), _kind(result.signature.return_type)
        return Compiled(result.fndesc.llvm_func_name, code, arguments, returned)

    def with_plain_numba(self) -> Callable[..., Any]:
        """Compiled and called through numba's public interface alone, for when `linking` does not work."""
        return cast(
            Callable[..., Any], numba.njit(self.arguments, error_model="numpy", nogil=True)(self.function)
        )


def inner(function: _F) -> _F:
    """For a function that only kernels call."""
    return cast(_F, register_jitable(**_OPTIONS)(function))


def hot(function: _F) -> _F:
    """The same, for one that allocates nothing. That spares it the atomic reference counts of its arrays."""
    return cast(_F, register_jitable(_nrt=False, **_OPTIONS)(function))


def inlined(function: _F) -> _F:
    """A `hot` one that is copied into its callers, where passing its arrays would cost as much as its work."""
    return cast(_F, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def entry(*arguments: Any) -> Callable[[Callable[..., Any]], Entry]:
    return lambda function: Entry(function, arguments)


def array(dtype: Any, dimensions: int = 1) -> Any:
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")


def _kind(numba_type: Any) -> Any:
    if isinstance(numba_type, numba.types.BaseTuple):
        return list(map(_kind, numba_type))
    if isinstance(numba_type, numba.types.Array) and numba_type.layout == "C":
        return Array(as_dtype(numba_type.dtype), numba_type.ndim)
    return {numba.int64: int, numba.float64: float}[numba_type]


INT = numba.int64
FLOATS, INTS, FLAG = array(np.float64), array(np.int64), array(np.uint8)


@entry(array(np.int64, 2), numba.typeof((0, 0.0)), FLOATS)
def _probe(table: Any, terms: tuple[int, float], row: Any) -> tuple[Any, Any]:
    return table.copy(), np.full(terms[0], terms[1] + row[-1])


def try_linking() -> None:
    """Call a small kernel with every kind of argument. If numba has changed how, this raises or crashes."""
    table = np.arange(6, dtype=np.int64).reshape(2, 3)
    copy, filled = Kernel(_probe.compile())(table, (3, 0.5), np.arange(3.0))
    if (copy.tolist(), filled.tolist()) != (table.tolist(), [2.5] * 3):
        raise RuntimeError("This version of numba calls its machine code in another way.")


for _formula in COMPILED:
    inner(_formula)
