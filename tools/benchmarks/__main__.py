"""`./run benchmark [PART ...] [--example KEY]` prints Markdown tables. Targets are in brackets, and misses in bold."""

import argparse
import os
import platform
from pathlib import Path

from epilexis.models.catalogue import examples

from tools.benchmarks.page import page
from tools.benchmarks.solver import events, memory, scaling, speed
from tools.benchmarks.usual import usual
from tools.servers import reporting_stolen_time

PARTS = {"speed": speed, "events": events, "usual": usual, "page": page, "scaling": scaling, "memory": memory}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


parser = argparse.ArgumentParser(prog="./run benchmark", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
parser.add_argument("--example", action="append", choices=examples(), help="default: all")
args = parser.parse_args()
if unknown := set(args.parts) - PARTS.keys():
    parser.error(f"no part named {', '.join(unknown)}; use any of {', '.join(PARTS)}")
print(
    f"{_processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, one BLAS thread."
)
for part in args.parts or PARTS:
    with reporting_stolen_time():
        PARTS[part](args.example or list(examples()))
