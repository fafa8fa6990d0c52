"""`epilexis vaccinate`"""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..models import Scenario


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("vaccinate", help="print the coverage that brings the reproduction number down to 1")
    parser.add_argument("scenario", help="a file, a link or an example's key")
    age = "of one dose in place of the scenario's vaccination, in years; left out, the scenario's own doses are used"
    parser.add_argument("--age", type=float, help=age)
    parser.add_argument("--efficacy", type=float, help="the share whom the dose at --age protects; default: 1")
    parser.set_defaults(run=run)


def _programme(scenario: "Scenario") -> dict[str, Any]:
    """The coverage that every one of the scenario's doses needs and, where reach matters, the answers for each."""
    from ..models import critical_coverage
    from ..models.analysis import vaccination
    from ..models.analysis.endemic import r0_alone

    found: dict[str, Any] = {"critical_coverage": critical_coverage(scenario), "r0": r0_alone(scenario)[0]}
    if reaches := vaccination.reaches(scenario):
        found["reach"] = "independent" if "independent" in reaches.values() else "same"
        variants = {reach: vaccination.with_reach(scenario, reach) for reach in vaccination.REACHES}
        found["by_reach"] = {
            reach: {"critical_coverage": critical_coverage(each), "r0": r0_alone(each)[0]}
            for reach, each in variants.items()
        }
    return found


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models import InputError, critical_coverage, read_scenario
    from ..models.analysis import vaccination
    from ..models.analysis.endemic import r0_alone
    from ..models.analysis.vaccination_notes import on_early_doses, on_the_programme

    scenario = read_scenario(args.scenario)
    if args.age is None:
        if args.efficacy is not None:
            raise InputError("the scenario's doses have their own. Give --age too, or leave it out.", "efficacy")
        found, full = _programme(scenario), vaccination.with_coverage(scenario, 1)
    else:
        efficacy = 1.0 if args.efficacy is None else args.efficacy
        found = {"critical_coverage": critical_coverage(scenario, args.age, efficacy=efficacy)}
        full = vaccination.with_dose(scenario, args.age, 1, efficacy)
    notes = ["No coverage suffices at this age and efficacy."] if found["critical_coverage"] is None else []
    return found | {
        "r0_unvaccinated": r0_alone(scenario.unvaccinated())[0],
        "r0_full_coverage": r0_alone(full)[0],
        "notes": [*notes, *on_the_programme(full), *on_early_doses(full)],
    }
