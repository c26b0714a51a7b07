"""The decorators that make a Python function a kernel, which numba compiles to machine code.

`entry` marks one that Python calls, with its argument types. `inner` and `hot` mark those that only kernels
call. The plain functions in `formulas.COMPILED` are made callable from every kernel here.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from inspect import isfunction
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import register_jitable
from numba.np.numpy_support import as_dtype

from omniplanner.solvers.formulas import COMPILED
from omniplanner.solvers.machine_code.linking import Array, Compiled, Kernel

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_KERNELS: set[Callable[..., Any]] = set()  # every function that only kernels call


class Entry(NamedTuple):
    """A function that Python calls, through `linking`. It returns an array or a tuple of arrays."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]  # numba's types

    def compile(self) -> Compiled:
        with _optimising_only(self.function):
            result = numba.njit(self.arguments, **_OPTIONS)(self.function).overloads[self.arguments]
        _, _, (code, _) = result.library.serialize_using_object_code()
        arguments, returned = list(map(_kind, self.arguments)), _kind(result.signature.return_type)
        return Compiled(result.fndesc.llvm_func_name, code, arguments, returned)

    def with_plain_numba(self) -> Callable[..., Any]:
        """Compiled and called through numba's public interface alone, for when `linking` does not work."""
        return cast(
            Callable[..., Any], numba.njit(self.arguments, error_model="numpy", nogil=True)(self.function)
        )


class _OnlyLinked(JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that is never called from Python, and only copied into its callers'."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@contextmanager
def _optimising_only(function: Callable[..., Any]) -> Iterator[None]:
    """Meanwhile, numba makes machine code only for `function`, with all that it calls.

    Else it optimises and translates each kernel again for every kernel above it, which takes half of the time.
    """

    cpu_target.target_context.refresh()  # compiles numba's own runtime, which does need machine code
    codegen = cpu_target.target_context.codegen()
    codegen.create_library = lambda name: (JITCodeLibrary if name == function.__qualname__ else _OnlyLinked)(
        codegen, name
    )
    codegen.set_env = lambda *_: None  # writes into machine code, for calls from Python
    try:
        yield
    finally:
        del codegen.create_library, codegen.set_env


class _Counter(event.Listener):  # type: ignore[misc]
    """Reports the percentage of `functions` that numba has compiled."""

    def __init__(self, functions: set[Callable[..., Any]], report: Callable[[int], None]) -> None:
        self._left, self._total, self._report = set(functions), len(functions), report

    def on_start(self, _: Any) -> None:
        pass

    def on_end(self, compiled: Any) -> None:
        if (function := compiled.data["dispatcher"].py_func) in self._left:
            self._left.remove(function)
            self._report(100 - 100 * len(self._left) // self._total)


@contextmanager
def reporting(entries: Iterable[Entry], report: Callable[[int], None]) -> Iterator[None]:
    """Meanwhile, `report` the percentage that is compiled of `entries` and the kernels that they call."""
    functions = [each.function for each in entries]
    for function in functions:  # the list grows
        named = map(function.__globals__.get, function.__code__.co_names)
        functions += {each for each in named if isfunction(each) and each in _KERNELS}.difference(functions)
    with event.install_listener("numba:compile", _Counter(set(functions), report)):
        yield


def _register(function: _F, **options: bool) -> _F:
    _KERNELS.add(function)
    return cast(_F, register_jitable(**options, **_OPTIONS)(function))


def inner(function: _F) -> _F:
    """For a function that only kernels call."""
    return _register(function)


def hot(function: _F) -> _F:
    """The same, for one that allocates nothing. That spares it the atomic reference counts of its arrays."""
    return _register(function, _nrt=False)


def inlined(function: _F) -> _F:
    """A `hot` one that is copied into its callers, where passing its arrays would cost as much as its work."""
    return _register(function, _nrt=False, forceinline=True)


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
