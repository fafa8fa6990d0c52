"""The epidemiologist's questions: whom to vaccinate, what changes, what matters."""

from layouts.parts import Tab, Tool

TABS: list[Tab] = []
TOOLS: list[Tool] = []
