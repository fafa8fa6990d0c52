"""`epilexis uncertainty`"""

import argparse
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..models import Scenario
    from ..models.analysis.uncertainty.results import Interval


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("uncertainty", help="print 95%% intervals from the ranges of uncertain parameters")
    parser.add_argument("scenario", help="a file, a link or an example's key")
    more = 'a range beside the scenario\'s own, as in: r0 12 18, or: recovery "5 days" "8 days"; may be repeated'
    parser.add_argument("--range", nargs=3, action="append", default=[], metavar=("PATH", "FROM", "TO"), help=more)
    parser.add_argument("--list", action="store_true", help="print the paths that can have a range, and nothing else")
    parser.add_argument("--parts", help="any of endemic,coverage,run,outbreak; default: those that suit the scenario")
    parser.add_argument("--draws", type=int, default=128, help="a power of two from 32 to 4096; default: 128")
    parser.add_argument("--seed", type=int, default=0, help="default: 0, as on the page")
    parser.add_argument("--bands", action="store_true", help="also print the bands by age and over time")
    parser.set_defaults(run=run, budget=math.inf)  # each draw is short, and the user chose their number


def _with_typed(scenario: "Scenario", typed: list[list[str]]) -> "Scenario":
    from ..models.analysis.uncertainty import typed as ranges
    from ..models.analysis.uncertainty.varied import candidate

    given = [ranges.read_range(candidate(scenario, path), texts) for path, *texts in typed]
    kept = [each.written() for each in scenario.uncertain if each.path not in {path for path, *_ in typed}]
    return scenario.replace({"uncertain": [*kept, *given]})


def _interval(found: "Interval") -> dict[str, Any]:
    """As for `epilexis vaccinate`, a coverage is null where none suffices."""
    return {key: None if value == math.inf else value for key, value in asdict(found).items()}


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models import read_scenario, uncertainty
    from ..models.analysis.uncertainty.varied import candidates

    scenario = read_scenario(args.scenario)
    if args.list:
        known = candidates(scenario)
        return {path: {"name": each.name, "value": each.value, "unit": each.unit} for path, each in known.items()}
    parts = None if args.parts is None else args.parts.split(",")
    found = uncertainty(_with_typed(scenario, args.range), parts=parts, draws=args.draws, seed=args.seed)
    report = {
        "draws": found.draws,
        "seed": found.seed,
        "ranges": [each.written() for each in found.scenario.uncertain],
        "eliminated": found.eliminated,
        "intervals": {name: _interval(each) for name, each in found.intervals.items()},
        "counts": {
            part: {"tried": each.tried, "solved": each.solved} | each.flags for part, each in found.counts.items()
        },
    }
    if args.bands:
        report["bands"] = {name: {k: v.tolist() for k, v in vars(each).items()} for name, each in found.bands.items()}
    return report | {"notes": found.notes, "warnings": found.warnings}
