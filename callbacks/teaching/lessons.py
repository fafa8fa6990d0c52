"""The lanes behind assets/views/lesson.js: the list, a step, and its explanation for the scenario on screen."""

from typing import Any

from dash import html

from ...layouts.parts import Tool
from ...models import InputError, Scenario
from ...models.scenario.base import STRENGTH
from ..lanes import Request, lane
from . import formulas, library
from .library import Lesson, Step
from .measures import Absent, Solved

_INTRODUCTION = "Each step asks you to predict, then to move one control. Start with the first if this is new to you."
TOOL = Tool("lessons", "Lessons", [html.P(_INTRODUCTION, className="lead"), html.Div(id="lesson-list")], "xl")


@lane("lessons")
def lessons(request: Request) -> dict[str, Any]:
    listed, faults = [], library.folder_faults()
    for key, file in library.files().items():
        try:
            lesson = library.read(file)
            listed.append({"key": key, "name": lesson.name, "about": lesson.about, "steps": len(lesson.steps)})
        except InputError as error:
            faults.append(str(error))
    return {"lessons": listed, "faults": faults}


def _asked_for(request: Request) -> tuple[Lesson, Step]:
    files, key, number = library.files(), request.data.get("lesson"), request.data.get("step")
    if not isinstance(key, str) or key not in files:
        raise InputError("This server has no such lesson. Choose one under Lessons.")
    lesson = library.read(files[key])
    if not isinstance(number, int) or not 1 <= number <= len(lesson.steps):
        raise InputError(f"This lesson has steps 1 to {len(lesson.steps)}. Start it again under Lessons.")
    return lesson, lesson.steps[number - 1]


def _filled(text: str, before: Solved, now: Solved) -> str:
    try:
        return formulas.template(text)(before, now)
    except Absent:
        raise InputError("The lesson quotes a number that this scenario does not have. Tell its author.") from None


@lane("step")
def step(request: Request) -> dict[str, Any]:
    lesson, step = _asked_for(request)
    start = Solved(lesson.start(step))
    return step.model_dump(include={"name", "control", "look", "view", "choices", "answer"}) | {
        "lesson": lesson.name,
        "names": [each.name for each in lesson.steps],
        "ask": _filled(step.ask, start, start),
        "do": _filled(step.do, start, start),
        "start": start.scenario.to_dict(),
        "moved": library.changed(start.scenario, step.move).to_dict(),
    }


def _apart_from(scenario: Scenario, move: dict[str, Any]) -> dict[str, Any]:
    """What the move should leave as it was."""
    data = scenario.to_dict()
    for path in ("name", "pinned", "survey", "sweep", *(STRENGTH if path == "r0" else path for path in move)):
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node: Any = data
        try:
            for parent in parents:
                node = node[parent]
            node[last] = None
        except (LookupError, TypeError):
            continue
    return data


@lane("explain")
def explain(request: Request) -> dict[str, Any]:
    """The explanation is given only for a scenario of which all its checks hold, so it is never wrong on screen."""
    lesson, step = _asked_for(request)
    before, now = Solved(lesson.start(step)), Solved(request.scenario())
    if now.scenario == before.scenario:
        return {"state": "unmoved"}
    if _apart_from(now.scenario, step.move) != _apart_from(before.scenario, step.move):
        return {"state": "elsewhere"}
    failed = next((text for text in step.checks if not formulas.check(text)(before, now)), None)
    if failed is None:
        return {"state": "explained", "text": _filled(step.explain, before, now)}
    if now.scenario == library.changed(before.scenario, step.move):
        raise InputError(f'The solver does not bear this step out: "{failed}" is false. Tell the lesson\'s author.')
    return {"state": "short"}
