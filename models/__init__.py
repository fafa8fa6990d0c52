"""Epidemics in populations with continuous age. The names below are the public API; submodules may change."""

from .analysis import simulate, summarise, with_r0
from .catalogue import example
from .errors import BudgetError, InputError, SolverError
from .reading import read_scenario
from .scenario import Scenario
from .solver.work import budget
from .sweeps import branch
from .version import VERSION

__version__ = VERSION
__all__ = [
    "BudgetError",
    "InputError",
    "Scenario",
    "SolverError",
    "branch",
    "budget",
    "example",
    "read_scenario",
    "simulate",
    "summarise",
    "with_r0",
]
