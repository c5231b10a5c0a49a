"""The array types that solvers pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]

FAR = 1e9
"""Stands for "no way" in kernels, which use no infinities."""


def sums(index: NDArray[Any], values: NDArray[Any], size: int = 0) -> Floats:
    """The values added up by their index."""
    return np.asarray(np.bincount(index, values, size), dtype=float)
