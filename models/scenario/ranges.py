"""What is not known exactly: a range for a parameter."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..errors import InputError
from .fields import Number, Part

R0 = "r0"  # stands for a path: the reproduction number without vaccination
MAX_RANGES = 12
Bound = Annotated[Number, Field(ge=-1e12, le=1e12)]


class Range(Part):
    """The values that the number at `path` may take; a schedule there is multiplied by them.

    "uniform" spreads them evenly from `low` to `high`, and "log" does so for their logarithms. For "normal", `low` to
    `high` is a 95% interval, such as a fit gives.
    """

    path: Annotated[str, Field(strict=True, max_length=200)]
    low: Bound
    high: Bound
    shape: Literal["uniform", "log", "normal"] = "uniform"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high <= self.low:
            raise InputError(f'the range ends at {self.high:g}. Let it end above "low", {self.low:g}.', "high")
        if self.shape == "log" and self.low <= 0:
            raise InputError(f'{self.low:g} has no logarithm. Start above 0, or use the shape "uniform".', "low")
        return self
