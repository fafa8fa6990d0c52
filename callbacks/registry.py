"""Every tab and header tool, in the order shown. A new one is a module and a line here."""

from ..layouts.parts import Tab, Tool
from . import own_data, questions, share, teaching, views

TABS: list[Tab] = [
    views.BY_AGE,
    views.OVER_TIME,
    views.WHO_INFECTS_WHOM,
    views.STABILITY,
    views.THEORY,
    *questions.TABS,
    *own_data.TABS,
]

TOOLS: list[Tool] = [
    *teaching.TOOLS,
    *questions.TOOLS,
    *own_data.TOOLS,
    share.TOOL,
]
