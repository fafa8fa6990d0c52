"""Epidemics in populations with continuous age. The names below are the public API; submodules may change."""

from .analysis import simulate, summarise, with_r0
from .catalogue import example
from .compare import compare
from .errors import BudgetError, InputError, SolverError
from .reading import read_scenario
from .regimes import regime_map
from .scenario import Scenario
from .sensitivity import elasticities
from .sir.serology import fit
from .solver.work import budget
from .sweeps import branch
from .vaccination import critical_coverage, harm_by_coverage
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
    "with_r0",
]
