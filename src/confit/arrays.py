"""Array types shared by every layer."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A number or an array of numbers: the mechanics broadcast over either.
Numbers: TypeAlias = Any
Values: TypeAlias = Mapping[str, Numbers]


def floats(*values: Numbers) -> tuple[Array, ...]:
    """The values as float64 arrays of one shape."""
    return tuple(np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values)))
