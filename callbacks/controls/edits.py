"""Answers the edits that have a "verb". Each verb is a function of the request that returns keys of `wiring.edit`."""

from collections.abc import Callable
from typing import Any

from ...layouts.controls import wording
from ...models import InputError, Scenario, SolverError
from ...models.analysis.parameters import inventory
from ...models.scenario.controls import value_at
from ..wiring import Request, endpoint

Edit = dict[str, Any]  # may also have "echo": what was understood
Verb = Callable[[Request], Edit]
_VERBS: dict[str, Verb] = {}
_UNREADABLE = "This value cannot be read. Undo, or choose another shape."


def verb(name: str) -> Callable[[Verb], Verb]:
    """Make a function the answer to the edit {"verb": name}."""
    return lambda function: _VERBS.setdefault(name, function)


def raw(request: Request) -> dict[str, Any]:
    """The browser's scenario, unchecked: an edit may be what mends it."""
    return Request.of(request.data.get("scenario")).data


def text(request: Request, name: str) -> str:
    """A key of the edit that is text; empty if there is none."""
    value = request.data.get(name)
    return value if isinstance(value, str) else ""


def valid(request: Request) -> Scenario | None:
    """The browser's scenario, if it is valid."""
    try:
        return request.scenario()
    except InputError:
        return None


def _with_links(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The changes, and what follows from them. See `inventory.parameters`."""
    linked = dict(changes)
    for path, value in changes.items():
        links = (inventory.holder(data, path) or {}).get("links")
        if links and value != value_at(data, path):
            linked |= {twin + path.removeprefix(links["root"]): value for twin in links["twins"]}
            linked |= {links["source"]: None} if links["source"] and path.endswith(links["of"]) else {}
    return linked


def _checked(request: Request) -> Edit:
    """The edit, unless it would turn a valid scenario into one that is refused."""
    edit = _VERBS[request.choice("verb", _VERBS)](request)
    if "changes" in edit:
        edit["changes"] = _with_links(raw(request), edit["changes"])
        if scenario := valid(request):
            scenario.replace(edit["changes"])
    return edit


@endpoint("control")
def answer(request: Request) -> dict[str, Any]:
    """{"edit": for `epilexis.edit`, "said": for `Context.said`}. A refusal changes nothing."""
    path = text(request, "path")
    try:
        edit = _checked(request)
        return {"said": {"path": path, "message": edit.pop("echo", "")}, "edit": edit}
    except (InputError, SolverError) as error:
        message = wording.sentence(error.message if isinstance(error, InputError) else str(error))
    except inventory.UNREADABLE:
        message = _UNREADABLE
    said = {"path": path, "message": message, "refused": True} | {key: text(request, key) for key in ("box", "text")}
    # Without a control to stand beside, as for the header's menus, it is a passing message.
    return {"said": said, "edit": {} if path else {"toast": message}}
