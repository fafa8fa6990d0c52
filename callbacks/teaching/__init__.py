"""Lessons and the projector."""

from ...layouts.parts import Tab, Tool
from . import lessons, present

TABS: list[Tab] = []
TOOLS: list[Tool] = [lessons.TOOL, present.TOOL]
