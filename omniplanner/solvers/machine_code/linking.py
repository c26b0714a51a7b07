"""Runs the machine code that numba made, without importing numba, which takes longer than our whole start.

llvmlite links the code, and ctypes calls it and releases the GIL meanwhile. The calling convention is that of
`numba.core.callconv.CPUCallConv`: `status = f(&result, &exception, *arguments)`, with tuples and arrays spread
into their members. Neither it nor numba's runtime is public, so `cache` can fall back on plain numba.
"""

import ctypes
import sys
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, cast

import llvmlite.binding as llvm
import numpy as np

from omniplanner._bundled import bundled

SHIPPED = "kernels"  # the standalone program's folder of machine code
_RUNTIME = "numba.core.runtime._nrt_python"  # the C extension that allocates the kernels' arrays
_WORD = ctypes.c_int64
_HEAD = 5  # an array's owner, parent, size, item size and address. Its shape and its strides follow.
# `ctypes.memmove` would give up the GIL, and then wait far longer for it than the copy takes.
_copy = ctypes.cast(ctypes.memmove, ctypes.PYFUNCTYPE(None, _WORD, _WORD, _WORD))


class Array(NamedTuple):
    """The kind of a C-contiguous array."""

    dtype: np.dtype[Any]
    dimensions: int = 1

    @property
    def words(self) -> int:
        return _HEAD + 2 * self.dimensions


Kind: TypeAlias = "Array | type[int] | type[float] | list[Kind]"  # a list stands for a tuple's members


class Compiled(NamedTuple):
    """An entry point as it is cached."""

    symbol: str
    code: bytes  # an object file
    arguments: list[Kind]
    result: Array | list[Array]


class Kernel:
    """An entry point, ready to call from any thread."""

    def __init__(self, compiled: Compiled) -> None:
        self._release = ctypes.PYFUNCTYPE(None, _WORD)(_runtime().c_helpers["MemInfo_release"])
        self._arguments, self._result = compiled.arguments, compiled.result
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(compiled.code))
        engine.finalize_object()
        address = engine.get_function_address(compiled.symbol)
        engine.detach()  # its code is never freed: a thread may still be running it at exit
        shape = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, *_c_types(self._arguments))
        self._function = shape(address)
        self._returned = _WORD * len(_c_types(cast(Kind, self._result)))

    def __call__(self, *arguments: Any) -> Any:
        spread: list[int | float] = []
        _spread(self._arguments, arguments, spread)
        returned = self._returned()
        if self._function(returned, ctypes.byref(_WORD()), *spread):
            raise RuntimeError("A kernel failed, most likely for lack of memory.")
        if isinstance(self._result, Array):
            return self._take(self._result, returned[:])
        arrays, at = [], 0
        for kind in self._result:
            arrays.append(self._take(kind, returned[at : (at := at + kind.words)]))
        return tuple(arrays)

    def _take(self, kind: Array, words: list[int]) -> Any:
        """A copy of a returned array, which is then freed."""
        owner, address = words[0], words[_HEAD - 1]
        try:
            array = np.empty(words[_HEAD : _HEAD + kind.dimensions], kind.dtype)
            _copy(array.ctypes.data, address, array.nbytes)
        finally:
            if owner:  # an argument that is handed back has none
                self._release(owner)
        return array


def processor_features() -> set[str]:
    """What this processor can do, by LLVM's names."""
    try:
        return {name for name, present in llvm.get_host_cpu_features().items() if present}
    except RuntimeError:  # LLVM cannot tell on every system
        return set()


def target() -> str:
    """What cached code is tied to: the processor, and the installed numba."""
    runtime = runtime_file().stat()
    return f"{llvm.get_host_cpu_name()} {sorted(processor_features())} {runtime.st_size} {runtime.st_mtime_ns}"


def runtime_file() -> Path:
    """The one file of numba's that linked kernels need."""
    return Path(str(_runtime_spec().origin))


def _c_types(kind: Kind) -> list[Any]:
    if isinstance(kind, Array):
        return [_WORD] * kind.words
    if isinstance(kind, list):
        return [each for member in kind for each in _c_types(member)]
    return [ctypes.c_double if kind is float else _WORD]


def _spread(kinds: list[Kind], values: Any, spread: list[int | float]) -> None:
    """Append the words that stand for `values` to `spread`."""
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, Array):
            # Kernels trust what they are given, so a wrong array must stop here.
            same = hash(value.dtype) == hash(kind.dtype)  # numpy keeps these, while `==` compares each field
            if not same or value.ndim != kind.dimensions or not value.flags.c_contiguous:
                raise TypeError(f"A kernel takes a contiguous {kind}.")
            spread += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        elif isinstance(kind, list):
            _spread(kind, value, spread)
        else:
            spread.append(value)


@cache
def _runtime_spec() -> ModuleSpec:
    if getattr(sys, "frozen", False):  # the standalone program has no numba, and keeps this with its kernels
        places = [bundled(SHIPPED)]
    else:
        numba = find_spec("numba")
        places = [Path(root, "core", "runtime") for root in (numba and numba.submodule_search_locations) or ()]
    spec = PathFinder.find_spec(_RUNTIME, list(map(str, places)))
    if spec is None:
        raise ImportError(f"{_RUNTIME} is missing. Install omniplanner again.")
    return spec


@cache
def _runtime() -> Any:
    """Loaded under its own name, so that numba shares it if it is imported too."""
    if _RUNTIME not in sys.modules:
        sys.modules[_RUNTIME] = module_from_spec(_runtime_spec())
    runtime = sys.modules[_RUNTIME]
    runtime.memsys_use_cpython_allocator()  # as numba does on import, which must not change it under a kernel
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for name, address in runtime.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
    return runtime
