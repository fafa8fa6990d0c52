"""Where an HIV run begins. The infected are known by when they were infected, so a start is also a past."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from ...numerics.rounding import TINY
from ...results import State
from ...scenario.base import Endemic, Introduced
from ...solver.cycles.dynamics import NO_CYCLE, CycleState
from .dynamics import HivDynamics
from .system import HivSystem, SolvedHiv

Past = Callable[[Array, Array], Array]  # (times before 0, ages at infection) → the rate of new cases

_NO_STATE = "There is no endemic state to start from, so the run starts with one man in 1,000 newly infected."


class Start(NamedTuple):
    """By age cell, as shares of the men there would be without infection."""

    susceptible: Array
    seed: Array  # infected at t = 0, all newly
    past: Past | None
    nudge: Array  # multiplies the infected of the past, by their present age
    notes: tuple[str, ...] = ()


def _cell_means(function: Callable[[Array], Array], edges: Array, breaks: Array) -> Array:
    mesh = Mesh(np.union1d(edges, breaks))
    return np.add.reduceat(function(mesh.nodes) * mesh.weights, np.searchsorted(mesh.nodes, edges[:-1])) / np.diff(
        edges
    )


def _steady(state: State, system: HivSystem, strength: float, edges: Array) -> tuple[Array, Array, Past]:
    """The susceptible and the infected by cell, and the past."""
    middles = (edges[:-1] + edges[1:]) / 2

    def susceptible(age: Array) -> Array:
        return system.by_age(state.vector, strength, age)[1]

    cases = np.maximum(-np.diff(susceptible(edges)), 0) / np.diff(edges)
    return (
        _cell_means(susceptible, edges, system.mesh.edges),
        system.infected(state.vector, strength, middles),
        lambda times, ages: np.interp(ages, middles, cases),
    )


def _cycling(state: CycleState, edges: Array) -> tuple[Array, Array, Past]:
    """As `_steady`, on a cycle."""
    dynamics, now, middles = state.dynamics, state.frames[0], (edges[:-1] + edges[1:]) / 2
    assert isinstance(dynamics, HivDynamics)
    mesh = dynamics.grid.mesh

    def by_cell(values: Array) -> Array:
        return np.maximum(_cell_means(lambda age: mesh.evaluate(values, age), edges, mesh.edges), 0)

    cases = [by_cell(dynamics.new_cases(frame, state.strength)) for frame in (*state.frames, now)]
    rate = RegularGridInterpolator((np.linspace(0, 1, len(cases)), middles), np.array(cases))
    return (
        by_cell(now[-1]),
        by_cell(dynamics.durations.mesh.weights @ now[:-1]),
        lambda times, ages: rate((times / state.period % 1, np.clip(ages, middles[0], middles[-1]))),
    )


def start(solved: SolvedHiv, edges: Array) -> Start:
    """The scenario's `initial`, in the age cells between these edges."""
    scenario, ones = solved.scenario, np.ones(len(edges) - 1)
    initial = scenario.initial
    if not isinstance(initial, Endemic):
        seed = np.minimum(scenario.curve("initial.infected").means(edges), 1)
        return Start(1 - seed, seed, None, ones)
    if (found := solved.start(initial)) is None:
        seeded = solved.of(scenario.model_copy(update={"initial": Introduced()}))
        return start(seeded, edges)._replace(notes=(_NO_STATE,))
    state, system = found
    if isinstance(state, CycleState):
        (susceptible, infected, past), notes = _cycling(state, edges), []
    else:
        susceptible, infected, past = _steady(state, system, scenario.strength, edges)
        notes = [NO_CYCLE] if initial.origin == "cycle" else []
    nudge = np.minimum(initial.nudge, susceptible / (infected + TINY))
    return Start(np.maximum(susceptible - nudge * infected, 0), 0 * ones, past, 1 + nudge, tuple(notes))
