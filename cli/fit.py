"""`epilexis fit`"""

import argparse
from typing import Any

from ..models import fit, read_scenario
from . import read

_READING = ("sheet", "group", "year", "sex", "column", "unit", "decimal")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("fit", help="fit the transmission strength to a serological survey")
    parser.add_argument("scenario", help="a scenario file of the SIR family")
    parser.add_argument("survey", help="a table of people tested and positive, by age")
    parser.add_argument("--min-age", type=float, default=0.0, help="leave out younger ages; 1 leaves out infants")
    parser.add_argument("--free-susceptibility", action="store_true", help="fit the susceptibility curve too")
    for name in _READING:
        parser.add_argument(f"--{name}", help=read.OPTIONS[name])
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any]:
    scenario = read_scenario(args.scenario)
    options = {name: getattr(args, name, None) for name in read.OPTIONS}
    table = read.run(argparse.Namespace(kind="survey", file=args.survey, **options))
    found = fit(scenario, table["value"], min_age=args.min_age, free_susceptibility=args.free_susceptibility)
    return {
        "strength": found.strength,
        "r0": found.r0,
        "r0_interval": found.r0_interval,
        "force_of_infection": found.force_of_infection,
        "deviance": found.deviance,
        "degrees_of_freedom": found.degrees_of_freedom,
        "aic": found.aic,
        "susceptibility": found.scenario.to_dict()["transmission"]["susceptibility"],
        "notes": [*table["notes"], *found.notes],
        "warnings": found.warnings,
    }
