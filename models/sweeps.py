"""The bifurcation diagram against any parameter."""

from .branches import against_strength
from .results import Branch
from .scenario import Scenario


def branch(scenario: Scenario, *, stability: bool = True) -> Branch:
    """The endemic states along the scenario's `sweep`. Without `stability` it is quicker, and has no Hopf points."""
    return against_strength(scenario, stability)
