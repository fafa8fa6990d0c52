"""HIV among men who have sex with men, by age and by time since infection."""

from ..interface import Model
from . import theory
from .dynamics import HivDynamics
from .run import march
from .scenario import Hiv
from .system import HivSystem, SolvedHiv

_AGEING = r"\left(\frac{\partial}{\partial t} + \frac{\partial}{\partial a}\right)"
_LASTING = r"\left(\frac{\partial}{\partial t} + \frac{\partial}{\partial \tau}\right)"


def _notes(solved: SolvedHiv) -> list[str]:
    scenario = solved.scenario
    return [
        f"The population is men who have sex with men, aged {scenario.min_age:g} to {scenario.max_age:g}. The same "
        "number join each year, so it shrinks as men develop AIDS.",
        "Prevalence is the share living with HIV among men who do not have AIDS. The model has no treatment, and "
        "men with AIDS take no new partners.",
    ]


def _others(solved: SolvedHiv) -> dict[str, float]:
    lowest = solved.branch().lowest_r0()
    return {} if lowest is None else {"R0 below which it cannot persist": lowest}


HIV = Model(
    name="hiv",
    title="HIV",
    about="HIV among men who have sex with men, by age and by time since infection.",
    paper="Inaba (2006), Endemic threshold results in an age-duration-structured population model for HIV infection",
    equations=(
        (
            _AGEING + r" S = -(\mu(a) + \lambda)\,S, \quad S(t, a_0) = B",
            "Men join at the age of entry, B a year and all susceptible. They leave by death or by infection.",
        ),
        (
            _LASTING + r" I = -(\mu(a+\tau) + \gamma(\tau;a))\,I, \quad I(t,0;a) = \lambda(t,a)\,S(t,a)",
            "Men who acquired HIV at age a, τ years ago, develop AIDS at the rate γ.",
        ),
        (
            _LASTING + r" A = -(\mu(a+\tau) + \delta(\tau))\,A, \quad "
            r"A(t,0;a) = \int \gamma(\tau;a-\tau)\,I(t,\tau;a-\tau)\,d\tau",
            "Men who developed AIDS at age a, τ years ago, die at the further rate δ. They take no new partners.",
        ),
        (
            r"\lambda(t,a) = \frac{C(P)}{P} \iint \beta(a,b)\,v(\tau)\,I(t,\tau;b-\tau)\,d\tau\,db",
            "Each man takes C(P) partners a year among the P men without AIDS; v is infectivity by time since "
            "infection.",
        ),
    ),
    example="hiv-persisting",
    scenario=Hiv,
    system=HivSystem,
    march=march,
    claims=theory.claims,
    strength_means="the chance of infection per partner",
    notes=_notes,
    others=_others,
    dynamics=HivDynamics,
)
