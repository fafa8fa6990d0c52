"""Lessons. The options "lesson.key", ".step" and ".guess" say where the student is; assets/views/stage.js shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..layouts.blocks import Block
from ..layouts.lessons import formulas, library, panel
from ..layouts.lessons.library import Lesson, Step
from ..layouts.parts import Tab, Tool
from ..models import InputError, SolverError
from ..models.analysis.lesson_numbers import Absent, Quoted
from .wiring import Refusal, Request, Updates, explain, view


@dataclass(frozen=True)
class Place:
    key: str
    lesson: Lesson
    number: int  # counted from 1

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    @property
    def start(self) -> Quoted:
        return _quoted(self.lesson.start(self.step))


_quoted = lru_cache(maxsize=4)(Quoted)  # a step's start is quoted again after each move


def listing(tabs: Sequence[str]) -> list[Block]:
    lessons, faults = {}, library.folder_faults()
    for key, file in library.files().items():
        try:
            lessons[key] = library.read(file, tabs)
        except InputError as error:
            faults.append(str(error))
    return panel.listing(lessons, faults)


def _place(request: Request, tabs: Sequence[str]) -> Place:
    files, key, number = library.files(), request.data.get("key"), request.data.get("step")
    if not isinstance(key, str) or key not in files:
        raise InputError("This server has no such lesson. Choose one under Lessons.")
    lesson = library.read(files[key], tabs)
    if not isinstance(number, int) or not 1 <= number <= len(lesson.steps):
        raise InputError(f"This lesson has steps 1 to {len(lesson.steps)}. Start it again under Lessons.")
    return Place(key, lesson, number)


def _filled(text: str, before: Quoted, now: Quoted) -> str:
    try:
        return formulas.template(text)(before, now)
    except Absent:
        raise InputError("The lesson quotes a number that this scenario does not have. Tell its author.") from None


def judged(step: Step, before: Quoted, now: Quoted) -> tuple[panel.State, str]:
    """The explanation is given only for a scenario of which all its checks hold, so it is never wrong on screen."""
    if now.scenario == before.scenario:
        return "unmoved", ""
    if library.apart_from(now.scenario, step.move) != library.apart_from(before.scenario, step.move):
        return "elsewhere", ""
    failed = next((text for text in step.checks if not formulas.check(text)(before, now)), None)
    if failed is None:
        return "explained", _filled(step.explain, before, now)
    if now.scenario == library.changed(before.scenario, step.move):
        raise InputError(f'The solver does not bear this step out: "{failed}" is false. Tell the lesson\'s author.')
    return "short", ""


def _after_the_guess(place: Place, guess: int, request: Request) -> tuple[str, tuple[list[Block], list[Block]]]:
    step, start = place.step, place.start
    guessed = step.choices[guess - 1] if 1 <= guess <= len(step.choices) else None
    try:
        state, text = judged(step, start, Quoted(request.scenario()))
    except (InputError, SolverError) as error:
        state, text = "failed", explain(error)
    if state == "explained":
        return "explain", panel.explanation(place.key, place.lesson, place.number, guessed, text)
    moved = library.changed(start.scenario, step.move).to_dict()
    return "do", panel.task(place.key, place.number, guessed, _filled(step.do, start, start), state, text, moved)


def _opening(place: Place, keep: bool) -> dict[str, Any]:
    """The edit that sets the stage. With `keep` the scenario and the guess stay, as after a reload."""
    step = place.step
    stage = {"controls": [step.control], "look": step.look, "view": step.view, "place": [place.key, place.number]}
    options = {"lesson.opening": None, "stage.lesson": stage}
    if keep:
        return {"options": options}
    return {"open": place.start.scenario.to_dict(), "options": options | {"lesson.guess": None}}


def shown(request: Request, tabs: Sequence[str]) -> Updates:
    place, guess, opening = _place(request, tabs), request.data.get("guess"), request.data.get("opening")
    if isinstance(guess, int) and opening != "start":
        stage, (text, buttons) = _after_the_guess(place, guess, request)
    else:
        stage, (text, buttons) = "ask", panel.question(place.step, _filled(place.step.ask, place.start, place.start))
    updates: Updates = {
        "lesson-head": {"children": panel.head(place.key, place.lesson, place.number)},
        "lesson": {"data-stage": stage},
        "lesson-text": {"children": text},
        "lesson-buttons": {"children": buttons},
    }
    return updates | ({"edit": {"data": _opening(place, opening == "keep")}} if opening else {})


def _refuse(error: Refusal, request: Request) -> Updates:
    return {"edit": {"data": {"options": panel.LEAVE, "toast": f"The lesson was not opened. {explain(error)}"}}}


def tool(tabs: Sequence[Tab]) -> Tool:
    """The lessons for a page with these tabs. Call it once, as it registers the callbacks."""
    ids = [tab.id for tab in tabs]

    @view("lessons", when={"dialog.lessons": True})
    def list_them(request: Request) -> Updates:
        return {"lesson-list": {"children": listing(ids)}}

    @view("lesson", options=["lesson"], when={"lesson.key": True}, without=["pinned"], dims=["lesson"], errors=_refuse)
    def follow(request: Request) -> Updates:
        return shown(request, ids)

    return Tool("lessons", "Lessons", panel.DIALOG, "xl", {"above-panel": panel.HEAD, "below-panel": panel.BODY})
