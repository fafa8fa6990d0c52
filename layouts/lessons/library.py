"""Lesson files: their format, and the folders that they are read from."""

import os
import tomllib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationError, ValidationInfo, model_validator

from ... import models
from ...models import InputError, Scenario
from ...models.analysis.parameters.descriptions import settings
from ...models.scenario.base import STRENGTH
from ...models.scenario.fields import Part
from ...models.scenario.messages import explain
from . import formulas

BUILT_IN = Path(__file__).parents[2] / "lessons"
FOLDER_VARIABLE = "EPILEXIS_LESSONS"
MAX_BYTES = 200_000
SOLVED_FOR = ("r0", "r0_unvaccinated")
FIGURES = ("numbers", "surface", "diagram")
VIEWS = {
    "surface.log": (True, False),
    "surface.all_ages": (True, False),
    "diagram.measure": ("prevalence", "mean_age_at_infection"),
    "time.log": (True, False),
}


def _prose(text: str) -> str:
    formulas.template(text)
    return " ".join(text.split())


def _check(text: str) -> str:
    formulas.check(text)
    return text


def _look(name: str, info: ValidationInfo) -> str:
    parts = (*FIGURES, *(info.context or ()))
    if name not in parts:
        raise InputError(f"there is no such part of the page. Use one of: {', '.join(parts)}.")
    return name


def _check_view(name: str, value: Any, tabs: Sequence[str]) -> None:
    if name in VIEWS:
        if value not in VIEWS[name]:
            raise InputError(f"use one of: {', '.join(map(str, VIEWS[name])).lower()}.", f"view.{name}")
    elif name != "surface.quantity" and name.rpartition(".")[0] not in tabs:
        known = ", ".join(["surface.quantity", *VIEWS])
        raise InputError(f"there is no such option. Use, in quotes, a tab's own or one of: {known}.", f"view.{name}")
    elif not isinstance(value, str | int | float):
        raise InputError("give a word, a number, true or false.", f"view.{name}")


def _paths(changes: dict[str, Any]) -> dict[str, Any]:
    """TOML reads transmission.strength = 2 as a table, which must not replace the rest of the transmission."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        group = key in ("transmission", "season") and isinstance(value, dict)
        flat |= {f"{key}.{inner}": each for inner, each in value.items()} if group else {key: value}
    return flat


Line = Annotated[str, Field(strict=True, min_length=1, max_length=200)]
Prose = Annotated[str, Field(strict=True, min_length=1, max_length=2000), AfterValidator(_prose)]
Changes = Annotated[dict[str, Any], AfterValidator(_paths)]


def changed(scenario: Scenario, changes: dict[str, Any], *, solve: bool = True) -> Scenario:
    """As `Scenario.replace`, but a key of SOLVED_FOR sets the strength once the rest has changed."""
    scenario = scenario.replace({path: value for path, value in changes.items() if path not in SOLVED_FOR})
    for key in (key for key in SOLVED_FOR if key in changes):
        if isinstance(r0 := changes[key], bool) or not isinstance(r0, int | float):
            raise InputError("this is not a number. Write it as 2.5, without quotes.", key)
        if solve:
            strength = models.with_r0(scenario, r0, unvaccinated=key != "r0").strength
            scenario = scenario.replace({STRENGTH: float(f"{strength:.6g}")})
    return scenario


def apart_from(scenario: Scenario, move: dict[str, Any]) -> dict[str, Any]:
    """What the move should leave as it was."""
    data = scenario.to_dict()
    for path in ("name", "pinned", "survey", "sweep", *(STRENGTH if path in SOLVED_FOR else path for path in move)):
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node: Any = data
        try:
            for parent in parents:
                node = node[parent]
            node[last] = None
        except (LookupError, TypeError):
            continue
    return data


class Step(Part):
    name: Line
    example: Line | None = None
    changes: Changes = Field(default_factory=dict)
    control: Line
    look: Annotated[Line, AfterValidator(_look)] = "numbers"
    view: dict[str, Any] = Field(default_factory=dict)
    ask: Prose
    choices: Annotated[tuple[Line, ...], Field(min_length=2, max_length=5)]
    answer: Annotated[int, Field(strict=True)]
    do: Prose
    move: Annotated[Changes, Field(min_length=1)]
    explain: Prose
    checks: Annotated[tuple[Annotated[Line, AfterValidator(_check)], ...], Field(min_length=1, max_length=30)]

    @model_validator(mode="after")
    def _consistent(self, info: ValidationInfo) -> Self:
        if not 1 <= self.answer <= len(self.choices):
            raise InputError(f"there is no choice {self.answer}. Use 1 to {len(self.choices)}.", "answer")
        for name, value in self.view.items():
            _check_view(name, value, info.context or ())
        return self


class Lesson(Part):
    name: Line
    about: Line
    example: Line
    changes: Changes = Field(default_factory=dict)
    steps: Annotated[tuple[Step, ...], Field(min_length=1, max_length=12)]

    def start(self, step: Step, *, solve: bool = True) -> Scenario:
        """A step that names its own example does not take the lesson's changes."""
        changes = step.changes if step.example else self.changes | step.changes
        return changed(models.example(step.example or self.example), changes, solve=solve)

    @model_validator(mode="after")
    def _steps_fit(self) -> Self:
        for index, step in enumerate(self.steps):
            try:
                scenario = self.start(step, solve=False)
                changed(scenario, step.move, solve=False)
                paths = ["r0", *(setting.path for setting in settings(scenario).values())]
                if step.control not in paths:
                    raise InputError(f"this model has no such control. Use one of: {', '.join(paths)}.", "control")
            except InputError as error:
                raise InputError(error.message, f"steps.{index}.{error.path}") from None
        return self


def _located(error: InputError) -> str:
    """People count steps from 1."""
    first, index, rest = [*error.path.split(".", 2), "", ""][:3]
    if first != "steps" or not index.isdigit():
        return str(error)
    return f"step {int(index) + 1}, {InputError(error.message, rest)}"


@lru_cache(maxsize=256)
def _parse(content: bytes, tabs: tuple[str, ...]) -> Lesson:
    if len(content) > MAX_BYTES:
        raise InputError("it is larger than 200 kB. Check that this is the right file.")
    try:
        return Lesson.model_validate(tomllib.loads(content.decode("utf-8-sig")), context=tabs)
    except UnicodeError:
        raise InputError("it is not Unicode text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"it is not TOML: {error}. Correct it there.") from None
    except ValidationError as error:
        raise InputError(_located(explain(error))) from None


def read(file: Path, tabs: Sequence[str]) -> Lesson:
    """`tabs` are those of the page. The file is read each time, so a teacher sees an edit without a restart."""
    try:
        with file.open("rb") as source:
            return _parse(source.read(MAX_BYTES + 1), tuple(tabs))
    except OSError as error:
        raise InputError(f"{file.name}: {error.strerror}. Let the server read it.") from None
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def files() -> dict[str, Path]:
    """By key: the file's name without a leading number. One of the host's replaces ours with the same key."""
    folders = [BUILT_IN, *([Path(own)] if (own := os.environ.get(FOLDER_VARIABLE)) else [])]
    found = {}
    for file in (file for folder in folders for file in sorted(folder.glob("[!.]*.toml"))):
        number, _, rest = file.stem.partition("-")
        found[rest if number.isdigit() and rest else file.stem] = file
    return found


def folder_faults() -> list[str]:
    own = os.environ.get(FOLDER_VARIABLE)
    return (
        [f"{FOLDER_VARIABLE} does not name a folder. Ask the host to check it."]
        if own and not Path(own).is_dir()
        else []
    )
