"""The usual method, for comparison: equal age classes joined by ageing rates, under SciPy's solvers.

It is given every fair help: the same low-rank mixing, exact class means of the schedules, vectorised right-hand sides,
and epilexis's own endemic state as the first guess.
"""

from functools import cache

import numpy as np
from epilexis.models import Scenario
from epilexis.models.analysis.cycles.starts import Solution
from epilexis.models.families.compartments.rates import rates_of as compartment_rates
from epilexis.models.families.compartments.scenario import Compartments
from epilexis.models.families.compartments.start import starting_shares
from epilexis.models.families.hiv.rates import rates_of
from epilexis.models.families.hiv.scenario import Hiv
from epilexis.models.families.sir.scenario import Sir
from epilexis.models.families.sir.translation import as_compartments
from epilexis.models.families.sis.scenario import Sis
from epilexis.models.numerics.curves import Array
from epilexis.models.scenario.base import Endemic
from epilexis.models.scenario.demography import population
from scipy.integrate import solve_ivp
from scipy.linalg import solve_banded
from scipy.optimize import root

_POINTS = 4  # in a class, over which a starting share is averaged
_FINE_AGES = 8000


@cache
def _fine_start(scenario: Compartments) -> tuple[Array, Array]:
    """Ages, and epilexis's starting shares at them. They are kept, so that the classes are not charged for them."""
    ages = np.linspace(*scenario.ages, 2 * _FINE_AGES + 1)[1::2]
    return ages, starting_shares(Solution(scenario), scenario, ages)[0]


class Classes:
    def __init__(self, scenario: Scenario, count: int) -> None:
        self.scenario, self.edges = scenario, np.linspace(*scenario.ages, count + 1)
        self.ageing = 1 / (self.edges[1] - self.edges[0])
        people = population(scenario)
        self.people = people.shares(self.edges)
        parents = people.fertility.means(self.edges) * self.people
        self.births_by_age = parents / (parents.sum() or 1)
        mixing = scenario.transmission.mixing.factors(*scenario.ages, people.shares)
        basis = mixing.means(self.edges)
        self.exposure = scenario.strength * basis * self.mean("transmission.susceptibility")[:, None]
        self.pressure = mixing.core @ (basis.T * self.mean("transmission.infectiousness") * self.people)

    def mean(self, path: str) -> Array:
        return self.scenario.curve(path).means(self.edges)

    def aged(self, values: Array, entering: Array | float) -> Array:
        return self.ageing * (np.concatenate([[entering], values[:-1]]) - values)

    def settled(self, loss: Array, source: Array | float, entering: Array | float) -> Array:
        """The steady state of classes that age, gain `source` and lose at the rate `loss`."""
        right = np.zeros(len(loss)) + source
        right[0] += self.ageing * entering
        return solve_banded((1, 0), [self.ageing + loss, np.full(len(loss), -self.ageing)], right)

    def slope(self, time: float, state: Array) -> Array:
        raise NotImplementedError

    def start(self) -> Array:
        raise NotImplementedError

    def prevalence(self, state: Array) -> float:
        raise NotImplementedError

    def endemic(self, guess: Array) -> tuple[float, Array]:
        """Endemic prevalence, and the state."""
        raise NotImplementedError

    def run(self, state: Array, times: Array) -> Array:
        # Tolerances just tight enough for 1%, also in a trough.
        return solve_ivp(self.slope, (0, times[-1]), state, t_eval=times, rtol=1e-4, atol=1e-10).y.T

    def solve(self, guess: Array, times: Array) -> tuple[float, Array]:
        """Endemic prevalence, and prevalence at `times`."""
        level, endemic = self.endemic(guess)
        initial = self.scenario.initial
        state = self.nudged(endemic, initial.nudge) if isinstance(initial, Endemic) else self.start()
        return level, np.array([self.prevalence(each) for each in self.run(state, times)])

    def nudged(self, state: Array, nudge: float) -> Array:
        raise NotImplementedError


class CompartmentClasses(Classes):
    """Compartments that nobody leaves and no birth depends on are left out, as a careful modeller would."""

    def __init__(self, scenario: Compartments, count: int) -> None:
        super().__init__(scenario, count)
        rates = compartment_rates(scenario.structure())
        moves, infections = (
            each(lambda curve: curve.means(self.edges)) for each in (rates.transitions, rates.infections)
        )
        self.kept = moves.any(axis=(0, 1)) | infections.any(axis=(0, 1)) | rates.infected | (rates.births[0] < 1)
        self.moves, self.infections = (each[:, self.kept][:, :, self.kept] for each in (moves, infections))
        self.births = (rates.births - np.eye(rates.size)[:, :1])[np.ix_(self.kept, self.kept)]
        self.first = np.eye(len(self.births))[0]
        self.shedding, self.infected, self.wave = rates.shedding[self.kept], rates.infected[self.kept], rates.wave
        self.external, self.swing = self.mean("external"), self.mean("season.transmission_amplitude")
        self.routes = [
            (to, origin, np.ascontiguousarray(matrices[:, to, origin]), matrices is self.infections)
            for matrices in (self.moves, self.infections)
            for to, origin in np.argwhere(matrices.any(axis=0))
        ]

    def slope(self, time: float, state: Array) -> Array:
        shares = state.reshape(len(self.first), -1)
        force = self.exposure @ (self.pressure @ (self.shedding @ shares))
        force = (force * (1 + self.swing * self.wave(np.array(time))) if self.swing.any() else force) + self.external
        change = -self.ageing * np.diff(
            shares, prepend=(self.first + self.births @ (shares @ self.births_by_age))[:, None]
        )
        for to, origin, rate, by_force in self.routes:
            change[to] += rate * shares[origin] * force if by_force else rate * shares[origin]
        return change.ravel()

    def exact(self, scenario: Scenario) -> Array:
        """epilexis's own starting shares, as means over the classes."""
        ages = np.linspace(*scenario.ages, 2 * _POINTS * len(self.people) + 1)[1::2]
        known_at, known = _fine_start(scenario)
        shares = np.array([np.interp(ages, known_at, each) for each in known[self.kept]])
        return shares.reshape(-1, _POINTS).mean(axis=1)

    def start(self) -> Array:
        return self.exact(self.scenario)

    def nudged(self, state: Array, nudge: float) -> Array:
        if getattr(self.scenario.initial, "origin", "") != "endemic":
            return self.start()
        shares = state.reshape(len(self.first), -1).copy()
        shares[0] -= nudge * shares[self.infected].sum(axis=0)
        shares[self.infected] *= 1 + nudge
        return shares.ravel()

    def prevalence(self, state: Array) -> float:
        return float(self.infected @ state.reshape(len(self.first), -1) @ self.people)

    def steady(self, force: Array, newborn: Array) -> Array:
        """Each class follows from the one before, so this is one banded system."""
        count, size = len(force), len(newborn)
        blocks = self.ageing * np.eye(size) - self.moves - force[:, None, None] * self.infections
        bands, right = np.zeros((2 * size, count, size)), np.zeros(count * size)
        for to, origin in np.ndindex(size, size):
            bands[size - 1 + to - origin, :, origin] = blocks[:, to, origin]
        bands[-1], right[:size] = -self.ageing, self.ageing * newborn
        return solve_banded((size, size - 1), bands.reshape(2 * size, -1), right).reshape(count, size).T

    def endemic(self, guess: Array) -> tuple[float, Array]:
        """The unknowns are the logarithms of the mixing's terms, and the newborns' shares."""
        terms = len(self.pressure)

        def measures(shares: Array) -> Array:
            newborn = self.first + self.births @ (shares @ self.births_by_age)
            return np.append(np.log(self.pressure @ (self.shedding @ shares)), newborn)

        def state(unknown: Array) -> Array:
            return self.steady(self.exposure @ np.exp(unknown[:terms]) + self.external, unknown[terms:])

        near = getattr(self.scenario.initial, "near", None)
        known = self.exact(self.scenario.replace({"initial": {"from": "endemic", "near": near and near.model_dump()}}))
        known = known.reshape(len(self.first), -1)
        found = state(root(lambda unknown: measures(state(unknown)) - unknown, measures(known), tol=1e-5).x).ravel()
        return self.prevalence(found), found


class SisClasses(Classes):
    def __init__(self, scenario: Sis, count: int) -> None:
        super().__init__(scenario, count)
        self.vertical = scenario.vertical
        self.season, self.recovery = scenario.season, self.mean("recovery")
        self.swings = self.mean("season.transmission_amplitude"), self.mean("season.recovery_amplitude")

    def slope(self, time: float, state: Array) -> Array:
        peaks = np.array([self.season.transmission_peak, self.season.recovery_peak])
        waves = np.cos(2 * np.pi * (time - peaks) / self.season.period)
        cases = (1 + waves[0] * self.swings[0]) * (self.exposure @ (self.pressure @ state)) * (1 - state)
        return (
            self.aged(state, self.vertical * self.births_by_age @ state)
            + cases
            - self.recovery * (1 + waves[1] * self.swings[1]) * state
        )

    def start(self) -> Array:
        return self.mean("initial.infected")

    def prevalence(self, state: Array) -> float:
        return float(self.people @ state)

    def endemic(self, guess: Array) -> tuple[float, Array]:
        """Year after year, until the mean stops changing."""
        state, mean, times = np.full(len(self.people), 0.05), 0.0, np.linspace(0, self.season.period, 25)
        for _ in range(500):
            year = self.run(state, times)
            state, before, mean = year[-1], mean, float((year[1:] @ self.people).mean())
            if abs(mean - before) < 1e-3 * mean:
                break
        return mean, state


class HivClasses(Classes):
    """The infected are in classes of present age (rows) and of age at infection (columns)."""

    def __init__(self, scenario: Hiv, count: int) -> None:
        super().__init__(scenario, count)
        self.contact = rates_of(scenario.structure()).contact
        gone = np.arange(count)[:, None] - np.arange(count)
        durations = self.edges - self.edges[0]
        self.infectivity = scenario.curve("infectivity").means(durations)[gone] * (gone >= 0)
        self.progression = scenario.curve("progression").means(durations)[gone] * self.mean("progression_by_age")

    def split(self, state: Array) -> tuple[Array, Array]:
        return state[: len(self.people)], state[len(self.people) :].reshape(self.infectivity.shape)

    def terms(self, s: Array, i: Array) -> Array:
        return (
            self.contact(self.people @ (s + i.sum(axis=1))) * self.pressure @ np.einsum("ab,ab->a", self.infectivity, i)
        )

    def slope(self, time: float, state: Array) -> Array:
        s, i = self.split(state)
        cases = self.exposure @ self.terms(s, i) * s
        change = -(self.ageing + self.progression) * i
        change[1:] += self.ageing * i[:-1]
        change[np.diag_indices(len(s))] += cases
        return np.concatenate([self.aged(s, 1) - cases, change.ravel()])

    def start(self) -> Array:
        return np.concatenate([1 - self.mean("initial.infected"), np.diag(self.mean("initial.infected")).ravel()])

    def prevalence(self, state: Array) -> float:
        s, i = self.split(state)
        return float(self.people @ i.sum(axis=1) / (self.people @ (s + i.sum(axis=1))))

    def endemic(self, guess: Array) -> tuple[float, Array]:
        reached = np.tri(len(self.people), dtype=bool)
        surviving = np.cumprod(np.where(reached, self.ageing / (self.ageing + self.progression), 1), axis=0) * reached

        def state(logs: Array) -> tuple[Array, Array]:
            force = self.exposure @ np.exp(logs)
            s = self.settled(force, 0, 1)
            return s, surviving * (force * s / self.ageing)

        s, i = state(root(lambda logs: np.log(self.terms(*state(logs))) - logs, np.log(guess), tol=1e-5).x)
        found = np.concatenate([s, i.ravel()])
        return self.prevalence(found), found


def classes(scenario: Scenario, count: int) -> Classes:
    if isinstance(scenario, Hiv):
        return HivClasses(scenario, count)
    if isinstance(scenario, Sis):
        return SisClasses(scenario, count)
    general = as_compartments(scenario) if isinstance(scenario, Sir) else scenario
    assert isinstance(general, Compartments)
    return CompartmentClasses(general, count)
