"""A model's parameters, described for whoever draws their controls. All of it is plain JSON."""

from functools import cache
from typing import Annotated, Any, get_args, get_origin

from pydantic import Tag
from pydantic_core import PydanticUndefined

from . import schedules
from .base import Scenario
from .fields import MAX_AGE, About, Part, declared

Control = dict[str, Any]  # one entry of `describe`
_OLDEST = 100  # stands in for a `max_age` that cannot be read
_YEARS_SINCE = 20  # the least that an axis of time since infection shows

TITLES = {
    "linear": "Drawn",
    "steps": "Steps",
    "bell": "Bell",
    "ramp": "Ramp",
    "gompertz": "Gompertz–Makeham",
    "doses": "Vaccine doses",
    "country": "A country",
    "bands": "Age bands",
    "contacts": "Daily contacts",
    "endemic": "From the endemic state",
    "endemic-unvaccinated": "Endemic, before vaccination",
    "cycle": "On the attracting cycle",
}


def _forms(annotation: Any) -> dict[str, type[Part]]:
    found = {}
    for member in get_args(annotation):
        if get_origin(member) is Annotated and isinstance(tag := get_args(member)[-1], Tag):
            found[tag.tag.strip("<>")] = get_args(member)[0]
    return found


@cache
def _form(name: str, part: type[Part]) -> dict[str, Any]:
    return {"label": part.title or TITLES.get(name, name.capitalize()), "controls": of_part(part)}


def plain(path: str, about: About, default: Any = None) -> Control:
    """The description of a number or a schedule."""
    control = vars(about) | {"path": path, "type": "number", "default": default, "optional": False}
    del control["shapes"]
    if about.axis:
        kinds = (*schedules.COMMON_SHAPES, *about.shapes)
        return control | {"type": "schedule", "forms": {kind: _form(kind, schedules.FORMS[kind]) for kind in kinds}}
    return control


def _control(part: type[Part], name: str, about: About, prefix: str) -> Control:
    field = part.model_fields[name]
    default = None if field.default is PydanticUndefined else field.default
    written = default.model_dump(mode="json", exclude_none=True) if isinstance(default, Part) else default
    control = plain(prefix + name, about, written) | {"optional": field.default is None}
    if about.axis:
        return control
    if forms := _forms(field.annotation):
        tag = next(f.alias or key for form in forms.values() for key, f in form.model_fields.items())
        return control | {"type": "choice", "tag": tag, "forms": {k: _form(k, form) for k, form in forms.items()}}
    for member in get_args(field.annotation):
        if isinstance(member, type) and issubclass(member, Part):
            return control | {"type": "group", "controls": of_part(member)}
    return control


def of_part(part: type[Part], prefix: str = "") -> list[Control]:
    """The descriptions of a part's declared parameters, with `prefix` before each path."""
    abouts, found = dict(declared(part)), []
    for name, field in part.model_fields.items():
        if name in abouts:
            found.append(_control(part, name, abouts[name], prefix))
        elif isinstance(field.annotation, type) and issubclass(field.annotation, Part):
            found += of_part(field.annotation, f"{prefix}{name}.")
        elif field.annotation == tuple[schedules.Dose, ...]:
            found.append({"path": prefix + name, "type": "list", "controls": of_part(schedules.Dose)})
    return found


@cache
def describe(model: str) -> list[Control]:
    """One entry a parameter: the fields of `About`, with `path`, `default`, `optional` and a `type`.

    - "number"
    - "schedule": a number, or an object whose "kind" is a key of `forms`
    - "choice": an object whose `tag` key names one of `forms`; the form "plain" has no tag
    - "group": an optional object with `controls`
    - "list": a list of objects with `controls`

    A form has a `label` and `controls`, whose paths start from the object. The heights of a shape (bell, ramp) have no
    unit of their own: they take the schedule's unit and range.
    """
    return of_part(Scenario.kinds[model])


def inside(outer: Control, form: dict[str, Any]) -> list[Control]:
    """The controls of a form, a group or a list's item, with paths that start from the scenario."""
    shared = {key: outer[key] for key in ("links",) if key in outer}
    return [part | shared | {"path": f"{outer['path']}.{part['path']}"} for part in form["controls"]]


def value_at(data: Any, path: str) -> Any:
    """What an unchecked scenario holds at a dotted path, or None."""
    for key in path.split("."):
        if isinstance(data, list):
            data = data[int(key)] if key.isdecimal() and int(key) < len(data) else None
        else:
            data = data.get(key) if isinstance(data, dict) else None
    return data


def ages(data: dict[str, Any]) -> tuple[float, float]:
    """The youngest and oldest age of an unchecked scenario, kept within what can be drawn."""
    first, last = (value if isinstance(value := data.get(key), int | float) else 0 for key in ("min_age", "max_age"))
    first = min(max(first, 0), MAX_AGE - 1)
    return first, min(max(last or _OLDEST, first + 1), MAX_AGE)


def span(data: dict[str, Any], control: Control) -> tuple[float, float]:
    """The ages, or the years since an event, over which a schedule is drawn."""
    first, last = ages(data)
    if control["axis"] == "age":
        return first, last
    value = value_at(data, control["path"])
    marks = [*value.get("at", ()), value.get("end", 0), value.get("centre", 0)] if isinstance(value, dict) else []
    return 0, min(last - first, max([_YEARS_SINCE, *marks]))
