"""Long computations say how far they are; whoever shows progress listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def announce(stage: str, done: int = 0, total: int = 0) -> None:
    """Report a stage. A total of 0 means that its length is unknown."""
    if listen := listener.get():
        listen(stage, done, total)


@contextmanager
def silenced() -> Iterator[None]:
    """Hide the stages inside one step of a longer job."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)
