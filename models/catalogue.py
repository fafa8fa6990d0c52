"""The models that there are, and their examples."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .errors import InputError
from .families import compartments, hiv, sir, sis
from .families.interface import register
from .scenario.base import Scenario

register(compartments.COMPARTMENTS, sir.SIR, sir.VERTICAL, sir.EXTERNAL, hiv.HIV, sis.SEASONAL)


@dataclass(frozen=True)
class Example:
    title: str
    look_at: str
    data: dict[str, Any]  # the scenario, as in a file


@cache
def examples() -> dict[str, Example]:
    """By key, in the order of their file names, which are NUMBER-KEY.json. The first is the opening view."""
    found = {}
    for file in sorted((Path(__file__).parent / "examples").glob("*.json")):
        preset = json.loads(file.read_text(encoding="utf-8"))
        found[file.stem.partition("-")[2]] = Example(preset["scenario"]["name"], preset["look_at"], preset["scenario"])
    return found


def example(key: str) -> Scenario:
    """One of the page's examples. A key keeps its scenario in later releases.

    Args:
        key: As `epilexis examples` lists them. For any other, the `InputError` lists them too.

    Returns:
        The scenario, which is immutable.

    Example:
        >>> example("measles-uk").model
        'sir'
    """
    if key not in examples():
        raise InputError(f"there is no such example. Use one of: {', '.join(examples())}.", "example")
    return Scenario.from_dict(examples()[key].data)
