"""Every tab and header tool, in the order shown. A new one is a module and a line here."""

from ..layouts.parts import Tab, Tool
from . import cycles, export, help, lessons, outbreak, present, share, uncertainty, views
from .own_data import fitting, upload
from .questions import axes, compare, matters, regimes, vaccinate

TABS: list[Tab] = [
    views.BY_AGE,
    views.OVER_TIME,
    views.WHO_INFECTS_WHOM,
    views.STABILITY,
    cycles.TAB,
    outbreak.TAB,
    vaccinate.TAB,
    fitting.TAB,
    compare.TAB,
    matters.TAB,
    regimes.TAB,
    uncertainty.TAB,
    views.THEORY,
]

TOOLS: list[Tool] = [
    lessons.tool(TABS),
    present.TOOL,
    upload.TOOL,
    export.tool(TABS),
    share.TOOL,
    help.TOOL,
    axes.TOOL,
]
