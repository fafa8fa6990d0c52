"""The epidemiologist's questions: whom to vaccinate, what changes, what matters."""

from ...layouts.parts import Tab, Tool
from . import compare, matters, regimes, vaccinate

TABS: list[Tab] = [vaccinate.TAB, compare.TAB, matters.TAB, regimes.TAB]
TOOLS: list[Tool] = [compare.TOOL]
