"""A cap on the processor time that one request may take. Long loops call `check` as they go."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import BudgetError

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Inside this block the solver raises BudgetError after `seconds` of this thread's processor time."""
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check(upcoming_seconds: float = 0.0) -> None:
    """Stop if the budget is spent, or would be by a step that cannot be interrupted."""
    if time.thread_time() + upcoming_seconds > _deadline.get():
        raise BudgetError(
            "This scenario needs more work than one request may have. "
            "Simulate fewer years, or use slower rates, fewer bands or fewer points."
        )
