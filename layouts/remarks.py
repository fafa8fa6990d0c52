"""Assumptions that can reverse the headline's answer, and so stand beside it."""

from dataclasses import dataclass, field
from typing import Any

from ..models.analysis import endemic, pyramids, vaccination
from ..models.scenario.base import Scenario
from ..models.scenario.schedules import Reach
from .figures.common import digits

REACHES: dict[Reach, str] = {"same": "The same people get each dose", "independent": "Each dose finds people afresh"}


@dataclass(frozen=True)
class Remark:
    """A sentence and, if there is a way out, its button's label and the changes that it makes to the scenario."""

    text: str
    action: str = ""
    changes: dict[str, Any] = field(default_factory=dict)


def r0_text(value: float, error: float) -> str:
    """Close to 1, as many more digits as are right and needed to show the side."""
    texts = (digits(value, error, most) for most in range(3, 7))
    return next((text for text in texts if not 0.9 < value < 1.1 or float(text) != 1), digits(value, error))


def reach(scenario: Scenario) -> Remark | None:
    """Where it matters whom the doses reach: which reach is assumed, and the answer under the other."""
    if not (reaches := vaccination.reaches(scenario)):
        return None
    own: Reach = "independent" if "independent" in reaches.values() else "same"
    other: Reach = "same" if own == "independent" else "independent"
    value, error = endemic.r0_alone(vaccination.with_reach(scenario, other))
    assumed = endemic.threshold(scenario).r0
    if r0_text(value, error) == r0_text(assumed, error):
        return None
    crosses = (value > 1) != (assumed > 1)
    side = f", {'above' if value > 1 else 'below'} 1" if crosses else ""
    return Remark(
        f"Assumed: {REACHES[own].lower()}. If {REACHES[other].lower()}, Rᵥ is {r0_text(value, error)}{side}.",
        "Assume that",
        {f"{path}.reach": other for path in reaches},
    )


def why_ages_differ(scenario: Scenario, real: pyramids.Pyramid) -> str:
    """Why the model's age structure is not the country's."""
    if getattr(scenario, "population", "stationary") not in ("stationary", "stable"):
        return "its pyramid is the one drawn"
    if scenario.growing:
        return f"it has had the rates of {real.year} for generations, with no migration"
    return "it neither grows nor shrinks"


def population(scenario: Scenario) -> Remark | None:
    """Where the model's population is much older or younger than the country's: why, and how to come closer."""
    real = pyramids.real_pyramid(scenario)
    if real is None or not real.far_from(scenario):
        return None
    own = pyramids.mean_age(scenario)
    text = (
        f"The model's population has mean age {own:.0f}, against the real {real.mean_age:.0f} ({real.country}, "
        f"{real.year}), because {why_ages_differ(scenario, real)}. That changes the numbers per head."
    )
    if changes := pyramids.growing_version(scenario, real):
        return Remark(text, f"Let it {'grow' if own > real.mean_age else 'shrink'}", changes)
    if changes := pyramids.held_version(scenario, real):
        return Remark(text, "Use the real pyramid", changes)
    return Remark(text)


def chance(scenario: Scenario) -> Remark | None:
    """With counted contacts the strength is a chance, so it cannot be above 1 at any age."""
    if scenario.transmission.mixing.kind not in ("country", "contacts"):
        return None
    highest = scenario.strength
    for path in ("transmission.susceptibility", "transmission.infectiousness"):
        highest *= scenario.curve(path).extremes(*scenario.ages)[1]
    if highest <= 1:
        return None
    return Remark(
        f"The chance of infection per contact reaches {digits(highest)}, and a chance cannot be above 1. Read it as a "
        "scale factor for more contacts than were counted, or lower R₀."
    )
