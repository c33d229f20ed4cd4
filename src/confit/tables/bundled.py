"""The datasets and recipes that ship with confit: where they are, and what they are called."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel; beside src/ in a checkout.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
EXAMPLE_PAPER = "simulated/paper"


def natural_order(name: str) -> list[tuple[int, int, str]]:
    """A sort key under which 6.9 comes before 6.10, and numbers before words."""
    parts = re.findall(r"[0-9]+|[a-zA-Z]+", name)
    return [(0, int(part), "") if part.isdigit() else (1, 0, part) for part in parts]


@cache
def names_in(folder: str) -> list[str]:
    """ "study/name" for everything in "datasets" or "fits"."""
    files = [path for path in (ROOT / folder).glob("*/*") if path.suffix in (".csv", ".toml")]
    return sorted({f"{path.parent.name}/{path.stem}" for path in files}, key=natural_order)


def find_dataset(name: str) -> str | None:
    """The dataset meant, whether its name is written table-6.2, table6.2 or 6.2."""

    def key(text: str) -> str:
        return re.sub(r"table[-_ ]?", "", text.lower())

    return next((known for known in names_in("datasets") if key(known) == key(name)), None)


def read_toml(folder: str, name: str) -> dict[str, Any]:
    """The description of a dataset (empty if it has none), or a recipe."""
    path = ROOT / folder / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
