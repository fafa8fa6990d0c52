"""`epilexis fit`"""

import argparse
from typing import Any

from . import read

_READING = ("sheet", "group", "year", "sex", "column", "unit", "decimal")
_TEST = ("sensitivity", "specificity", "seropositive")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("fit", help="fit the transmission strength, and more, to a serological survey")
    parser.add_argument("scenario", help="a file, a link or an example's key")
    parser.add_argument("survey", help="a table of people tested and positive, by age")
    parser.add_argument("--min-age", type=float, default=0.0, help="leave out younger ages; 1 leaves out infants")
    parser.add_argument("--free-susceptibility", action="store_true", help="fit the susceptibility curve too")
    free = "fit this number too, such as flows.3.rate or survey.sensitivity; may be repeated"
    parser.add_argument("--free", action="append", default=[], metavar="PATH", help=free)
    parser.add_argument("--sensitivity", type=float, help="the share of those with antibodies who test positive")
    parser.add_argument("--specificity", type=float, help="the share of those without who test negative")
    positive = "the compartments with antibodies, such as M,R,V; default: all but the first"
    parser.add_argument("--seropositive", type=lambda text: text.split(","), metavar="NAMES", help=positive)
    for name in _READING:
        parser.add_argument(f"--{name}", help=read.OPTIONS[name])
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models import fit, read_scenario

    scenario = read_scenario(args.scenario)
    options = {name: getattr(args, name, None) for name in read.OPTIONS}
    table = read.run(argparse.Namespace(kind="survey", file=args.survey, **options))
    survey = table["value"] | {key: getattr(args, key) for key in _TEST if getattr(args, key) is not None}
    found = fit(scenario, survey, min_age=args.min_age, free_susceptibility=args.free_susceptibility, free=args.free)
    return {
        "strength": found.strength,
        "r0": found.r0,
        "r0_interval": found.r0_interval,
        "r0_unvaccinated": found.r0_unvaccinated,
        "r0_unvaccinated_interval": found.r0_unvaccinated_interval,
        "estimates": {each.path: {"value": each.value, "interval": each.interval} for each in found.estimates},
        "force_of_infection": found.force_of_infection,
        "deviance": found.deviance,
        "parameters": found.parameters,
        "degrees_of_freedom": found.degrees_of_freedom,
        "aic": found.aic,
        "susceptibility": found.scenario.to_dict()["transmission"]["susceptibility"],
        "notes": [*table["notes"], *found.notes],
        "warnings": found.warnings,
    }
