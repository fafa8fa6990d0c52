"""A model's parameters, described for whoever draws their controls. All of it is plain JSON."""

from dataclasses import asdict
from functools import cache
from typing import Annotated, Any, get_args, get_origin

from pydantic import Tag
from pydantic_core import PydanticUndefined

from . import schedules
from .base import Scenario
from .fields import About, Part, declared

_TITLES = {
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
    "endemic-unvaccinated": "From the endemic state without vaccination",
}


def _forms(annotation: Any) -> dict[str, type[Part]]:
    found = {}
    for member in get_args(annotation):
        if get_origin(member) is Annotated and isinstance(tag := get_args(member)[-1], Tag):
            found[tag.tag.strip("<>")] = get_args(member)[0]
    return found


def _form(name: str, part: type[Part]) -> dict[str, Any]:
    return {"label": part.title or _TITLES[name], "controls": _controls(part)}


def _control(part: type[Part], name: str, about: About, prefix: str) -> dict[str, Any]:
    field = part.model_fields[name]
    default = None if field.default is PydanticUndefined else field.default
    control = asdict(about) | {
        "path": prefix + name,
        "type": "number",
        "default": default.model_dump(mode="json", exclude_none=True) if isinstance(default, Part) else default,
        "optional": field.default is None,
    }
    del control["shapes"]
    if about.axis:
        kinds = (*schedules.COMMON_SHAPES, *about.shapes)
        return control | {"type": "schedule", "forms": {kind: _form(kind, schedules.FORMS[kind]) for kind in kinds}}
    if forms := _forms(field.annotation):
        tag = next(f.alias or key for form in forms.values() for key, f in form.model_fields.items())
        return control | {"type": "choice", "tag": tag, "forms": {k: _form(k, form) for k, form in forms.items()}}
    for member in get_args(field.annotation):
        if isinstance(member, type) and issubclass(member, Part):
            return control | {"type": "group", "controls": _controls(member)}
    return control


def _controls(part: type[Part], prefix: str = "") -> list[dict[str, Any]]:
    abouts, found = dict(declared(part)), []
    for name, field in part.model_fields.items():
        if name in abouts:
            found.append(_control(part, name, abouts[name], prefix))
        elif isinstance(field.annotation, type) and issubclass(field.annotation, Part):
            found += _controls(field.annotation, f"{prefix}{name}.")
        elif field.annotation == tuple[schedules.Dose, ...]:
            found.append({"path": prefix + name, "type": "list", "controls": _controls(schedules.Dose)})
    return found


@cache
def describe(model: str) -> list[dict[str, Any]]:
    """One entry a parameter: the fields of `About`, with `path`, `default`, `optional` and a `type`.

    - "number"
    - "schedule": a number, or an object whose "kind" is a key of `forms`
    - "choice": an object whose `tag` key names one of `forms`; the form "plain" has no tag
    - "group": an optional object with `controls`
    - "list": a list of objects with `controls`

    A form has a `label` and `controls`, whose paths start from the object. The heights of a shape (bell, ramp) have no
    unit of their own: they take the schedule's unit and range.
    """
    return _controls(Scenario.kinds[model])
