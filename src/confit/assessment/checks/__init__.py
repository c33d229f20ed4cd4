"""The sources' worked examples and printed predictions, recomputed. One module a study."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any


def checks_for(study: str, as_printed: bool) -> list[dict[str, Any]]:
    module = f"{__name__}.{study.replace('-', '_').replace('.', '_')}"
    if find_spec(module) is None:
        return []
    return [{"study": study, **check} for check in import_module(module).checks(as_printed)]
