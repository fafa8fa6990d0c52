"""What is not known exactly: a range for a parameter, and what becomes of it when the scenario is rearranged."""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import InputError
from ..numerics.curves import Array
from .fields import MAX_AMOUNT, Number, Part

R0 = "r0"  # stands for a path: the reproduction number without vaccination
GONE = "removed."  # before the path of a parameter that an edit took away, so that its range is reported and not used
MAX_RANGES = 12
Bound = Annotated[Number, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=200)]
Shape = Literal["uniform", "log", "normal"]
Written = dict[str, Any]  # a range as it stands in a file


class Range(Part):
    """The values that the number at `path` may take.

    "uniform" spreads them evenly from `low` to `high`, and "log" does so for their logarithms. For "normal", `low` to
    `high` is a 95% interval, such as a fit gives; with `best`, half the values lie on each side of that. With
    `durations` the shape is that of one over the value, the mean time that a rate stands for.

    `relative` values multiply what stands at `path`. Left out, they do so if that is a curve.

    Ranges with `loadings` move together: the correlation of two ranges' normal scores is the cosine of the angle
    between their loadings. `label` names the parameter in messages, should it be removed.
    """

    path: Text
    low: Bound
    high: Bound
    shape: Shape = "uniform"
    best: Bound | None = None
    durations: Flag | None = None
    relative: Flag | None = None
    loadings: Annotated[tuple[Bound, ...], Field(min_length=1, max_length=MAX_RANGES)] | None = None
    label: Text | None = None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.high <= self.low:
            raise InputError(f'the range ends at {self.high:g}. Let it end above "low", {self.low:g}.', "high")
        if self.shape == "log" and self.low <= 0:
            raise InputError(f'{self.low:g} has no logarithm. Start above 0, or use the shape "uniform".', "low")
        if self.durations and self.low <= 0:
            raise InputError(f'a rate of {self.low:g} has no duration. Start above 0, or remove "durations".', "low")
        if self.best is not None and not (self.shape == "normal" and self.low <= self.best <= self.high):
            raise InputError('only the shape "normal" has this, from "low" to "high". Move it or remove it.', "best")
        if self.loadings is not None and np.linalg.norm(self.loadings) == 0:
            raise InputError("they are all 0. Leave them out for a range that moves by itself.", "loadings")
        return self

    def written(self) -> Written:
        return self.model_dump(mode="json", exclude_none=True)


def jointly(fitted: Sequence[Written], correlation: Array, earlier: Iterable[Range] = ()) -> list[Written]:
    """A scenario's `uncertain` after a fit: the `fitted` ranges with this correlation matrix, and then the `earlier`.

    Those of the earlier that have the same paths are replaced. The rest move by themselves from now on.
    """
    variances, axes = np.linalg.eigh(np.atleast_2d(correlation)) if fitted else (np.zeros(0), np.zeros((0, 0)))
    # The widest direction comes first, as a quasi-random sample is most even in its first coordinates.
    rows = (axes * np.sqrt(np.maximum(variances, 0)))[:, ::-1].round(5).tolist()
    own = [each | {"loadings": row} for each, row in zip(fitted, rows, strict=True)] if len(fitted) > 1 else fitted
    paths = {each["path"] for each in fitted}
    kept = [each.model_copy(update={"loadings": None}).written() for each in earlier if each.path not in paths]
    return [*own, *kept][:MAX_RANGES]


def moved(data: dict[str, Any], where: Callable[[str], str | None]) -> dict[str, Any]:
    """The change, if any, that keeps the ranges of a scenario's `data` with their parameters.

    `where` gives the new path for an old one, or None if that parameter has gone or has come to mean something else.
    """
    given = data.get("uncertain") or ()
    found = [each | {"path": where(each["path"]) or GONE + each["path"].removeprefix(GONE)} for each in given]
    return {"uncertain": found} if found else {}


def after_removal(data: dict[str, Any], listed: str, index: int) -> dict[str, Any]:
    """`moved`, for when item `index` is taken from the list at the path `listed`, such as "measures"."""

    def where(path: str) -> str | None:
        number, dot, rest = path.removeprefix(f"{listed}.").partition(".")
        if not (path.startswith(f"{listed}.") and number.isdecimal()) or int(number) < index:
            return path
        return f"{listed}.{int(number) - 1}{dot}{rest}" if int(number) > index else None

    return moved(data, where)
