"""What a natural history implies for vaccination, which a reader of its critical coverages must know."""

from typing import Any

from ..scenario.base import Scenario
from . import systems, vaccination

NO_MATERNAL_ANTIBODIES = (
    "This model has no maternal antibodies. For some diseases, such as measles, they block an early dose."
)
NO_ANTIBODIES_LEFT = (
    "Vaccinated mothers pass on no antibodies here, so once the infection has gone nothing blocks an early dose."
)
FOR_LIFE = "Those whom the vaccine protects are taken to be protected fully, and for life."
SAME_IS_A_BOUND = (
    "Where the same people get each dose, a later one is credited with making up for efficacy, but not for maternal "
    "antibodies or waning. So that answer errs on the cautious side."
)
OUTSIDE_SOURCE = "The outside source goes on causing cases even when Rv is below 1."


def _births(scenario: Scenario, *, infected: bool) -> list[Any]:
    """The births into infected compartments, or else into uninfected ones other than the first."""
    names = {each.name for each in getattr(scenario, "compartments", ())[1:] if each.infected == infected}
    return [birth for birth in getattr(scenario, "births", ()) if birth.share and birth.child in names]


def _vaccinated(scenario: Scenario) -> set[str]:
    return {name for flow in getattr(scenario, "flows", ()) if flow.vaccination for name in flow.targets}


def _protection_fails(scenario: Scenario) -> bool:
    """Whether anything but another dose moves the vaccinated on."""
    protected = _vaccinated(scenario)
    flows = [flow for flow in getattr(scenario, "flows", ()) if flow.origin in protected and not flow.vaccination]
    return any(flow.rate or flow.infection for flow in flows)


def has_maternal_antibodies(scenario: Scenario) -> bool:
    return bool(_births(scenario, infected=False))


def infects_at_birth(scenario: Scenario) -> bool:
    """Whether some are born infected, whom counts of infections and of harm leave out."""
    return bool(getattr(scenario, "vertical", 0) or _births(scenario, infected=True))


def on_early_doses(scenario: Scenario) -> list[str]:
    """Why a dose at birth does well, where that is the model's doing."""
    if not has_maternal_antibodies(scenario):
        return [NO_MATERNAL_ANTIBODIES]
    passed_on = any(birth.parent in _vaccinated(scenario) for birth in _births(scenario, infected=False))
    return [] if passed_on else [NO_ANTIBODIES_LEFT]


def on_the_programme(scenario: Scenario) -> list[str]:
    """The assumptions behind any critical coverage of this scenario."""
    notes = [] if _protection_fails(scenario) else [FOR_LIFE]
    if vaccination.reaches(scenario) and (has_maternal_antibodies(scenario) or _protection_fails(scenario)):
        notes.append(SAME_IS_A_BOUND)
    if systems.linear_system(scenario).outside_source:
        notes.append(OUTSIDE_SOURCE)
    return notes
