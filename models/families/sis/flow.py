"""The equation on a mesh in age, and its steps in time.

Ageing and births are implicit, so no element is too thin; infection and recovery are explicit. The pair of Runge–Kutta
methods is ARK4(3)6L[2]SA of Kennedy and Carpenter (2003), of order four, and it keeps steady states exactly.
The solution is carried as exp(scale) × shape, with each step's growth taken out beforehand: a trough of e^−1000 is as
accurate as the peak.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics import work
from ...numerics.compiled import compiled, inner
from ...numerics.curves import Array
from ...numerics.mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW
from ...numerics.rounding import LAST_DIGITS
from ...numerics.vectors import add_scaled, dot

STABLE = 3.4  # the largest rate × step allowed; the explicit method's own limit is 4.2

_STAGES = 6
_WHEN = np.array([0, 1 / 2, 83 / 250, 31 / 50, 17 / 20, 1])
_FINAL = [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211, 1 / 4]
_SHIFTED = STABLE + 0.4  # the same with the growth taken out, which may use half of the room that is left
_SECONDS_A_NODE_STEP = 4e-8  # roughly, to refuse a march that would outlast the budget before it starts


def _tableau(*rows: list[float]) -> Array:
    return np.array([row + [0] * (_STAGES - len(row)) for row in ([], *rows, _FINAL)], dtype=float)


_EXPLICIT = _tableau(
    [1 / 2],
    [13861 / 62500, 6889 / 62500],
    [-116923316275 / 2393684061468, -2731218467317 / 15368042101831, 9408046702089 / 11113171139209],
    [-451086348788 / 2902428689909, -2682348792572 / 7519795681897, 12662868775082 / 11960479115383,
     3355817975965 / 11060851509271],
    [647845179188 / 3216320057751, 73281519250 / 8382639484533, 552539513391 / 3454668386233,
     3354512671639 / 8306763924573, 4040 / 17871],
)  # fmt: skip
_IMPLICIT = _tableau(
    [1 / 4],
    [8611 / 62500, -1743 / 31250],
    [5012029 / 34652500, -654441 / 2922500, 174375 / 388108],
    [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912],
    _FINAL,
)
_DIAGONAL = 1 / 4


class Equation(NamedTuple):
    """u' = −∂u/∂a + born (births · u) + (1 − u) exposure basisᵀ core basis (pressure u) − recovery u, at the nodes.

    `exposure`, `pressure` and `recovery` have two rows: the mean, and what is multiplied by the season's cosine.
    """

    widths: Array
    basis: Array
    support: NDArray[np.uint64]  # the nodes between which each row of `basis` is not zero
    core: Array
    exposure: Array
    pressure: Array
    recovery: Array
    born: Array
    births: Array
    people: Array
    period: float
    transmission_peak: float
    recovery_peak: float

    def scaled(self, contact: float, birth: float = 1.0) -> "Equation":
        return self._replace(exposure=contact * self.exposure, births=birth * self.births)

    def adjoint(self, weights: Array) -> "Equation":
        """For the left eigenfunction, with age and time both running backwards."""

        def mirrored(values: Array) -> Array:
            return np.ascontiguousarray(values[..., ::-1])

        return Equation(
            mirrored(self.widths), mirrored(self.basis),
            np.ascontiguousarray(len(weights) - self.support[:, ::-1], np.uint64), self.core.T.copy(),
            mirrored(self.pressure / weights), mirrored(self.exposure * weights), mirrored(self.recovery),
            mirrored(self.births / weights), mirrored(self.born * weights), mirrored(weights / weights.sum()),
            self.period, -self.transmission_peak, -self.recovery_peak,
        )  # fmt: skip


class _Rates(NamedTuple):
    """A stage's values at the nodes."""

    force: Array
    spared: Array  # the share not infected
    loss: Array
    gain: Array


class TooStiff(Exception):
    """The force of infection rose beyond what the step can follow."""


@dataclass(frozen=True, eq=False)
class Record:
    """A stretch of the solution, both ends included. Fields are kept at evenly spaced steps, over exp(scale)."""

    scale: Array
    log_prevalence: Array
    growth: Array  # the slope of `log_prevalence`
    turnover: Array  # incidence over prevalence
    cases: Array  # the mean incidence at each node, if the stretch is a cycle
    infected: Array
    incidence: Array


@inner
def _sweep(inverse: Array, free: Array, source: Array, out: Array) -> None:
    entering = 0.0
    for element in range(len(free)):
        first, leaving = NODES * element, 0.0
        for i in range(NODES):
            value = 0.0
            for j in range(NODES):
                value += inverse[element, i, j] * source[np.uint64(first + j)]
            value += free[element, i] * entering
            out[np.uint64(first + i)] = value
            leaving += OUTFLOW[i] * value
        entering = leaving


@inner
def _gather(stage: int, step: float, shape: Array, ageing: Array, reacting: Array, source: Array) -> None:
    """What a stage knows from the step's start and from the stages before it."""
    for n in range(len(source)):
        source[n] = shape[n]
    for earlier in range(stage):
        a, b = step * _IMPLICIT[stage, earlier], step * _EXPLICIT[stage, earlier]
        for n in range(len(source)):
            source[n] += a * ageing[earlier, n] + b * reacting[earlier, n]


@inner
def _normalise(people: Array, source: Array, shape: Array) -> float:
    """Writes `source` over its total into `shape`, and returns the total's logarithm."""
    total = 0.0
    for n in range(len(source)):
        total += people[n] * abs(source[n])
    for n in range(len(source)):
        shape[n] = source[n] / total
    return math.log(total)


@inner
def _age_explicitly(equation: Equation, source: Array, value: Array, ageing: Array) -> None:
    """The first stage, whose value is known."""
    for n in range(len(value)):
        value[n] = source[n]
    infants, entering = dot(equation.births, value), 0.0
    for element in range(len(equation.widths)):
        first, leaving = NODES * element, 0.0
        for i in range(NODES):
            slope = INFLOW[i] * entering
            for j in range(NODES):
                slope -= DERIVATIVE[i, j] * value[first + j]
            ageing[first + i] = slope / equation.widths[element] + equation.born[first + i] * infants
            leaving += OUTFLOW[i] * value[first + i]
        entering = leaving


@inner
def _add_births(births: Array, newborn: Array, implicit: float, source: Array, value: Array, ageing: Array) -> None:
    """Completes an implicit stage, once `value` has been swept from `source`."""
    infants = dot(births, value)
    for n in range(len(value)):
        value[n] += infants * newborn[n]
        ageing[n] = (value[n] - source[n]) / implicit


@inner
def _force(equation: Equation, now: float, value: Array, spare: Array, sent: Array, force: Array) -> None:
    basis, support, pressure, exposure = equation.basis, equation.support, equation.pressure, equation.exposure
    season = math.cos(2 * math.pi / equation.period * (now - equation.transmission_peak))
    for n in range(len(value)):
        spare[n] = value[n] * (pressure[0, n] + season * pressure[1, n])
        force[n] = 0.0
    for k in range(len(sent)):
        total = 0.0
        for node in range(support[k, 0], support[k, 1]):
            total += basis[k, node] * spare[node]
        sent[k] = total
    for k in range(len(sent)):
        total = dot(equation.core[k], sent)
        for node in range(support[k, 0], support[k, 1]):
            force[node] += total * basis[k, node]
    for n in range(len(value)):
        force[n] *= exposure[0, n] + season * exposure[1, n]


@inner
def _react(
    equation: Equation, now: float, level: float, leads: bool, value: Array, rates: _Rates, reacting: Array
) -> None:  # fmt: skip
    """Infection less recovery. The row that `leads` is the solution itself, and sets what a disturbance meets."""
    force, spared, loss, gain, recovery = rates.force, rates.spared, rates.loss, rates.gain, equation.recovery
    if leads:
        season = math.cos(2 * math.pi / equation.period * (now - equation.recovery_peak))
        for n in range(len(value)):
            spared[n] = 1 - level * value[n]
            loss[n] = recovery[0, n] + season * recovery[1, n]
    for n in range(len(value)):
        gain[n] = force[n] * spared[n]
        reacting[n] = gain[n] - loss[n] * value[n]
    if leads:  # a disturbance is also worn down by the force of infection
        for n in range(len(value)):
            loss[n] += level * force[n]


@inner
def _largest(values: Array) -> float:
    largest = 0.0
    for n in range(len(values)):
        largest = max(largest, values[n])
    return largest


@inner
def _note(
    people: Array, number: int, every: int, scale: float, growth: float, value: Array, gain: Array, series: Array,
    fields: Array,
) -> None:  # fmt: skip
    """Fills in the `Record` at the start of a step."""
    share = dot(people, value)
    series[0, number] = scale
    series[1, number] = scale + math.log(max(share, LAST_DIGITS))
    series[2, number] = growth
    series[3, number] = dot(people, gain) / max(share, 0.5)
    if every and number % every == 0:
        for n in range(len(value)):
            fields[0, number // every, n] = value[n]
            fields[1, number // every, n] = gain[n]


@compiled
def _advance(
    equation: Equation, inverse: Array, free: Array, shapes: Array, scales: Array, saturating: bool,
    start: float, step: float, limit: float, every: int, series: Array, fields: Array, cases: Array,
) -> bool:  # fmt: skip
    """Fills in `series`, `fields` and `cases`. False if a rate times the step passes `limit`."""
    (rows, size), steps, people = shapes.shape, series.shape[1] - 1, equation.people
    ageing, reacting = np.empty((rows, _STAGES, size)), np.empty((rows, _STAGES, size))
    source, value, newborn = np.empty(size), np.empty(size), np.empty(size)
    rates = _Rates(np.empty(size), np.empty(size), np.empty(size), np.empty(size))
    sent, shift, implicit = np.empty(len(equation.core)), np.zeros(rows), _DIAGONAL * step
    _sweep(inverse, free, implicit * equation.born, newborn)
    newborn /= 1 - dot(equation.births, newborn)
    for number in range(steps + 1):
        for stage in range(_STAGES if number < steps else 1):
            elapsed = step * _WHEN[stage]
            now = start + number * step + elapsed
            for row in range(rows):
                aged, reacted = ageing[row, stage], reacting[row, stage]
                _gather(stage, step, shapes[row], ageing[row], reacting[row], source)
                if stage:
                    _sweep(inverse, free, source, value)
                    _add_births(equation.births, newborn, implicit, source, value, aged)
                else:
                    _age_explicitly(equation, source, value, aged)
                _force(equation, now, value, source, sent, rates.force)
                level = math.exp(scales[0] + shift[0] * elapsed) if saturating else 0.0
                _react(equation, now, level, row == 0, value, rates, reacted)
                if stage == 0:
                    fastest = _largest(rates.loss)
                    if fastest * step > limit:
                        return False
                    growth = (dot(people, aged) + dot(people, reacted)) / max(dot(people, value), 0.5)
                    shift[row] = min(max(growth, -STABLE / step), _SHIFTED / step - fastest)
                    if row == 0:
                        _note(people, number, every, scales[0], growth, value, rates.gain, series, fields)
                        add_scaled(cases, level / steps if number < steps else 0.0, rates.gain)
                add_scaled(reacted, -shift[row], value)
        for row in range(rows if number < steps else 0):
            _gather(_STAGES, step, shapes[row], ageing[row], reacting[row], source)
            scales[row] += shift[row] * step + _normalise(people, source, shapes[row])
    return True


class Stepper:
    """Steps of one length on one mesh. `limit` is the largest rate × step that it will accept."""

    def __init__(self, widths: Array, step: float, limit: float = STABLE) -> None:
        self.step, self.limit = step, limit
        ratio = (widths / (_DIAGONAL * step))[:, None, None]
        inverse = np.linalg.inv(DERIVATIVE + ratio * np.eye(NODES))
        self._solver = inverse * ratio, inverse @ INFLOW

    def advance(
        self, equation: Equation, shapes: Array, scales: Array, start: float, steps: int, *,
        saturating: bool, every: int = 0,
    ) -> Record:  # fmt: skip
        """Moves exp(scales) × shapes on, in place. A second row is a small disturbance of the first.

        Without `saturating`, the equation is linearised at the infection-free state.
        """
        size = shapes.shape[1]
        work.check(_SECONDS_A_NODE_STEP * steps * size)
        totals = np.abs(shapes) @ equation.people
        shapes /= totals[:, None]
        scales += np.log(totals)
        series, cases = np.empty((4, steps + 1)), np.zeros(size)
        fields = np.empty((2, steps // every + 1 if every else 0, size))
        if not _advance(
            equation, *self._solver, shapes, scales, saturating, float(start), self.step, self.limit, every,
            series, fields, cases,
        ):  # fmt: skip
            raise TooStiff
        return Record(series[0], series[1], series[2], series[3], cases, fields[0], fields[1])
