"""An SIR run: that of its compartments, under the family's own names."""

from dataclasses import replace

from ...numerics.curves import Array
from ...results import Run
from ..compartments import run
from .system import SolvedSir
from .translation import as_compartments


def _named(values: dict[str, Array]) -> dict[str, Array]:
    summed = {name: each for name, each in values.items() if name not in ("S", "I", "R", "V")}
    return summed | {"immune": values["R"] + values["V"], "recovered": values["R"], "vaccinated": values["V"]}


def march(solved: SolvedSir, times: Array, level: int) -> Run:
    """The run with totals at `times`. Second order: each level halves the age cells."""
    found = run.march(solved, times, level, as_compartments(solved.scenario))
    return replace(found, surfaces=_named(found.surfaces), totals=_named(found.totals))
