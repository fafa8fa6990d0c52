"""Every tab and header tool, in the order shown. A new one is a module and a line here."""

from ..layouts.parts import Tab, Tool
from . import chart_tabs, cycles, export, help, lessons, outbreak, present, share, uncertainty
from .own_data import fitting, upload
from .questions import axes, compare, matters, regimes, vaccinate

TABS: list[Tab] = [
    chart_tabs.BY_AGE,
    chart_tabs.OVER_TIME,
    chart_tabs.WHO_INFECTS_WHOM,
    chart_tabs.STABILITY,
    cycles.TAB,
    outbreak.TAB,
    vaccinate.TAB,
    fitting.TAB,
    compare.TAB,
    matters.TAB,
    regimes.TAB,
    uncertainty.TAB,
    chart_tabs.THEORY,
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
