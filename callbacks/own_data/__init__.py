"""Own data in, results out: uploads, fitting and export."""

from layouts.parts import Tab, Tool

TABS: list[Tab] = []
TOOLS: list[Tool] = []
