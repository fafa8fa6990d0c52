"""`epilexis outbreak`"""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..models.analysis.outbreaks import Course, Outbreak

_NUMBERS = ("infections", "attack_rate", "peak", "peak_day", "over", "last_case_day", "return_day")


def register(subparsers: Any) -> None:
    about = "print one epidemic's size, peak and attack rates by age, with its measures and without them"
    parser = subparsers.add_parser("outbreak", help=about)
    parser.add_argument("scenario", help="a file, a link or an example's key")
    parser.add_argument("--bands", type=_ages, help="ages at which the attack rates' bands start, as in 0,5,20,65")
    parser.add_argument("--daily", action="store_true", help="also print the curves, day by day")
    parser.set_defaults(run=run)


def _ages(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of ages; write it as 0,5,20,65") from None


def _course(found: "Outbreak", course: "Course", daily: bool) -> dict[str, Any]:
    import numpy as np

    shown = {key: getattr(course, key) for key in _NUMBERS} | {"attack_rates": course.attack_rates.tolist()}
    shown["initial_reproduction_number"] = float(course.reproduction[0])
    if daily:
        days = np.arange(int(found.days[-1] + 1e-6) + 1)
        shown["daily"] = {
            "day": days.tolist(),
            "new_infections": np.interp(days, found.days, course.daily).tolist(),
            "infected": np.interp(days, found.days, course.infected).tolist(),
            "reproduction_number": np.interp(days, found.reproduction_days, course.reproduction).tolist(),
        }
    return shown


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..layouts.outbreak import words
    from ..models import read_scenario
    from ..models.analysis.outbreaks import outbreak

    found, days = outbreak(read_scenario(args.scenario), bands=args.bands, tolerance=0.002), words.UNITS["day"]
    report = {"people": found.people, "days": float(found.days[-1]), "bands": found.bands.tolist()}
    report |= _course(found, found.course, args.daily)
    if found.without:
        report |= {key: getattr(found, key) for key in ("averted", "delayed", "judged_day", "settled")}
        report["without_measures"] = _course(found, found.without, args.daily)
    return report | {
        "error": found.error,
        "outcome": words.verdict(found, days),
        "notes": [words.assumptions(found)],
        "warnings": [*found.warnings, *words.troughs(found, days)],
    }
