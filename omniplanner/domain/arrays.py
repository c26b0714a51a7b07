"""Array types, and the array arithmetic that forecasting and planning share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

_UNTHREADED = 2**18  # multiplications: OpenBLAS does a matrix product up to this size on the calling thread


def ratio(above: Floats | Ints, below: Floats | Ints, otherwise: float = 0.0) -> Floats:
    """`above / below`, and `otherwise` where `below` is not positive."""
    out = np.full(np.broadcast_shapes(above.shape, below.shape), otherwise, np.result_type(above, below, "f4"))
    np.divide(above, below, out=out, where=below > 0)
    return out


def fading(count: int, keep: float) -> Floats:
    """Weights for `count` periods, oldest first: the latest is 1, and each earlier one `keep` of the next."""
    return (keep ** np.arange(count - 1, -1, -1.0)).astype(np.float32)


def by_group(values: Floats, groups: Ints) -> Floats:
    """Sums over the last axis, one for each group."""
    size = int(groups.max()) + 1
    rows = [np.bincount(groups, row, size) for row in values.reshape(-1, len(groups))]
    return np.reshape(rows, (*values.shape[:-1], size))


def dot(left: Floats | Flags, right: Floats | Flags) -> Floats:
    """Sum over the last axis of `left` and the first of `right`, on this thread.

    `@` hands large arrays to BLAS threads, which wait long for a core on a busy computer.
    """
    if left.ndim == 1 or right.ndim == 1:
        return np.asarray(np.einsum("i,i...->..." if left.ndim == 1 else "...i,i->...", left, right))
    width = max(1, _UNTHREADED // left.size)
    out, whole = np.empty((len(left), right.shape[1]), np.result_type(left, right)), right.shape[1] // width

    def blocks(values: Floats | Flags) -> Floats | Flags:
        return values[:, : whole * width].reshape(len(values), whole, width).swapaxes(0, 1)

    np.matmul(left, blocks(right), out=blocks(out))
    out[:, whole * width :] = left @ right[:, whole * width :]
    return out
