"""The epidemiologist's questions: whom to vaccinate, what changes, what matters."""

from . import axes, compare, matters, regimes, vaccinate

TABS = [vaccinate.TAB, compare.TAB, matters.TAB, regimes.TAB]
TOOLS = [axes.TOOL]
