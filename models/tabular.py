"""What every result can do in a notebook."""

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pandas import DataFrame

Item = TypeVar("Item")
_LONGEST_TEXT = 40  # characters of one field in a repr
_MOST_FIELDS = 6


def _brief(value: Any) -> str | None:
    """A field in a few characters; None for what is empty or cannot be said briefly."""
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, bool | int) or (isinstance(value, str) and 0 < len(value) <= _LONGEST_TEXT):
        return repr(value)
    if shape := getattr(value, "shape", None):
        return f"<{'×'.join(map(str, shape))}>"
    if isinstance(value, tuple | dict) and value:
        is_pair = isinstance(value, tuple) and len(value) == 2 and all(isinstance(end, float) for end in value)
        return f"({value[0]:.4g}, {value[1]:.4g})" if is_pair else f"<{len(value)}>"
    return None


class Tabular:
    """The base of results. Declare the dataclass with `repr=False`, and its table in `frames`."""

    def to_frame(self, *, by_age: bool = False) -> "DataFrame":
        """The result as a tidy pandas table; with `by_age`, its breakdown by age. `frames.to_frame` has the rows."""
        from .frames import to_frame

        return to_frame(self, by_age=by_age)

    def _highlights(self: Any) -> Iterator[tuple[str, Any]]:
        return ((field.name, getattr(self, field.name)) for field in fields(self) if field.repr)

    def __repr__(self) -> str:
        """The first few fields. Warnings are always counted, as the numbers cannot be trusted without them."""
        shown = [f"{key}={text}" for key, value in self._highlights() if key != "warnings" and (text := _brief(value))]
        warnings = getattr(self, "warnings", ())
        words = shown[:_MOST_FIELDS] + ([f"warnings=<{len(warnings)}>"] if warnings else [])
        return f"{type(self).__name__}({', '.join(words)})"


class Results(Tabular, list[Item]):
    """A list of results of one kind, which make one table."""

    def __repr__(self) -> str:
        return f"[{self[0]!r}, … {len(self) - 1} more]" if len(self) > 1 else list.__repr__(self)
