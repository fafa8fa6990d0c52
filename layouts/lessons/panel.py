"""A lesson on the page. A step goes from a prediction, through a move, to an explanation of the scenario on screen."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal
from urllib.parse import urlencode

from dash import html

from .. import blocks
from ..blocks import Block, attributes
from .library import Lesson, Step

State = Literal["unmoved", "elsewhere", "short", "explained", "failed"]

_INTRODUCTION = "Each step asks you to predict, then to move one control. Start with the first if this is new to you."
_NUDGES = {
    "short": "Not there yet. The explanation comes once it is true of the scenario on screen.",
    "elsewhere": "Something else has changed too, so the explanation might not be true of this scenario.",
}
LEAVE = {"lesson.key": None}

DIALOG = [html.P(_INTRODUCTION, className="lead"), html.Div(id="lesson-list")]
HEAD = html.Nav(id="lesson-head", **attributes(aria_label="Steps of the lesson"))
BODY = html.Section(
    [html.Div(id="lesson-text", tabIndex=0, **attributes(aria_live="polite")), html.Div(id="lesson-buttons")],
    id="lesson",
    **attributes(aria_label="Lesson"),
)


def _going(key: str, number: int) -> dict[str, Any]:
    return {"lesson.key": key, "lesson.step": number, "lesson.opening": "start", "dialog.lessons": False}


def _button(label: Block, class_name: str, edit: Mapping[str, Any], **more: Any) -> html.Button:
    return html.Button(label, type="button", className=class_name, **attributes(data_edit=json.dumps(edit), **more))


def _link(children: Block, key: str, number: int, **more: Any) -> html.A:
    """A real link, so that it can be copied. A plain click stays on the page."""
    address = f"?{urlencode({'lesson': key, 'step': number})}"
    return html.A(children, href=address, **attributes(data_go=json.dumps(_going(key, number)), **more))


def listing(lessons: Mapping[str, Lesson], faults: Sequence[str]) -> list[Block]:
    def entry(key: str, lesson: Lesson) -> html.Li:
        count = len(lesson.steps)
        return html.Li(
            _link([html.B(lesson.name), html.Span(f"{lesson.about} {count} step{'s' * (count > 1)}.")], key, 1)
        )

    return [html.Ol([entry(*each) for each in lessons.items()]), *(blocks.text(fault, "error") for fault in faults)]


def head(key: str, lesson: Lesson, number: int) -> list[Block]:
    dots = [
        _link(
            str(k), key, k, title=step.name, aria_label=f"Step {k}: {step.name}",
            aria_current="step" if k == number else None,
        )
        for k, step in enumerate(lesson.steps, 1)
    ]  # fmt: skip
    leave = {"options": LEAVE, "focus": "lessons-button"}
    close = _button("×", "tool", leave, title="Close the lesson", aria_label="Close the lesson")
    return [html.P(lesson.name), close, html.H2(lesson.steps[number - 1].name), html.Div(dots, className="dots")]


def _guessing(label: str, class_name: str, guess: int) -> html.Button:
    return _button(label, class_name, {"options": {"lesson.guess": guess}, "focus": "lesson-text"})


def question(step: Step, ask: str) -> tuple[list[Block], list[Block]]:
    """The text and the buttons. A guess is counted from 1, and 0 is none."""
    guesses = [_guessing(choice, "guess", number) for number, choice in enumerate(step.choices, 1)]
    group = html.Div(guesses, className="guesses", role="group", **attributes(aria_label="Your prediction"))
    return [html.P(ask), group], [_guessing("Skip the guess", "chip", 0)]


def _again(key: str, number: int) -> html.Button:
    return _button("Start the step again", "chip", {"options": _going(key, number)})


def task(
    key: str, number: int, guessed: str | None, do: str, state: State, fault: str, moved: dict[str, Any]
) -> tuple[list[Block], list[Block]]:
    text = [
        guessed and blocks.text(f"You predicted: {guessed}", "note"),
        html.P(do, className="do"),
        blocks.text(fault, "error") if fault else state in _NUDGES and html.P(_NUDGES[state], className="nudge"),
    ]
    doing = _button("Do it for me", "button", {"replace": moved, "focus": "lesson-text"})
    return [each for each in text if each not in (None, False)], [_again(key, number), doing]


def explanation(
    key: str, lesson: Lesson, number: int, guessed: str | None, text: str
) -> tuple[list[Block], list[Block]]:
    step = lesson.steps[number - 1]
    right = step.choices[step.answer - 1]
    verdict = blocks.text(f"As you predicted: {right}", "good")
    if guessed != right:
        predicted: list[Block] = [f"You predicted: {guessed}", html.Br()] if guessed else []
        verdict = html.P(html.Span([*predicted, html.B(f"The answer: {right}")]), className="message note")
    onward = _button("Next step", "button", {"options": _going(key, number + 1)})
    if number == len(lesson.steps):
        onward = _button("More lessons", "button", {"options": {"dialog.lessons": True}})
    return [verdict, html.P(text, className="explanation")], [_again(key, number), onward]
