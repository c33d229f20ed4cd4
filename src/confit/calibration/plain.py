"""Results as plain JSON values."""

import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """Lists for arrays and tuples, and None for whatever is not a finite number."""
    if hasattr(value, "tolist"):  # NumPy's, without importing it for `confit --help`
        value = value.tolist()
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value
