"""The two ways to add to the page: a tab, and a tool in the header."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ..models.scenario.base import Scenario
from .blocks import Block

Slot = Literal["page", "header", "above-panel", "below-panel", "diagram"]


@dataclass(frozen=True)
class Tab:
    """`answer(scenario, options)` gives Dash components, or a `Step` of them, and is called only while in view."""

    id: str
    label: str
    answer: Callable[[Scenario, Any], Any]
    layout: Block = None  # stands left of the answer, and does not change with it
    task: str = ""  # tabs that name the same task share the results area; any other has it to itself


@dataclass(frozen=True)
class Tool:
    """The header button "<id>-button", which opens `dialog` as "<id>-dialog". `slots` go elsewhere in the frame."""

    id: str
    label: str
    dialog: Block = None
    size: str = "lg"
    slots: Mapping[Slot, Block] = field(default_factory=dict)
