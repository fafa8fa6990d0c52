"""The compiled loops of `coupled`: one element's equations, solved element after element along age.

Unknowns are ordered so that most links run forward, and one sweep then solves for them in turn. Links that run back
(waning immunity, say) are added by the Woodbury formula. Each 5 × 5 block has a positive symmetric part, so nothing
pivots. The same loops serve real and complex numbers.
`np.intp(0)` stands where a plain 0 would compile a second copy.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, inner
from .curves import Array
from .mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW

Indices = NDArray[np.intp]
Values = NDArray[Any]  # real or complex
_HUGE = 1e12  # a rate × width from which its fifth power is too large to square
_NEGLIGIBLE = 1e-150  # set to 0, because arithmetic on denormal numbers is slow


def _resolvent() -> tuple[Array, Array]:
    """(DERIVATIVE + s)⁻¹ as a matrix polynomial in s over a scalar one, highest power first (Faddeev–LeVerrier)."""
    above, below = [np.eye(NODES)], [1.0]
    for k in range(1, NODES + 1):
        below.append(np.trace(DERIVATIVE @ above[-1]) / k)
        above.append(below[-1] * np.eye(NODES) - DERIVATIVE @ above[-1])
    return np.array(above[:-1]), np.array(below)


_ABOVE, _BELOW = _resolvent()


class Links(NamedTuple):
    """Link m carries rates[size + m] of `origins[m]` into `targets[m]`; rates[k] is the decay of unknown k."""

    origins: Indices
    targets: Indices
    starts: Indices  # the forward links into k are starts[k]..starts[k + 1]; those that run back come last
    torn: Indices  # the origins of the links that run back


class Ports(NamedTuple):
    """Where a disturbance goes in, and what is measured of the answer.

    Inputs are first `newborn` values at age 0, then sources `exposure[:, j]` × gain. Outputs are first
    Σ pressure[:, j] × mixes[0]·y, then Σ weights[m] × mixes[1 + m]·y. Only the j in spans[e] act in element e.
    """

    newborn: Array
    exposure: Array
    pressure: Array
    spans: Indices
    weights: Array
    mixes: Array


class Factored(NamedTuple):
    inverses: Values  # of each unknown's own block
    couplings: Array  # width × rate, by link and node
    echoes: Values  # what each nodal value of the torn unknowns adds to a sweep
    closure: Values  # turns a sweep's torn values into the true ones
    spare: Values


@compiled
def _workspace(links: Links, like: Values) -> Factored:
    size, torn = len(links.starts) - 1, NODES * len(links.torn)
    return Factored(
        np.empty((size, NODES, NODES), like.dtype),
        np.empty((len(links.origins), NODES)),
        np.empty((torn, size, NODES), like.dtype),
        np.empty((torn, torn), like.dtype),
        np.empty(NODES + torn, like.dtype),
    )


@inner
def _reciprocal(value: Any) -> Any:
    return value.conjugate() * (1 / (value.real * value.real + value.imag * value.imag))


@inner
def _clear(y: Values) -> None:
    for k in range(len(y)):
        for j in range(NODES):
            y[k, j] = 0


@inner
def _invert(matrix: Values, size: int) -> None:
    """Gauss–Jordan, in place. A constant `size` is compiled in, and the loops unrolled."""
    for k in range(size):
        scale = _reciprocal(matrix[k, k])
        matrix[k, k] = 1
        for column in range(size):
            matrix[k, column] *= scale
        for row in range(size):
            if row != k:
                factor, matrix[row, k] = matrix[row, k], 0
                for column in range(size):
                    matrix[row, column] -= factor * matrix[k, column]


@inner
def _sweep(links: Links, element: Factored, y: Values, begin: int | np.intp) -> None:
    """Solves in place with the forward links alone. The right side is 0 before unknown `begin`."""
    right = element.spare
    for k in range(begin, len(y)):
        for j in range(NODES):
            right[j] = y[k, j]
        for link in range(links.starts[k], links.starts[k + 1]):
            origin = links.origins[link]
            for j in range(NODES):
                right[j] += element.couplings[link, j] * y[origin, j]
        for row in range(NODES):
            total = element.inverses[k, row, 0] * right[0]
            for j in range(1, NODES):
                total += element.inverses[k, row, j] * right[j]
            y[k, row] = total


@inner
def _close_loops(links: Links, element: Factored) -> None:
    for slot in range(len(element.echoes)):
        echo, node = element.echoes[slot], slot % NODES
        _clear(echo)
        for link in range(links.starts[-1], len(links.origins)):
            if links.origins[link] == links.torn[slot // NODES]:
                echo[links.targets[link], node] += element.couplings[link, node]
        _sweep(links, element, echo, np.intp(0))
        for row in range(len(element.echoes)):
            element.closure[row, slot] = (row == slot) - echo[links.torn[row // NODES], row % NODES]
    _invert(element.closure, len(element.closure))


@inner
def _invert_level(block: Values, decay: Any) -> None:
    """The inverse of a block whose decay is the same at every node, as most are. It has no chain of divisions."""
    below = decay + _BELOW[1]
    for power in range(2, NODES + 1):
        below = below * decay + _BELOW[power]
    p0 = _reciprocal(below)
    p1 = p0 * decay
    p2 = p1 * decay
    p3 = p2 * decay
    p4 = p3 * decay
    for row in range(NODES):
        for column in range(NODES):
            high = _ABOVE[1, row, column] * p3 + _ABOVE[2, row, column] * p2
            block[row, column] = high + _ABOVE[3, row, column] * p1 + _ABOVE[4, row, column] * p0
        block[row, row] += p4


@inner
def _factor(links: Links, rates: Array, base: int, width: float, shift: Any, element: Factored) -> None:
    size = len(element.inverses)
    for k in range(size):
        block, rate, level = element.inverses[k], rates[k, base], True
        for j in range(1, NODES):
            level &= rates[k, base + j] == rate
        if level and rate * width < _HUGE:
            _invert_level(block, (shift + rate) * width)
            continue
        for row in range(NODES):
            for column in range(NODES):
                block[row, column] = DERIVATIVE[row, column]
            block[row, row] += (shift + rates[k, base + row]) * width
        _invert(block, NODES)
    for link in range(len(links.origins)):
        for j in range(NODES):
            element.couplings[link, j] = width * rates[size + link, base + j]
    if len(links.torn):
        _close_loops(links, element)


@inner
def _solve(links: Links, element: Factored, y: Values, begin: int | np.intp) -> None:
    _sweep(links, element, y, begin)
    count, swept = len(element.echoes), element.spare
    for row in range(count):
        swept[row] = y[links.torn[row // NODES], row % NODES]
    for slot in range(count):
        value = element.closure[slot, 0] * swept[0]
        for row in range(1, count):
            value += element.closure[slot, row] * swept[row]
        for k in range(len(y)):
            for j in range(NODES):
                y[k, j] += value * element.echoes[slot, k, j]


@inner
def _leaving(y: Values, k: int) -> Any:
    total = OUTFLOW[0] * y[k, 0]
    for j in range(1, NODES):
        total += OUTFLOW[j] * y[k, j]
    return total


@inner
def _flushed(value: Any) -> Any:
    return value * (abs(value.real) + abs(value.imag) > _NEGLIGIBLE)


@compiled
def march(links: Links, widths: Array, rates: Array, first: Array, source: Array) -> Array:
    """Nodal values (columns, size, nodes) from the values `first` at the start. An empty `source` stands for none."""
    columns, size = first.shape
    found, entering = np.empty((columns, size, rates.shape[1])), first.copy()
    element, y = _workspace(links, rates[0]), np.empty((size, NODES))
    for e in range(len(widths)):
        base = e * NODES
        _factor(links, rates, base, widths[e], 0.0, element)
        for column in range(columns):
            for k in range(size):
                for j in range(NODES):
                    y[k, j] = INFLOW[j] * entering[column, k]
                    if len(source):
                        y[k, j] += widths[e] * source[column, k, base + j]
            _solve(links, element, y, np.intp(0))
            for k in range(size):
                entering[column, k] = _flushed(_leaving(y, k))
                for j in range(NODES):
                    found[column, k, base + j] = y[k, j]
    return found


@inner
def _mix(mixes: Array, which: int | np.intp, y: Values, mixed: Values) -> None:
    for j in range(NODES):
        mixed[j] = 0
    for k in range(len(y)):
        if mixes[which, k]:
            for j in range(NODES):
                mixed[j] += mixes[which, k] * y[k, j]


@inner
def _effects(ports: Ports, e: int, y: Values, mixed: Values, effects: Values) -> None:
    """What nodal values add to each output that acts here, and then to each value that leaves the element."""
    base, rank, extras = e * NODES, ports.pressure.shape[1], len(ports.weights)
    _mix(ports.mixes, np.intp(0), y, mixed)
    for row in range(ports.spans[e, 0], ports.spans[e, 1]):
        total = ports.pressure[base, row] * mixed[0]
        for j in range(1, NODES):
            total += ports.pressure[base + j, row] * mixed[j]
        effects[row] = total
    for extra in range(extras):
        _mix(ports.mixes, 1 + extra, y, mixed)
        total = ports.weights[extra, base] * mixed[0]
        for j in range(1, NODES):
            total += ports.weights[extra, base + j] * mixed[j]
        effects[rank + extra] = total
    for k in range(len(y)):
        effects[rank + extras + k] = _leaving(y, k)


@inner
def _add(totals: Values, effects: Values, rows: tuple[int, int], amounts: Values, begin: int, end: int) -> None:
    for row in range(rows[0], rows[1]):
        effect, total = effects[row], totals[row]
        if effect != 0:
            for column in range(np.uintp(begin), np.uintp(end)):
                total[column] += effect * amounts[column]


@inner
def _hand_on(leaving: Values, entering: Values, count: int, conserved: bool) -> None:
    for k in range(len(leaving)):
        for column in range(count):
            entering[k, column], leaving[k, column] = _flushed(leaving[k, column]), 0
    # A disturbance adds up to 0. Left of the imaginary axis the rounding in that sum would grow without bound.
    for column in range(count if conserved else 0):
        entering[0, column] = 0
        for k in range(1, len(leaving)):
            entering[0, column] -= entering[k, column]


@inner
def _load(y: Values, entering: Values, column: int, sources: Array, exposure: Array, term: int, base: int) -> None:
    """The right side for one input. A negative `column` has nothing entering, and a negative `term` no source."""
    for k in range(len(y)):
        for j in range(NODES):
            y[k, j] = INFLOW[j] * entering[k, column] if column >= 0 else 0
            if term >= 0:
                y[k, j] += sources[k, base + j] * exposure[base + j, term]


@compiled
def respond(
    links: Links, widths: Array, rates: Array, ports: Ports, sources: Array, shifts: Values, conserved: bool
) -> Values:
    """(shifts, outputs, inputs), with the newborn inputs first. `sources` is the gain times each element's width.

    Where inputs outnumber unknowns, those that only pass through an element share one solve for each unknown.
    """
    size, rank, births = len(sources), ports.pressure.shape[1], len(ports.newborn)
    outputs, inputs = rank + len(ports.weights), births + rank
    found = np.zeros((len(shifts), outputs + size, inputs), shifts.dtype)  # the last rows are what leaves an element
    element, y = _workspace(links, shifts), np.empty((size, NODES), shifts.dtype)
    mixed, effects = np.empty(NODES, shifts.dtype), np.empty(outputs + size, shifts.dtype)
    entering, ones = np.empty((size, inputs), shifts.dtype), np.ones(inputs, shifts.dtype)
    for n in range(len(shifts)):
        totals, begun = found[n], births
        for column in range(inputs):
            for k in range(size):
                entering[k, column] = ports.newborn[column, k] if column < births else 0
        for e in range(len(widths)):
            span = ports.spans[e, 0], ports.spans[e, 1]
            begun = max(begun, births + span[1])
            shared = size if begun > size + span[1] - span[0] else 0
            _factor(links, rates, e * NODES, widths[e], shifts[n], element)
            first, last = (births + span[0], births + span[1]) if shared else (0, begun)
            for slot in range(first - shared, last):
                if slot < first:
                    unknown = slot - first + shared
                    _clear(y)
                    for j in range(NODES):
                        y[unknown, j] = INFLOW[j]
                    amounts, begin, end = entering[unknown], 0, begun
                else:
                    term = slot - births if span[0] <= slot - births < span[1] else -1
                    _load(y, entering, -1 if shared else slot, sources, ports.exposure, term, e * NODES)
                    unknown, amounts, begin, end = 0, ones, slot, slot + 1
                _solve(links, element, y, unknown)
                _effects(ports, e, y, mixed, effects)
                _add(totals, effects, span, amounts, begin, end)
                _add(totals, effects, (rank, outputs + size), amounts, begin, end)
            _hand_on(totals[outputs:], entering, begun, conserved)
    return found[:, :outputs]
