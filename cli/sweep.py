"""`epilexis sweep`"""

import argparse
import math
from typing import Any


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("sweep", help="print the regime over a range of one or two parameters, as CSV")
    parser.add_argument("scenario", help="a file, a link or an example's key")
    parser.add_argument("--x", metavar="PATH[:FROM:TO]", help="as in vertical:0:1; default: the scenario's sweep")
    parser.add_argument("--y", metavar="PATH[:FROM:TO]", help="a second parameter, for a map")
    parser.add_argument("--points", type=int, default=33, help="values of each parameter; default: 33")
    parser.set_defaults(run=run, budget=math.inf)


def run(args: argparse.Namespace) -> None:
    from . import sweep_table

    sweep_table.write(args)
