"""What a control is drawn from."""

from dataclasses import dataclass
from typing import Any

from ...models import InputError, Scenario
from ...models.scenario.controls import Control, value_at

OPTIONS = "panel"  # the prefix of the panel's view options


@dataclass(frozen=True)
class Context:
    """The scenario as the browser has it, valid or not, and how the user has arranged the panel."""

    data: dict[str, Any]
    options: dict[str, Any]
    place: str = "panel"  # keeps the ids of a tab's copy apart from the panel's
    scenario: Scenario | None = None  # `data`, if it is valid
    fault: InputError | None = None  # and if it is not, why

    def value(self, control: Control) -> Any:
        """The parameter's value, or its default."""
        value = value_at(self.data, control["path"])
        return control["default"] if value is None else value

    def option(self, name: str, path: str, default: Any = None) -> Any:
        """A choice of view, such as "log", for one control."""
        value = self.options.get(f"{name}:{path}")
        return default if value is None else value

    def listed(self, name: str) -> list[Any]:
        """An option that is a list: the "revealed" paths, the tabs' "copies", or the "strength_range"."""
        value = self.options.get(name)
        return value if isinstance(value, list) else []

    def is_faulty(self, path: str) -> bool:
        """Whether the scenario was refused for something at or under `path`."""
        return self.fault is not None and within(self.fault.path, path)

    @property
    def said(self) -> dict[str, Any]:
        """The answer to the last edit: its `path`, a `message`, and if it was `refused`, its `box` and `text`."""
        said = self.options.get("said")
        return said if isinstance(said, dict) else {}


def view(name: str, path: str, value: Any) -> dict[str, Any]:
    """The edit that makes a choice of view, to be read by `Context.option`."""
    return {"options": {f"{OPTIONS}.{name}:{path}": value}}


def within(path: str, outer: str) -> bool:
    """Whether `path` is `outer`, or leads inside it."""
    return f"{path}.".startswith(f"{outer}.")
