"""Invasion under a season: the Floquet exponent of the infection-free state, and the factor that makes it zero."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import root_scalar

from ...numerics import work
from ...numerics.curves import Array
from ..periodic import UnsettledError
from .dynamics import AGEING, STABLE_STEP, Forcing
from .equations import Equations, advance
from .flow import GROWTH_PER_STEP, SECONDS_PER_NUMBER
from .grid import REFINEMENT
from .krylov import arnoldi

_STEPS_PER_SEASON = 24  # at level 0
_FIRST_MOVE, _FURTHEST = 0.5, 10.0  # of the search for the factor, in its logarithm
_CHUNK = 300  # steps between rescalings, over which the solution stays well inside floating point
_LONGEST_MARCH = 5.0  # years
_MARCHES = 1, 120  # the fewest and the most for one exponent
_SETTLED = 1e-6  # the relative residual of the leading multiplier, for each year marched
_LEAST_MOVE = 1e-4  # keeps the secant's first two points apart
_FACTOR_TOLERANCE = 1e-6  # in the logarithm of the factor, and so relative in R0


@dataclass(eq=False)
class Invasion:
    """`equations` are linear in the infected rows, and have one more row, of ones, for infection to draw on.

    `slowest` and `fastest` bound the rates of leaving an infected row. `swing` scales the season. Each search starts
    from the shape that the last one found, so an instance serves one thread.
    """

    equations: Equations
    forcing: Forcing
    slowest: float
    fastest: float
    level: int
    swing: float = 1.0

    def __post_init__(self) -> None:
        self._shape = np.ones(self.equations.infected * len(self.equations.people))
        # A slow infection's modes draw apart only over several periods.
        self._periods = math.ceil(1 / max(self.slowest, 1 / _LONGEST_MARCH) / self.forcing.period)

    def _timetable(self, model: Equations, expected: float) -> tuple[Array, Array]:
        heights = self.forcing.timetable(_STEPS_PER_SEASON)[1]
        # Growth is at most about `expected` + `fastest` from zero transmission, and the season swings that.
        swinging = (max(expected, 0) + self.fastest / 2) * np.abs(model.swing).max() * np.abs(heights).max()
        refinement = REFINEMENT**self.level
        stable = (AGEING / model.widths.min() + self.fastest + 2 * abs(expected) + swinging) / STABLE_STEP
        accurate = refinement * max(self.swing * swinging / GROWTH_PER_STEP, _STEPS_PER_SEASON / self.forcing.period)
        count = math.ceil(self.forcing.period * max(stable, accurate))
        work.check(SECONDS_PER_NUMBER * count * self._periods * len(self._shape))
        steps, seasons = self.forcing.timetable(count)
        return np.tile(steps, self._periods), np.tile(self.swing * seasons, (self._periods, 1))

    def _later(
        self, model: Equations, strength: float, steps: Array, seasons: Array, shape: Array
    ) -> tuple[Array, float]:
        """The infected after the steps, with length 1, and the logarithm of the factor taken out."""
        state, gain = np.vstack([shape.reshape(model.infected, -1), np.ones(len(model.people))]), 0.0
        unused = np.empty(_CHUNK + 1), np.zeros((2, state.shape[1]))
        for first in range(0, len(steps), _CHUNK):
            work.check()
            advance(model, state, strength, steps[first : first + _CHUNK], seasons[first : first + _CHUNK], *unused)
            size = float(np.linalg.norm(state[:-1]))
            if not 0 < size < math.inf:
                raise UnsettledError
            state[:-1] /= size
            gain += math.log(size)
        return state[:-1].ravel(), gain

    def exponent(self, strength: float, expected: float, births: float = 1.0) -> float:
        """The growth rate, which is near `expected`, with infection at birth multiplied by `births`."""
        model, rows = self.equations, np.arange(self.equations.infected)
        # Discounting by the expected growth leaves the steps only the swing about it to follow.
        model = model._replace(
            terms=np.vstack([model.terms, np.column_stack([rows, rows, 0 * rows])]),
            rates=np.vstack([model.rates, np.full((len(rows), len(model.people)), -float(expected))]),
            inheritance=births * model.inheritance,
        )
        steps, seasons = self._timetable(model, expected)
        years = self._periods * self.forcing.period
        start, reference = self._later(model, strength, steps, seasons, self._shape)

        def action(shape: Array) -> Array:
            later, gain = self._later(model, strength, steps, seasons, shape)
            return later * math.exp(gain - reference)

        for estimates in arnoldi(action, start, *_MARCHES):
            leading = estimates.values[0]
            if leading.imag == 0 and estimates.residuals[0] < _SETTLED * years * leading.real:
                self._shape = estimates.vector(0)
                return expected + (reference + math.log(leading.real)) / years
        raise UnsettledError

    def balance(self, strength: float, births: float | None, generation: float) -> float:
        """The factor, near 1, on `strength` that stops growth; on `births` too, unless that is None.

        `generation` is a rough time between cases, for the first step of the search.
        """
        known: dict[float, float] = {}

        def growth(logarithm: float) -> float:
            if logarithm not in known:
                factor = math.exp(np.clip(logarithm, -_FURTHEST, _FURTHEST))
                known[logarithm] = self.exponent(factor * strength, 0.0, 1.0 if births is None else factor * births)
            return known[logarithm]

        first = float(np.clip(-generation * growth(0.0), -_FIRST_MOVE, _FIRST_MOVE))
        found = root_scalar(
            growth, x0=0.0, x1=first + math.copysign(_LEAST_MOVE, first), method="secant", xtol=_FACTOR_TOLERANCE
        )
        if not found.converged:
            raise UnsettledError
        return math.exp(found.root)
