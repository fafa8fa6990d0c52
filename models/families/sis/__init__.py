"""The SIS model with seasons in transmission and recovery."""

from ...results import ON_THE_EDGE, Claim
from ...scenario.demography import remarks
from ..claims import counted, dies_out, judged, persists
from ..interface import Model
from .run import march
from .scenario import Sis
from .system import SolvedSis, system_of

_ONE_IN_A_MILLION = 1e-6


def _claims(solved: SolvedSis) -> list[Claim]:
    summary = solved.summary()
    r0, computed = summary.threshold.r0, counted(summary)
    attracts = None if r0 < 1 + ON_THE_EDGE else False
    for state in summary.states:
        if state.eigenvalue is None:
            computed, attracts = "one periodic solution; its Floquet exponent was not settled", None
        else:
            computed = f"one periodic solution, with leading Floquet exponent {state.eigenvalue.real:.3g} a year"
            attracts = state.eigenvalue.real < 0
    head = "There is one periodic solution, and it attracts", "R0 > 1", "Theorem 6.1"
    return [
        dies_out(summary, "Prop. 4"),
        persists(summary, "Prop. 2"),
        judged(*head, r0 > 1, f"R0 = {r0:.4g}", computed, attracts),
    ]


def _notes(solved: SolvedSis) -> list[str]:
    scenario = solved.scenario
    notes, threshold = remarks(scenario), solved.threshold()
    if threshold.r0 > 1 and not system_of(scenario.structure(), 0).equation.core.all():
        notes.append(
            "Some ages never infect some others, and Theorem 6.1 assumes that they all can. The periodic solution "
            "shown is the one reached when every age starts with some infection."
        )
    if threshold.growth_rate is None and (threshold.r0 > 0 or scenario.vertical):
        notes.append("The Floquet exponent of the infection-free state could not be found, and is left out.")
    states = solved.endemic()[0]
    if any(state.cycle and state.cycle[0] < _ONE_IN_A_MILLION < state.cycle[1] for state in states):
        notes.append(
            "In the low season there is less than one case in a million people. A real infection would probably "
            "die out there, unless it is brought in again."
        )
    return notes


SEASONAL = Model(
    name="sis-seasonal",
    title="SIS with seasons",
    about="Recovery gives no immunity, and transmission and recovery follow the seasons.",
    paper="Kuniya and Iannelli (2014), R0 and the global behavior of an age-structured SIS epidemic model with "
    "periodicity and vertical transmission",
    equations=(
        (
            r"\left(\frac{\partial}{\partial t} + \frac{\partial}{\partial a}\right) u = \lambda\,(1 - u) - \gamma\,u",
            "The infected share u of each age rises by infection and falls by recovery, which gives no immunity.",
        ),
        (
            r"\lambda(t,a) = \left(1 + A_\beta(a)\cos\frac{2\pi(t - t_\beta)}{T}\right)"
            r"\int_0^\omega \beta(a,b)\,\psi(b)\,u(t,b)\,db",
            "The force of infection adds up the infected of every age b, and swings by a share that depends on the age "
            "of who is exposed.",
        ),
        (
            r"\gamma(t,a) = \bar\gamma(a)\left(1 + A_\gamma(a)\cos\frac{2\pi(t - t_\gamma)}{T}\right)",
            "Recovery has its own swing and its own peak, with the same period T.",
        ),
        (
            r"u(t,0) = q \int_0^\omega \pi(a)\,u(t,a)\,da",
            "A share q of the children of infected parents are born infected; π is the age density of parents.",
        ),
    ),
    example="winter-infection",
    scenario=Sis,
    system=lambda structure, level, reach: system_of(structure, level),
    march=march,
    run_order=4,
    claims=_claims,
    notes=_notes,
    others=lambda solved: {"R0 of the yearly means": solved.linear().mean_r0(solved.scenario.strength)},
)
