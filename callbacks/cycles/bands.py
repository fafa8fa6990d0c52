"""The diagram's layer of cycles. It fills in by short steps, and the browser carries the work between them.

Against strength the cycles are continued as branches. Against anything else, and at the scenario itself, what
attracts is found at single values.
"""

import hashlib
import json
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from ... import models
from ...layouts.figures.common import Figure
from ...layouts.figures.cycles import overlaid
from ...models import InputError, Scenario, SolverError
from ...models.analysis.bifurcation.cycle_branches import CycleBranches, resume, visible_hopfs
from ...models.analysis.bifurcation.regimes import at_point
from ...models.analysis.cycles.search import Swing, swings
from ...models.results import Branch
from ...models.scenario.base import STRENGTH
from ..wiring import Step

_VALUES = 17  # of a parameter other than the strength
_SECONDS = 3.5  # for one step, which leaves time to draw what there is
_SWINGS = TypeAdapter(list[Swing])


def _name(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _expected(branch: Branch) -> bool:
    """Under a season, or where some endemic state has lost its stability over a stretch that can be seen."""
    unstable = any((arc.stable == 0).any() for arc in branch.arcs if not arc.label)
    hopfs = visible_hopfs(branch.special, branch.span)
    return bool(branch.scenario.averaged or hopfs or (unstable and not branch.special))


def _swings_at(branch: Branch, value: float) -> list[Swing]:
    scenario = branch.scenario.bare()
    with models.budget(_SECONDS):
        if value == branch.current:
            return swings(scenario, thorough=True)
        return swings(at_point(scenario, [branch.parameter], [value]))


def _single_values(branch: Branch, carried: Any, work: bool) -> tuple[list[tuple[float, Swing]], dict[str, Any], int]:
    """The swings known so far, what to carry, and how many values are left. A value that failed is carried as None."""
    values = [branch.current, *(() if branch.parameter == STRENGTH else np.linspace(*branch.span, _VALUES).tolist())]
    data = branch.scenario.bare().to_dict()
    found, carry, left = [], {}, 0
    for value in values:
        key = _name(data, branch.parameter, value)
        if isinstance(carried, dict) and key in carried:
            carry[key] = carried[key]
        elif work:
            work = False
            try:
                carry[key] = _SWINGS.dump_python(_swings_at(branch, value), mode="json")
            except (InputError, SolverError):
                carry[key] = None
        else:
            left += 1
        try:
            found += [(value, swing) for swing in _SWINGS.validate_python(carry.get(key) or [])]
        except ValidationError:  # what the browser carried was damaged
            del carry[key]
            left += 1
    return found, carry, left


def _branches(scenario: Scenario, carry: dict[str, Any], work: bool) -> tuple[CycleBranches, dict[str, Any], float]:
    if isinstance(failed := carry.get("failed"), str):
        return CycleBranches(warnings=(f"The cycles were not followed along the axis. {failed}",)), carry, 1.0
    try:
        with models.budget(_SECONDS):
            found, progress, done = resume(scenario, carry.get("progress"), work)
    except SolverError as error:
        return _branches(scenario, {"failed": str(error)}, False)
    return found, {"progress": progress}, done


def layer(figure: Figure, branch: Branch, scenario: Scenario, carry: dict[str, Any], work: bool) -> Step:
    """Draws the cycles that `carry` has, and with `work` finds a few more."""
    if figure["layout"]["meta"]["measure"] != "prevalence":
        return Step(figure, carry, 1)
    if not _expected(branch):
        return Step(figure, {}, 1)
    name = _name(scenario.structure().to_dict(), branch.parameter, branch.span)
    single, values, left = _single_values(branch, carry.get("values"), work)
    idle = not values.keys() - (carry["values"] if isinstance(carry.get("values"), dict) else {}).keys()
    earlier = carry.get(name)
    found, carried, done = _branches(scenario, earlier if isinstance(earlier, dict) else {}, work and idle)
    if left:
        done = min(done, 1 - left / (_VALUES + 1))
    drawn = overlaid(figure, branch, found, single, done)
    if failures := sum(value is None for value in values.values()):
        drawn["warnings"].append(f"The cycles were not found at {failures} of the diagram's values.")
    return Step(drawn, {name: carried, "values": values}, done)
