"""The diagram's layer of pinned scenarios. Each branch is found once and then carried, so a drag never solves it."""

import hashlib
import json
import math
from typing import Any, NamedTuple

from ... import models
from ...layouts.figures.common import Figure
from ...layouts.questions import pins
from ...layouts.questions.pinned_branches import Outline, outline, overlaid
from ...models import InputError, Scenario, SolverError
from ...models.analysis.compare import strength_meaning
from ...models.analysis.parameters.descriptions import counterpart
from ...models.analysis.parameters.variable import parameters
from ...models.results import Branch
from ...models.scenario.base import STRENGTH
from ..wiring import Step, explain

PIN_SECONDS = 3.0  # the work that one pin's branch may have


class Question(NamedTuple):
    """One pin along the diagram's axis. `path` is the pin's own for that parameter, or None if it has none."""

    pinned: Scenario
    path: str | None
    label: str
    ends: tuple[float, float]
    r0_axis: bool

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps([self.pinned.to_dict(), *self[1:]]).encode()).hexdigest()[:16]


def _question(figure: Figure, branch: Branch, pinned: Scenario) -> Question:
    scenario, r0_axis = branch.scenario, bool(figure["layout"]["meta"].get("r0_axis"))
    if branch.parameter != STRENGTH:
        return Question(
            pinned.bare(), counterpart(scenario, branch.parameter, pinned), branch.label, branch.span, False
        )
    # This range follows most edits a little; a rounder one is asked for far less often.
    end = 2.0 ** math.ceil(math.log2(figure["layout"]["xaxis"]["range"][1]))
    comparable = r0_axis or strength_meaning(scenario) == strength_meaning(pinned)
    return Question(pinned.bare(), STRENGTH if comparable else None, "", (0, end), r0_axis)


def _solved(question: Question) -> Outline:
    pinned, path, label, (start, end), r0_axis = question
    if path is None and not label:
        return {"missing": "Strength means something else in its model or its mixing."}
    varied = parameters(pinned).get(path or "")
    if varied is None or (label and varied.label != label):
        return {"missing": "It has no such parameter."}
    try:
        with models.budget(PIN_SECONDS):
            end = models.with_r0(pinned, end, unvaccinated=True).strength if r0_axis else end
            branch = models.branch(pinned.replace({"sweep": {"parameter": path, "from": start, "to": end}}))
            return outline(branch, models.summarise(pinned, eigenvalues=False).states, r0_axis)
    except (InputError, SolverError) as error:
        return {"missing": explain(error)}


def layer(figure: Figure, branch: Branch, scenario: Scenario, carry: dict[str, Any], work: bool) -> Step:
    """Draws the outlines that `carry` has, and with `work` finds one more."""
    if not scenario.pinned:
        return Step(figure, {}, 1)
    questions = [_question(figure, branch, pinned) for pinned in scenario.pinned]
    keys = [question.fingerprint for question in questions]
    found = {key: carry[key] for key in keys if key in carry}
    lacking = [(key, question) for key, question in zip(keys, questions, strict=True) if key not in found]
    for key, question in lacking[: int(work)]:
        found[key] = _solved(question)
    try:
        drawn = overlaid(figure, pins.names(scenario), [found.get(key) for key in keys])
    except (ArithmeticError, LookupError, TypeError, ValueError):  # what the browser carried was damaged
        return Step(figure, {}, 0)
    return Step(drawn, found, len(found) / len(set(keys)))
