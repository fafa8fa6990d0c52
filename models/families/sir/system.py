"""R0 and the endemic states of the SIR family: those of its compartments, under the family's own keys."""

import numpy as np

from ...numerics.curves import Array
from ...results import State
from ..compartments.system import CompartmentSystem
from ..interface import Solved
from .scenario import Sir
from .translation import PATHS, as_compartments

_OWN_KEYS = {theirs: own for own, theirs in PATHS.items()}


class SirSystem(CompartmentSystem):
    births_key = "vertical"

    def __init__(self, scenario: Sir, level: int, reach: float) -> None:
        super().__init__(as_compartments(scenario), level, reach)

    def lifetime_force(self, state: State, strength: float, age: Array) -> Array:
        """∫λ from birth, which the papers' conditions are written in."""
        mesh = self.at.mesh
        summed = mesh.evaluate(mesh.cumulative(self.at.exposure @ (strength * state.vector)), age)
        return np.maximum(summed, 0) * (age > 0) + self.rates.external.integral(age)

    def newborn(self, state: State, strength: float) -> float:
        """The share born infected."""
        shares = self._steady(self.at, state.vector, strength)[1]
        return float(self.rates.infected @ self.rates.births @ shares @ self.at.parents)

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        found = {_OWN_KEYS.get(path, path): curve for path, curve in super().elasticities(strength).items()}
        return {path: curve for path, curve in found.items() if not path.startswith("flows.")}


SolvedSir = Solved[Sir, SirSystem]
