"""The SIR family: plain, with infection at birth, and with an outside source."""

from dataclasses import replace

from ...scenario.demography import remarks
from ..compartments import routes, without_source
from ..compartments.dynamics import CompartmentDynamics
from ..interface import Model
from . import theory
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


SIR: Model[Sir, SirSystem] = Model(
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
    claims=theory.plain,
    notes=lambda solved: remarks(solved.scenario),
    others=routes,
    dynamics=CompartmentDynamics,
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
    comparisons=without_source,
)
