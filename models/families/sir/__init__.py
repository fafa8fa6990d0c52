"""The SIR family: plain, with infection at birth, and with an outside source."""

from dataclasses import replace

from ...analysis import systems
from ...scenario.base import Scenario
from ...scenario.demography import remarks
from ..interface import Model
from . import charts, theory
from .run import march
from .scenario import Sir, SirExternal, SirVertical
from .system import SirSystem

_D = r"\left(\frac{\partial}{\partial t} + \frac{\partial}{\partial a}\right)"
_FORCE = r"\lambda(t,a) = \int_0^\omega \beta(a,b)\,\psi(b)\,i(t,b)\,db"
_FORCE_WORDS = "The force of infection adds up the infected of every age b, weighted by the population's age density ψ"
_FLOWS = (
    (_D + r" s = -(\lambda + \theta)\,s", "The susceptible share of each age falls by infection and by vaccination."),
    (
        _D + r" i = \lambda s - \gamma\,i",
        "The infected share rises by infection and falls by recovery, which is for life.",
    ),
)
_BIRTHS = (
    r"i(t,0) = q \int_0^\omega \pi(a)\,i(t,a)\,da, \quad s(t,0) = 1 - i(t,0)",
    "A share q of the children of infected parents are born infected; π is the age density of parents.",
)


def _others(scenario: Sir) -> dict[str, float]:
    numbers = charts.routes(scenario) if scenario.born_infected else {}
    if scenario.curve("vaccination").integral(scenario.max_age) > 0:
        numbers["R0 without vaccination"] = charts.linear(scenario.model_copy(update={"vaccination": 0.0})).r0(
            scenario.strength
        )
    return numbers


def _without_source(scenario: Sir) -> dict[str, Scenario]:
    if not systems.linear_system(scenario).outside_source:
        return {}
    return {"Without the outside source": scenario.model_copy(update={"external": 0.0})}


SIR = Model(
    name="sir",
    title="SIR",
    about="Infection, then immunity for life.",
    paper="Inaba (1990), Threshold and stability results for an age-structured epidemic model",
    equations=(
        *_FLOWS,
        (_FORCE, f"{_FORCE_WORDS}."),
        (r"s(t,0) = 1, \quad i(t,0) = 0", "Everyone is born susceptible."),
    ),
    example="measles-uk",
    scenario=Sir,
    system=SirSystem,
    march=march,
    charts={"age": charts.by_age, "kernel": charts.kernel},
    claims=theory.plain,
    notes=remarks,
    others=_others,
)

VERTICAL = replace(
    SIR,
    name="sir-vertical",
    title="SIR, mother to child",
    about="Infection also passes to newborns, in a population that grows or shrinks.",
    paper="Inaba (2006), Mathematical analysis of an age-structured SIR epidemic model with vertical transmission",
    equations=(
        *SIR.equations[:3],
        _BIRTHS,
        (
            r"\psi(a) \propto e^{-ra}\ell(a), \quad \int_0^\omega e^{-ra} f(a)\,\ell(a)\,da = 1",
            "Fertility f and survival ℓ set the growth rate r, and with it the age density.",
        ),
    ),
    example="hepatitis-b-nigeria",
    scenario=SirVertical,
    charts={**SIR.charts, "theory": charts.against_growth},
    claims=theory.vertical,
)

EXTERNAL = replace(
    SIR,
    name="sir-external",
    title="SIR, outside source",
    about="Animals or the environment infect people too, so there is no threshold.",
    paper="Cha, Local stability of endemic states for an epidemic model with external force of infection",
    equations=(*_FLOWS, (_FORCE + " + g(a)", f"{_FORCE_WORDS}, and the outside source g."), _BIRTHS),
    example="spillover",
    scenario=SirExternal,
    claims=theory.external,
    comparisons=_without_source,
)
