"""The header's menus, and the blurb of the example that is open."""

import re
from functools import cache
from typing import Any

from dash import html

from ...models import catalogue
from ...models.analysis.parameters.inventory import COMPARTMENTS, parameters
from ...models.families.interface import MODELS
from ...models.scenario import countries
from ...models.scenario.base import Scenario
from ..figures.common import typeset
from . import inputs

# Edits of these leave the same disease in the same country with the same vaccination, so a blurb still applies.
_TRIED = ("transmission.strength", "transmission.susceptibility", "transmission.infectiousness", "initial", "horizon")
_UNSEEN = ("sweep", "survey", "pinned", "uncertain")  # no blurb speaks of these
_LONGEST_NAME = 48  # characters


def picker(key: str, label: str, value: str | None, choices: dict[str, str], blank: str, **more: Any) -> html.Div:
    """A menu under its label. An unseen copy of the text gives it the width that the text needs, in any font."""
    edit = more.pop("edit", {"verb": key})
    menu = inputs.select(key, label, value, choices, edit, placeholder=blank, **more)
    sizing = inputs.data(label=label, text=choices.get(value or "", blank))
    return html.Div(menu, id=f"{key}-picker", className="picker", **sizing)


def _grouped() -> list[dict[str, Any]]:
    groups: dict[str, list[dict[str, str]]] = {"Diseases": []}
    for key, example in catalogue.examples().items():
        model = MODELS[example.data["model"]]
        group = "Diseases" if model.name == COMPARTMENTS else f"Paper: {model.title}"
        groups.setdefault(group, []).append({"value": key, "label": typeset(example.title)})
    return [{"group": group, "items": items} for group, items in groups.items() if items]


def pickers(data: dict[str, Any], scenario: Scenario | None) -> list[html.Div]:
    """The menus for the browser's scenario, `data`, which is `scenario` if it is valid."""
    examples = catalogue.examples()
    exact = next((key for key in examples if scenario and _unedited(scenario, key)), None)
    name = str(data.get("name") or "")
    edited = " (edited)" if any(example.title == name for example in examples.values()) else ""
    name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    titles = {key: typeset(example.title) for key, example in examples.items()}
    opening = {"choices": {key: {"example": key} for key in examples}}
    places = [
        value
        for value in (*data.values(), *_mixing(data))
        if isinstance(value, dict) and value.get("kind") == "country"
    ]
    codes, years = ({str(place[key]).upper() for place in places if key in place} for key in ("code", "year"))
    return [
        picker(
            "example",
            "Disease or paper",
            exact,
            titles,
            typeset(name + edited) or "Your own scenario",
            edit=opening,
            data=_grouped(),
            searchable=False,
        ),
        picker("country", "Country", _only(codes), countries.names(), "Several" if codes else "None"),
        picker(
            "year",
            "Year",
            _only(years),
            {str(year): str(year) for year in countries.YEARS},
            "Several" if years else "None",
            disabled=not years,
        ),
    ]


def _mixing(data: dict[str, Any]) -> list[Any]:
    return [data["transmission"].get("mixing")] if isinstance(data.get("transmission"), dict) else []


def _only(values: set[str]) -> str | None:
    return next(iter(values)) if len(values) == 1 else None


def _without(scenario: Scenario, paths: tuple[str, ...]) -> dict[str, Any]:
    data = scenario.to_dict()
    data |= {f"transmission.{key}": value for key, value in data.pop("transmission").items()}
    return {path: value for path, value in data.items() if path not in paths}


@cache
def _example(key: str) -> Scenario:
    return catalogue.example(key)


def _unedited(scenario: Scenario, key: str, allowed: tuple[str, ...] = ()) -> bool:
    named = catalogue.examples()[key].title == scenario.name
    return named and _without(scenario, _UNSEEN + allowed) == _without(_example(key), _UNSEEN + allowed)


def blurb(scenario: Scenario | None) -> list[Any]:
    """What the example says to look at, while the scenario is still that disease, country and vaccination."""
    key = next((key for key in catalogue.examples() if scenario and _unedited(scenario, key, _TRIED)), None)
    if scenario is None or key is None:
        return []
    labels = {each["label"].lower(): path for path, each in parameters(scenario.to_dict()).items()}
    names = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    # Where it names a control, the name leads there: the control may be folded away.
    parts = re.split(rf"(?<=\bthe )({names})\b", typeset(catalogue.examples()[key].look_at), flags=re.IGNORECASE)
    linked = [
        inputs.button(part, {"reveal": labels[part.lower()]}, "link") if at % 2 else part
        for at, part in enumerate(parts)
    ]
    return linked if _unedited(scenario, key) else ["As opened: ", *linked]
