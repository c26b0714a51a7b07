"""The three ways in which a function is compiled."""

import os
from collections.abc import Callable
from contextlib import suppress
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from omniplanner.solvers import formulas
from omniplanner.solvers.mdp.cache import folder

_F = TypeVar("_F", bound=Callable[..., Any])
_INNER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inner(function: _F) -> _F:
    """For a function that only kernels call."""
    return cast(_F, register_jitable(**_INNER)(function))


def hot(function: _F) -> _F:
    """The same, for one that allocates nothing. That spares it the atomic reference counts of its arrays."""
    return cast(_F, register_jitable(_nrt=False, **_INNER)(function))


def entry(*arguments: Any) -> Callable[[_F], _F]:
    """For a function that Python calls. It is compiled, or loaded from the cache, on import."""

    def compiled(function: _F) -> _F:
        # numba reads this setting when a function is decorated; other users of numba keep their own.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder())
        try:
            cache = os.access(folder(), os.W_OK)
            options = {"nogil": True, "cache": cache, "error_model": "numpy", "no_cfunc_wrapper": True}
            dispatcher = numba.njit(**options)(function)
        finally:
            numba.config.CACHE_DIR = usual
        _load_quickly(getattr(dispatcher, "_cache", None))
        dispatcher.compile(arguments)
        dispatcher.disable_compile()
        return cast(_F, dispatcher)

    return compiled


def _load_quickly(cache: Any) -> None:
    """Before it looks in its cache, numba sets up its whole compiler, which takes longer than the rest of our
    start. Cached code needs only the runtime. A numba that is built differently keeps its own way."""
    if not hasattr(cache, "_load_overload"):
        return

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(OSError, EOFError, UnpicklingError):  # a damaged cache is compiled anew
            return cache._load_overload(signature, context)
        with suppress(OSError):
            cache.flush()
        return None

    cache.load_overload = load_overload


def array(dtype: Any, dimensions: int = 1) -> Any:
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")


INT = numba.int64
FLOATS, INTS, FLAG = array(np.float64), array(np.int64), array(np.uint8)

for _formula in formulas.COMPILED:
    inner(_formula)
