"""Cycles on the page: the Cycles tab, and the diagram's bands."""

from ... import models
from ...layouts import cycles as shown
from ...layouts.blocks import Block
from ...layouts.parts import Tab
from ...layouts.shell import EXPLORE
from ...models import Scenario
from ..wiring import Request
from .bands import layer

__all__ = ["TAB", "layer"]


def _answer(scenario: Scenario, options: Request) -> list[Block]:
    return shown.tab(models.cycles(scenario), options.flag("log"))


TAB = Tab("cycles", "Cycles", _answer, task=EXPLORE)
