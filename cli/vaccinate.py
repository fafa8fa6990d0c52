"""`epilexis vaccinate`"""

import argparse
from typing import Any

from ..models import critical_coverage, read_scenario
from ..models.analysis.endemic import threshold
from ..models.analysis.systems import linear_system
from ..models.analysis.vaccination import with_dose


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("vaccinate", help="print the coverage of one dose that brings R0 down to 1")
    parser.add_argument("scenario", help="a scenario file; the dose takes the place of its vaccination")
    parser.add_argument("--age", type=float, required=True, help="the age at which the dose is given, in years")
    parser.add_argument("--efficacy", type=float, default=1.0, help="the share whom it protects; default: 1")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any]:
    scenario = read_scenario(args.scenario)
    coverage = critical_coverage(scenario, args.age, efficacy=args.efficacy)
    without, full = (with_dose(scenario, args.age, share, args.efficacy) for share in (0, 1))
    notes = ["No coverage suffices at this age and efficacy."] if coverage is None else []
    if linear_system(without).outside_source:
        notes.append("The outside source goes on causing cases even when R0 is below 1.")
    return {
        "critical_coverage": coverage,
        "r0_unvaccinated": threshold(without).r0,
        "r0_full_coverage": threshold(full).r0,
        "notes": notes,
    }
