"""What the browser sends, read one checked value at a time; and a reply that is not the last."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..models import InputError, Scenario
from ..models.scenario.fields import MAX_AMOUNT


@dataclass(frozen=True)
class Request:
    """Nothing in a request is trusted. A value left out gets its default."""

    data: dict[str, Any]
    dragging: bool = False  # the hand is still moving, so a draft will do
    step: int = 0  # how many `Step`s have already answered this question
    carry: dict[str, Any] = field(default_factory=dict)  # from the last `Step`, even if that was for another question

    @classmethod
    def of(cls, data: Any) -> "Request":
        if not isinstance(data, dict):
            raise InputError("The request is not a JSON object. Reload the page.")
        return cls(data)

    def scenario(self) -> Scenario:
        return Scenario.from_dict(self.data.get("scenario"))

    def number(
        self, name: str, low: float = -MAX_AMOUNT, high: float = MAX_AMOUNT, default: float | None = None
    ) -> float:
        value = self.data.get(name, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"Give {name} as a number from {low:g} to {high:g}.")
        return float(value)

    def choice(self, name: str, choices: Collection[str], default: str | None = None) -> str:
        value = self.data.get(name, default)
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"Give {name} as one of: {', '.join(choices)}.")
        return value

    def flag(self, name: str, default: bool = False) -> bool:
        return self.data.get(name, default) is True


@dataclass(frozen=True)
class Step:
    """Part of a slow answer. The page shows `result` and, while `done` is below 1, asks again with `carry`.

    The server keeps nothing between requests, so `carry` is JSON that holds the work done so far.
    """

    result: Any
    carry: dict[str, Any] = field(default_factory=dict)
    done: float = 0.0

    @classmethod
    def of(cls, answer: Any) -> "Step":
        """A plain answer is a last step."""
        return answer if isinstance(answer, cls) else cls(answer, done=1.0)
