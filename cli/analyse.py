"""`epilexis analyse`"""

import argparse
from typing import Any


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("analyse", help="print R0, the endemic states, the bifurcations and a run, as JSON")
    parser.add_argument("scenario", help="a file, a link or an example's key")
    parser.add_argument("--times", type=_times, help="years at which to give prevalence, as in 1,2,5")
    parser.set_defaults(run=run)


def _times(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers; write it as 1,2,5") from None


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models import read_scenario
    from ..models.analysis.report import analyse

    return analyse(read_scenario(args.scenario), args.times)
