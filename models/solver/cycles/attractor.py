"""Where a long run ends up. It is watched for a repeat, and shooting then finds the cycle that it is nearing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...numerics.curves import Array
from .flow import Flow, Passage
from .shooting import Orbit, Spectrum, correct, shortest, spectrum, unknowns_of

LONGEST = 8  # seasons, or waves, in the longest cycle that is looked for

_SEASONS_A_ROUND = 3 * LONGEST
_WAVES_A_ROUND = 6
_ROUNDS = 20  # so a run lasts up to 480 seasons, or 120 waves
_NEAR = 0.3  # a repeat to within this, in the logarithm of prevalence, is worth a shot
_AS_WELL, _EXACT = 3, 0.01  # a repeat is as good as the best if it misses by this many times as much, plus this
_RECOGNISED = 0.02  # a run whose extremes are this near to a known stable cycle's has reached it
_STILL = 0.02  # an unforced run that swings by less than this has come to rest
_EXTINCT = 1e-100
_SAME = 5e-3  # cycles that differ by less are one
_SAMPLES = 200  # of an irregular run


@dataclass(frozen=True, eq=False)
class Found:
    orbit: Orbit
    spectrum: Spectrum


@dataclass(frozen=True, eq=False)
class Wandering:
    """The end of a run that reached no cycle: prevalence once a season, or else once a year, and its extremes."""

    times: Array
    prevalence: Array
    low: float
    high: float


@dataclass(eq=False)
class Search:
    """Gathers the cycles at one strength. `wave` is the years between an unforced model's epidemics, roughly."""

    flow: Flow
    strength: float
    wave: float
    found: list[Found] = field(default_factory=list)
    effort: int = 0  # of the runs so far: steps, times the numbers in a state

    def add(self, orbit: Orbit) -> Found:
        """The orbit with its multipliers, kept unless it is known already."""
        for known in self.found:
            if known.orbit.differs_by(orbit) < _SAME:
                return known
        self.found.append(Found(orbit, spectrum(self.flow, orbit.unknowns, orbit.pace)))
        return self.found[-1]

    def settle(self, state: Array) -> Found | Wandering | None:
        """The stable cycle that a run from `state` reaches. None if it comes to rest, or dies out."""
        forcing = self.flow.forcing
        years = _SEASONS_A_ROUND * forcing.period if forcing else _WAVES_A_ROUND * self.wave
        pace, passages, repelled = 0.0, [], 0.0
        for _ in range(_ROUNDS):
            passage, pace = self.flow.explore(state, self.strength, years, pace)
            state = passage.end
            passages.append(passage)
            self.effort += len(passage.times) * state.size
            times, logs = _joined(passages[-3:])
            late = np.log(passage.prevalence[len(passage.times) // 2 :])
            if late.max() < np.log(_EXTINCT) or (not forcing and np.ptp(late) < _STILL):
                return None
            period = self._repeat(times, logs)
            if period is None or np.isclose(period, repelled, rtol=_RECOGNISED):
                repelled = 0.0  # a cycle that repelled is given a round to do so, and is then tried again
                continue
            found = self._recognised(period, logs[times > times[-1] - period]) or self._shoot(state, period)
            if found and found.spectrum.stable:
                return found
            repelled = period
        return self._wandering(passages)

    def _lags(self, times: Array, logs: Array) -> Iterator[float]:
        if self.flow.forcing:
            yield from self.flow.forcing.period * np.arange(1, LONGEST + 1)
            return
        peaks = times[1:-1][(logs[1:-1] > logs[:-2]) & (logs[1:-1] >= logs[2:])]
        lags = peaks[-1:] - peaks[::-1][1 : LONGEST + 1]
        yield from lags[2 * lags < times[-1]]

    def _repeat(self, times: Array, logs: Array) -> float | None:
        """The shortest lag after which the end of the run repeats about as well as after any."""
        misses = {}
        for lag in self._lags(times, logs):
            last = times >= times[-1] - lag
            misses[float(lag)] = float(np.abs(logs[last] - np.interp(times[last] - lag, times, logs)).max())
        swing = np.inf if self.flow.forcing else np.ptp(logs[len(logs) // 2 :])
        allowed = min(_NEAR, _NEAR * swing, _AS_WELL * min(misses.values(), default=0) + _EXACT)
        return next((lag for lag, miss in misses.items() if miss < allowed), None)

    def _recognised(self, period: float, logs: Array) -> Found | None:
        for known in self.found:
            seen = np.log(period), logs.min(), logs.max()
            miss = np.abs(np.log((known.orbit.period, *known.orbit.levels[1:])) - seen).max()
            if known.spectrum.stable and miss < _RECOGNISED:
                return known
        return None

    def _shoot(self, state: Array, period: float) -> Found | None:
        orbit = correct(self.flow, unknowns_of(self.flow.point(state), period, self.strength))
        return self.add(shortest(self.flow, orbit, LONGEST)) if orbit else None

    def _wandering(self, passages: list[Passage]) -> Wandering | None:
        times, logs = _joined(passages)
        late = logs[times > times[-1] / 2]
        spacing = self.flow.forcing.period if self.flow.forcing else 1.0
        sampled = np.arange(0, times[-1] + spacing / 2, spacing)
        sampled = sampled[sampled > times[-1] / 2][-_SAMPLES:]
        samples = np.interp(sampled, times, logs)
        if (np.diff(samples) < 0).all() or (np.diff(samples) > 0).all():
            return None  # still on its way in one direction, which is not irregular
        return Wandering(sampled, np.exp(samples), float(np.exp(late.min())), float(np.exp(late.max())))


def _joined(passages: list[Passage]) -> tuple[Array, Array]:
    """Times, and the logarithm of prevalence, through successive passages."""
    steps = np.concatenate([[0], *(np.diff(passage.times) for passage in passages)])
    values = np.concatenate([passages[0].prevalence[:1], *(passage.prevalence[1:] for passage in passages)])
    return np.cumsum(steps), np.log(values)
