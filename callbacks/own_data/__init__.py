"""Own data in, results out: uploads, fitting and export."""

from ...layouts.parts import Tab, Tool
from . import export, fitting, upload

TABS: list[Tab] = [fitting.TAB]
TOOLS: list[Tool] = [upload.TOOL, export.TOOL]
