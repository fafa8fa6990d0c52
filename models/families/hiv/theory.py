"""What the HIV paper proves, evaluated for a scenario."""

from ...errors import BudgetError, SolverError
from ...results import Claim, State, Summary
from ..claims import counted, inapplicable, judged, persists, verdict
from .system import HivSystem, SolvedHiv

_NO_THRESHOLD = "No strength gives R0 = 1."


def _dies_out(summary: Summary, system: HivSystem) -> Claim:
    head = "The infection dies out from any start", "R0 < α = (C(P₀)/P₀) / sup C(x)/x", "Prop. 4.7"
    if system.rates.scarcity == 0:
        return inapplicable(*head, "With a constant C, C(x)/x has no upper bound.", counted(summary))
    bound, r0 = 1 - system.rates.crowding(1), summary.threshold.r0
    return judged(*head, r0 < bound, f"R0 = {r0:.4g}, α = {bound:.4g}", counted(summary), not summary.states)


def _directions(solved: SolvedHiv, system: HivSystem) -> list[Claim]:
    source = "(5.7), (5.14)" if system.rates.mixing.separable else "(5.7), Prop. 5.1"
    backward, forward = (
        ("The bifurcation is backward", "τ₁ < 0", source),
        ("The bifurcation is forward", "τ₁ > 0", source),
    )
    mass_action = forward[0], "partners in proportion to the population (mass action)", "Cor. 5.2"
    if system.critical is None:
        return [inapplicable(*head, _NO_THRESHOLD, "no bifurcation") for head in (backward, forward, mass_action)]
    depletion, shrinking = system.bifurcation_terms()
    evidence = (
        f"τ₁ = {depletion - shrinking:.3g}: {depletion:.3g} from the loss of susceptibles, "
        f"less {shrinking:.3g} from the shrinking population"
    )
    traced, law = solved.branch().traced_direction(), solved.scenario.partners.law
    computed = f"the branch sets out {traced}"
    return [
        judged(*backward, depletion < shrinking, evidence, computed, traced == "backward"),
        judged(*forward, depletion > shrinking, evidence, computed, traced == "forward"),
        judged(*mass_action, law == "mass-action", f"The partner law is {law}.", computed, traced == "forward"),
    ]


def _small_state(solved: SolvedHiv) -> State | None:
    try:
        return solved.branch().state_near_threshold()
    except BudgetError:
        raise
    except SolverError:
        return None


def _exchange(solved: SolvedHiv, system: HivSystem) -> Claim:
    head = "Near R0 = 1 the small endemic state is stable if forward, unstable if backward", "proportionate mixing"
    if system.critical is None:
        return inapplicable(*head, "Prop. 6.3", _NO_THRESHOLD, "no bifurcation")
    direction, state = system.direction(), _small_state(solved)
    # That state is at another strength than the scenario's, so its prevalence would be mistaken for one of its own.
    computed = f"at a strength just beside R0 = 1, the small state is {verdict(state)}" if state else verdict(None)
    if not system.rates.mixing.separable:
        return inapplicable(*head, "Prop. 6.3", "Mixing is not proportionate.", computed)
    so = state.stable == (direction == "forward") if state else None
    return judged(*head, "Prop. 6.3", True, f"Mixing is proportionate; the bifurcation is {direction}.", computed, so)


def claims(solved: SolvedHiv) -> list[Claim]:
    summary, system = solved.summary(), solved.linear()
    return [
        _dies_out(summary, system),
        persists(summary, "Prop. 4.5"),
        *_directions(solved, system),
        _exchange(solved, system),
    ]
