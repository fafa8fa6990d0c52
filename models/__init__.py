"""Epidemics in populations with continuous age. The names below are the public API; submodules may change."""

from . import tables
from .analysis.compare import compare
from .analysis.endemic import summarise, with_r0
from .analysis.fitting import fit
from .analysis.regimes import regime_map
from .analysis.runs import simulate
from .analysis.sensitivity import elasticities
from .analysis.sweeps import branch
from .analysis.vaccination import critical_coverage, harm_by_coverage
from .catalogue import example
from .errors import BudgetError, InputError, SolverError
from .numerics.work import budget
from .scenario.base import Scenario
from .scenario.files import read_scenario
from .version import VERSION

__version__ = VERSION
__all__ = [
    "BudgetError",
    "InputError",
    "Scenario",
    "SolverError",
    "branch",
    "budget",
    "compare",
    "critical_coverage",
    "elasticities",
    "example",
    "fit",
    "harm_by_coverage",
    "read_scenario",
    "regime_map",
    "simulate",
    "summarise",
    "tables",
    "with_r0",
]
