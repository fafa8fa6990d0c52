"""Epidemics in populations with continuous age. The names below are the public API; submodules may change."""

from importlib import import_module
from types import ModuleType

from .. import __version__ as __version__
from .analysis.bifurcation.cycle_branches import cycle_branches
from .analysis.bifurcation.regimes import regime_map
from .analysis.bifurcation.sweeps import branch
from .analysis.compare import compare
from .analysis.cycles.search import cycles
from .analysis.endemic import summarise, with_r0
from .analysis.fitting.fit import fit
from .analysis.outbreaks import outbreak
from .analysis.runs import simulate
from .analysis.sensitivity import elasticities
from .analysis.uncertainty import uncertainty
from .analysis.vaccination import critical_coverage, harm_by_coverage
from .catalogue import example
from .errors import BudgetError, InputError, SolverError
from .numerics.work import budget
from .scenario.base import Scenario
from .scenario.files import read_scenario

__all__ = [
    "BudgetError",
    "InputError",
    "Scenario",
    "SolverError",
    "branch",
    "budget",
    "compare",
    "critical_coverage",
    "cycle_branches",
    "cycles",
    "elasticities",
    "example",
    "fit",
    "harm_by_coverage",
    "outbreak",
    "read_scenario",
    "regime_map",
    "simulate",
    "summarise",
    "uncertainty",
    "with_r0",
]


def __getattr__(name: str) -> ModuleType:
    """`models.tables` loads on first use, since most programs read no table."""
    if name == "tables":
        return import_module(".tables", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
