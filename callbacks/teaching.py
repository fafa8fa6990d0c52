from . import help, present

TOOLS = [present.TOOL, help.TOOL]
