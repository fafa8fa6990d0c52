"""The draws so far of one part, small enough for a browser to carry from one request to the next."""

import base64
import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ...numerics.curves import Array
from .outcomes import Outcome
from .sample import from_below, tail_size

FAILED = "failed"  # a flag that every part has
_AXIS, _OWN, _TAILS = 0, 1, 2  # rows of a curve's table


def _packed(tables: dict[str, Array], kind: str) -> dict[str, list[Any]]:
    return {name: [len(each), base64.b64encode(each.astype(kind).tobytes()).decode()] for name, each in tables.items()}


def _unpacked(packed: Any, kind: str) -> dict[str, Array]:
    return {
        str(name): np.frombuffer(base64.b64decode(text), kind).reshape(rows, -1).astype(float)
        for name, (rows, text) in packed.items()
    }


def _single(values: Array) -> Array:
    """Rounded as for carrying, so that the result does not depend on how the work was divided."""
    return np.asarray(values, dtype="<f4").astype(float)


@dataclass(eq=False)
class Tally:
    """Each of `numbers` and `flags` has the scenario's own value, and then one a draw; NaN if that draw failed.

    A band needs only the few lowest and highest values at each point, so that is all that `curves` keep, under their
    axis and the scenario's own curve.
    """

    draws: int  # that are wanted
    numbers: dict[str, Array] = field(default_factory=dict)
    flags: dict[str, Array] = field(default_factory=dict)
    curves: dict[str, Array] = field(default_factory=dict)
    reason: str = ""  # for the first failure
    abandoned: bool = False

    @property
    def begun(self) -> bool:
        return FAILED in self.flags

    @property
    def done(self) -> int:
        return len(self.flags[FAILED]) - 1 if self.begun else 0

    @property
    def solved(self) -> int:
        return self.done - self.count(FAILED)

    @property
    def finished(self) -> bool:
        return self.abandoned or self.done >= self.draws

    def count(self, flag: str) -> int:
        """Of the draws that have it."""
        return int((self.flags[flag][1:] == 1).sum()) if flag in self.flags else 0

    def begin(self, own: Outcome) -> None:
        """With the scenario's own outcome, which decides what is kept and at which points."""
        self.numbers = {name: np.array([value], dtype=float) for name, value in own.numbers.items()}
        self.flags = {name: np.array([value], dtype=float) for name, value in (own.flags | {FAILED: False}).items()}
        self.curves = {name: _single(np.array(curve)) for name, curve in own.curves.items()}

    def _append(self, numbers: dict[str, float], flags: dict[str, bool]) -> None:
        self.numbers = {name: np.append(kept, numbers.get(name, math.nan)) for name, kept in self.numbers.items()}
        self.flags = {name: np.append(kept, flags.get(name, math.nan)) for name, kept in self.flags.items()}

    def add(self, outcome: Outcome) -> None:
        self._append(outcome.numbers, outcome.flags | {FAILED: False})
        size = tail_size(self.draws)
        for name, table in self.curves.items():
            x, y = outcome.curves[name]
            tails = np.sort(np.vstack([table[_TAILS:], _single(np.interp(table[_AXIS], _single(x), y))]), axis=0)
            self.curves[name] = np.vstack(
                [table[:_TAILS], np.delete(tails, size, 0) if len(tails) > 2 * size else tails]
            )

    def fail(self, reason: str) -> None:
        self._append({}, {FAILED: True})
        self.reason = self.reason or reason

    def band(self, name: str) -> tuple[Array, Array, Array, Array]:
        """The axis, the scenario's own curve, and the low and high ends."""
        table = self.curves[name]
        tails = table[_TAILS:]
        return table[_AXIS], table[_OWN], from_below(tails, self.solved), -from_below(-tails[::-1], self.solved)

    def to_json(self) -> dict[str, Any]:
        tables = {"numbers": _packed(self.numbers, "<f8"), "flags": _packed(self.flags, "<f2")}
        return tables | {"curves": _packed(self.curves, "<f4"), "reason": self.reason, "abandoned": self.abandoned}

    @classmethod
    def from_json(cls, data: Any, draws: int) -> Self:
        """An empty tally if the data is damaged."""
        try:
            numbers, flags = (
                {name: column[:, 0] for name, column in _unpacked(data[key], kind).items()}
                for key, kind in (("numbers", "<f8"), ("flags", "<f2"))
            )
            found = cls(draws, numbers, flags, _unpacked(data["curves"], "<f4"), str(data["reason"]))
            found.abandoned = data["abandoned"] is True
        except (AttributeError, LookupError, TypeError, ValueError):
            return cls(draws)
        rows = _TAILS + min(found.solved, 2 * tail_size(draws))
        whole = all(len(column) == found.done + 1 for column in (*numbers.values(), *flags.values()))
        whole = whole and found.done <= draws and all(len(table) == rows for table in found.curves.values())
        return found if whole else cls(draws)
