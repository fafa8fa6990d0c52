"""Own data in: uploads and fitting."""

from . import fitting, upload

TABS = [fitting.TAB]
TOOLS = [upload.TOOL]
