"""Lessons and the projector."""

from layouts.parts import Tab, Tool

TABS: list[Tab] = []
TOOLS: list[Tool] = []
