"""A cap on the processor time that one request may take. Long loops call `check` as they go."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from numpy.linalg import LinAlgError

from ..errors import BudgetError, SolverError

Result = TypeVar("Result")

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """A block in which the solver stops after so much work. An inner block cannot outlast an outer one.

    Args:
        seconds: Of this thread's processor time, not of the clock. Long loops look at it as they go, so it can be
            overrun a little.

    Raises:
        BudgetError: when the time is up.
        SolverError: for arithmetic that breaks down inside the block.

    Example:
        >>> with budget(600):
        ...     len(summarise(example("measles-uk")).states)
        1
    """
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    except (ArithmeticError, LinAlgError) as error:
        raise SolverError(
            "The numbers in this scenario are too extreme to compute with. Use more moderate ones."
        ) from error
    finally:
        _deadline.reset(token)


def check(upcoming_seconds: float = 0.0) -> None:
    """Stop if the budget is spent, or would be by a step that cannot be interrupted."""
    if time.thread_time() + upcoming_seconds > _deadline.get():
        raise BudgetError(
            "This scenario needs more work than one request may have. "
            "Simulate fewer years, or use slower rates, fewer bands or fewer points."
        )


def refinements(attempt: Callable[[int], Result], levels: Iterable[int]) -> Iterator[Result]:
    """`attempt` at each level in turn. After the first, a level that is too large to hold ends the sequence."""
    for number, level in enumerate(levels):
        try:
            result = attempt(level)
        except BudgetError:
            check()  # if it was time that ran out, that is the caller's to hear
            if number == 0:
                raise
            return
        yield result
