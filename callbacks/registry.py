"""Every tab and header tool, in the order shown. A new one is a module and a line here."""

from dataclasses import replace

from ..layouts.parts import Tab, Tool
from . import own_data, questions, share, teaching, views

_ORDER = ["vaccinate", "fit", "compare", "matters", "regimes"]
_ASKED = sorted([*questions.TABS, *own_data.TABS], key=lambda tab: _ORDER.index(tab.id))

TABS: list[Tab] = [
    views.BY_AGE,
    views.OVER_TIME,
    views.WHO_INFECTS_WHOM,
    views.STABILITY,
    *(replace(tab, task="Sensitivity") if tab.id in ("matters", "regimes") else tab for tab in _ASKED),
    views.THEORY,
]

TOOLS: list[Tool] = [
    *teaching.TOOLS,
    *questions.TOOLS,
    *own_data.TOOLS,
    share.TOOL,
]
