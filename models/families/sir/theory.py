"""What the three SIR papers prove, evaluated for a scenario."""

import math

import numpy as np
from scipy.special import exprel, logsumexp

from ...numerics.curves import Array
from ...numerics.mesh import scan
from ...numerics.rounding import ROUNDING, TINY
from ...results import Claim, State, Summary
from ..claims import PLAIN_LOGARITHM, counted, dies_out, from_logarithm, inapplicable, judged, persists, stability_of
from ..compartments.rates import Rates
from .system import SolvedSir

_STABLE = "The endemic state is stable"
_PARTS, _FINE_PARTS = 8, 16  # of each element, for a smooth integrand and for one with kinks
_AGES, _AGES_INFECTED = 400, 300  # about as many are searched for the least margin: σ, and a
_JUST_BEFORE = 1e-10  # years before an edge, for the value on its younger side


def log_infected_at_end(solved: SolvedSir, state: State) -> float:
    """log i*(ω) without vaccination, in logarithms throughout: e^(−γω) underflows for any short infection."""
    scenario, system = solved.scenario, solved.endemic(thorough=True)[1]
    age = system.at.mesh.divided(_PARTS).edges
    force = np.maximum.accumulate(system.lifetime_force(state, scenario.strength, age))
    healed = scenario.curve("recovery").integral(age)
    born = system.newborn(state, scenario.strength)
    exponent = healed - force
    with np.errstate(divide="ignore"):
        pieces = np.log(np.diff(force) * exprel(-np.abs(np.diff(exponent)))) + np.maximum(exponent[:-1], exponent[1:])
        return float(logsumexp(np.append(pieces + np.log1p(-born), np.log(born))) - healed[-1])


def _few_old_cases(summary: Summary, solved: SolvedSir, head: tuple[str, str, str]) -> list[Claim]:
    scenario = solved.scenario
    bound = -float(scenario.curve("recovery").integral(scenario.max_age))
    claims = []
    for state in summary.states:
        left = log_infected_at_end(solved, state)
        evidence = f"i*(ω) = {from_logarithm(left)}, against {from_logarithm(bound)}"
        claims.append(judged(*head, left < bound, evidence, stability_of(state), state.stable))
    return claims or [inapplicable(*head, "There is no endemic state.", counted(summary))]


def concavity_margin(rates: Rates, edges: Array, recovery: float) -> float:
    """The least of β(a,σ)ψ(σ) − γ ∫ β(a,b)ψ(b) e^(−γ(b−σ)) db over a and σ, as a share of the largest βψ."""
    age = np.unique(np.concatenate([np.linspace(0, rates.end, _AGES), edges, edges[1:] - _JUST_BEFORE]))
    age = age[age < rates.end]
    spread = rates.beta(age[:: 1 + len(age) // _AGES_INFECTED], age).T * rates.people.density(age)[:, None]
    # Exact for βψ linear between the ages, so the test is as sharp for a fast recovery as for a slow one.
    decay = recovery * np.diff(age)
    far = exprel(-decay) - np.exp(-decay)
    near = -np.expm1(-decay) - far
    added = near[:, None] * spread[:-1] + far[:, None] * spread[1:]
    later = scan(np.exp(-decay)[::-1].copy(), added[::-1].copy(), np.zeros(spread.shape[1]))[::-1]
    return float((spread - later).min() / (spread.max() or 1))


def plain(solved: SolvedSir) -> list[Claim]:
    scenario, summary, rates = solved.scenario, solved.summary(), solved.linear(0).rates
    claims = [dies_out(summary, "Prop. 5.11"), persists(summary, "Prop. 4.6")]
    unique = "The endemic state is unique", "proportionate mixing, or inequality (4.11)", "Remark 4.11, Prop. 4.10"
    stable = _STABLE, "i*(ω) < exp(−γω)", "(5.17)"
    recovery = scenario.curve("recovery").level(0, rates.end)
    if recovery is None or scenario.vaccinates:
        reason = "The paper has one recovery rate for all ages, and no vaccination."
        return [*claims, *(inapplicable(*head, reason, counted(summary)) for head in (unique, stable))]
    if rates.mixing.separable:
        holds, evidence = True, "Mixing is proportionate."
    else:
        margin = concavity_margin(rates, solved.linear(0).at.mesh.edges, recovery)
        holds = margin > -ROUNDING
        least = "is never negative" if holds else f"falls to {margin:.2g} × max βψ"
        evidence = f"Mixing is not proportionate; the left side of (4.11) {least}."
    claims.append(judged(*unique, holds, evidence, counted(summary), len(summary.states) <= 1))
    return claims + _few_old_cases(summary, solved, stable)


def vertical(solved: SolvedSir) -> list[Claim]:
    scenario, summary, system = solved.scenario, solved.summary(), solved.endemic(thorough=True)[1]
    forward, direction = ("The bifurcation is forward", "always", "Prop. 5.3"), system.direction()
    claims = [dies_out(summary, "Prop. 4.7"), persists(summary, "Prop. 5.1")]
    if direction == "none":
        claims.append(inapplicable(*forward, f"No strength gives {summary.scenario.r_symbol} = 1.", "no bifurcation"))
    else:
        claims.append(judged(*forward, True, "There is no condition to meet.", direction, direction == "forward"))
    stable = _STABLE, "κ = 1 − (1 − exp(−∫λ*)) exp(∫|θ − γ|) > 0", "(6.14)"
    edges = system.at.mesh.divided(_FINE_PARTS).edges
    gap = float(
        np.abs(
            np.diff(scenario.curve("vaccination").integral(edges) - scenario.curve("recovery").integral(edges))
        ).sum()
    )
    for state in summary.states:
        force = float(system.lifetime_force(state, scenario.strength, np.array([scenario.max_age]))[0])
        product = math.log(-math.expm1(-force) or TINY) + gap
        kappa = f"{-math.expm1(product):.3g}" if product < PLAIN_LOGARITHM else f"−{from_logarithm(product)}"
        claims.append(judged(*stable, product < 0, f"κ = {kappa}", stability_of(state), state.stable))
    return (
        claims if summary.states else [*claims, inapplicable(*stable, "There is no endemic state.", counted(summary))]
    )


def external(solved: SolvedSir) -> list[Claim]:
    scenario, summary, rates = solved.scenario, solved.summary(), solved.linear(0).rates
    exists = "An endemic state exists at any R0", "always", "Theorem 2.1"
    unique = "The endemic state is unique", "q = 0", "Theorem 2.2"
    stable = _STABLE, "i*(ω) < Γ(ω)", "Theorem 3.1"
    claims = [dies_out(summary, "Inaba (2006), Prop. 4.7"), persists(summary, "Inaba (2006), Prop. 5.1")]
    if not (summary.outside_source and rates.mixing.separable and not scenario.vaccinates):
        reason = "The paper has an outside source, proportionate mixing and no vaccination."
        return [*claims, *(inapplicable(*head, reason, counted(summary)) for head in (exists, unique, stable))]
    born = scenario.born_infected
    return [
        *claims,
        judged(*exists, True, "There is an outside source.", counted(summary), bool(summary.states)),
        judged(*unique, born == 0, f"q = {born:g}", counted(summary), len(summary.states) == 1),
        *_few_old_cases(summary, solved, stable),
    ]
