"""A sample of a scenario's ranges, worked through one draw at a time."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError, SolverError
from ...numerics import work
from ...numerics.curves import Array
from ...scenario.base import Scenario
from . import remarks, sample
from .outcomes import PARTS, Outcome
from .results import Band, Count, Draws, Driver, Interval, Uncertainty
from .tally import FAILED, Tally
from .varied import Varied, drawn

DRAWS = 128
_NO_RESULT = ("name", "harm", "harm_name", "survey", "origins", "uncertain", "pinned", "sweep")
_HOPELESS = 0.5  # if this share of the first draws fail, the rest are not tried
_NO_SPREAD = 1e-3  # relative: draws that differ by less differ only by the solver's error


@dataclass(frozen=True, eq=False)
class Study:
    scenario: Scenario
    varied: tuple[Varied, ...]
    draws: int = DRAWS
    seed: int = 0

    @cached_property
    def _sample(self) -> tuple[Array, Array]:
        return sample.sample(self.varied, self.draws, self.seed)

    def key(self, part: str) -> str:
        """Changes with all that the part's draws depend on, and with little else."""
        scenario = self.scenario.bare() if part in ("endemic", "coverage") else self.scenario
        data = {key: value for key, value in scenario.to_dict().items() if key not in _NO_RESULT}
        text = json.dumps([part, data, [each.range.written() for each in self.varied], self.draws, self.seed])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def _outcome(self, part: str, values: Array | None, seconds: float) -> Outcome | str:
        """Or the reason why there is none. Without `values` it is the scenario's own."""
        try:
            with work.budget(seconds):
                varied, chosen = ((), []) if values is None else (self.varied, values.tolist())
                return PARTS[part](drawn(self.scenario, varied, chosen))
        except (InputError, SolverError) as error:
            work.check()  # if it was the caller's time that ran out, the draw has not failed
            return str(error)

    def advance(self, part: str, tally: Tally, seconds: float = math.inf) -> None:
        """Adds the next draw to the tally. One that takes more than `seconds` counts as failed."""
        found = self._outcome(part, self._sample[0][tally.done] if tally.begun else None, seconds)
        if isinstance(found, Outcome):
            (tally.add if tally.begun else tally.begin)(found)
        elif tally.begun:
            tally.fail(found)
        else:
            tally.reason, tally.abandoned = found, True
        if tally.done == remarks.FEWEST and tally.count(FAILED) > _HOPELESS * tally.done:
            tally.abandoned = True

    def _drivers(self, values: Array, results: Array) -> tuple[Driver, ...]:
        low, high = results.min(), results.max()
        if low == high or (np.isfinite(high) and high - low <= _NO_SPREAD * abs(high)):
            return ()
        found = (
            Driver(each.parameter.path, each.parameter.name, *sample.explained(column, results))
            for each, column in zip(self.varied, values.T, strict=True)
        )
        return tuple(sorted(found, key=lambda driver: -driver.share))

    def _interval(self, column: Array) -> Interval | None:
        own, results = float(column[0]), column[1:]
        has = ~np.isnan(results)
        if (count := int(has.sum())) < remarks.FEWEST:
            return None
        rising = np.sort(results[has])
        low, median, high = (float(sample.from_below(rising, count, at)) for at in (sample.TAIL, 0.5, 1 - sample.TAIL))
        drivers = self._drivers(self._sample[0][: len(results)][has], results[has])
        return Interval(low, median, high, None if math.isnan(own) else own, count, drivers)

    def _columns(self, tallies: Mapping[str, Tally]) -> Draws:
        columns = {f"given.{each.parameter.path}": self._sample[0][:, k] for k, each in enumerate(self.varied)}
        for part, tally in tallies.items():
            for name, column in (tally.numbers | tally.flags).items():
                named = f"{part}_{name}" if name in (FAILED, "unconverged") else name
                columns[named] = np.r_[column[1:], np.full(self.draws - tally.done, np.nan)]
        return Draws(columns)

    def result(self, tallies: Mapping[str, Tally]) -> Uncertainty:
        """From the draws so far of each part."""
        usable = [tally for tally in tallies.values() if not tally.abandoned and tally.solved >= remarks.FEWEST]
        numbers = {name: column for tally in usable for name, column in tally.numbers.items()}
        if not any(tally.count("vaccinates") for tally in usable):
            numbers.pop("rv", None)
        counts = {
            part: Count(
                tally.done,
                tally.solved,
                {flag: tally.count(flag) for flag in tally.flags},
                remarks.of_part(part, tally),
            )
            for part, tally in tallies.items()
        }
        return Uncertainty(
            scenario=self.scenario,
            draws=self.draws,
            seed=self.seed,
            intervals={name: found for name, column in numbers.items() if (found := self._interval(column))},
            bands={name: Band(*tally.band(name)) for tally in usable for name in tally.curves},
            counts=counts,
            sample=self._columns(tallies),
            notes=tuple(remarks.assumptions(self.scenario, self.varied, self._sample[1])),
            range_warnings=tuple(remarks.outside(self.varied)),
        )
