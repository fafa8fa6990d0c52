"""Edits of the compartments and the flows between them."""

from ...layouts.controls.history import choosing, parts_of
from ...models import InputError, Scenario
from ...models.families.compartments import graph, history
from ...models.families.compartments.scenario import Compartments
from ..wiring import Request
from .edits import Edit, raw, text, verb

_FIRST_SHARE = 0.5  # of a new birth's parents' children; illustrative


def _scenario(request: Request) -> Compartments:
    scenario = request.scenario()
    if not isinstance(scenario, Compartments):
        raise InputError("This model's natural history is fixed. Choose “Extend this model” first.")
    return scenario


def _rebuilt(request: Request, after: Scenario, show: str | None = None) -> Edit:
    """The parts have new numbers now, so every editor closes; the one at `show` opens."""
    return {"replace": after.to_dict(), "options": choosing(parts_of(raw(request)), show)}


def _new_flow(before: Compartments, after: Scenario) -> str | None:
    """The path of the flow that an edit brought, whose value is only illustrative and so wants looking at."""
    old = {(flow.origin, flow.key, flow.label) for flow in before.flows}
    new = [at for at, flow in enumerate(after.value_at("flows")) if (flow.origin, flow.key, flow.label) not in old]
    return f"flows.{new[-1]}" if new else None


@verb("feature")
def feature(request: Request) -> Edit:
    chosen, before = history.FEATURES[request.choice("value", history.FEATURES)], _scenario(request)
    if not request.flag("wanted"):
        return _rebuilt(request, chosen.remove(before))
    after = chosen.add(before)
    return _rebuilt(request, after, _new_flow(before, after))


@verb("stages")
def stages(request: Request) -> Edit:
    before, name = _scenario(request), text(request, "name")
    count = request.choice("value", [str(count) for count in range(1, graph.MAX_COMPARTMENTS + 1)])
    return _rebuilt(request, history.split_stage(before, name, int(count)), f"compartments.{before.names.index(name)}")


@verb("add-compartment")
def add_compartment(request: Request) -> Edit:
    name = text(request, "text").strip()
    after = history.add_compartment(_scenario(request), name, request.flag("infected"))
    return _rebuilt(request, after) | {"echo": f"Nobody reaches {name} yet. Add a flow into it."}


@verb("remove-compartment")
def remove_compartment(request: Request) -> Edit:
    return _rebuilt(request, history.remove_compartment(_scenario(request), text(request, "name")))


@verb("add-flow")
def add_flow(request: Request) -> Edit:
    before = _scenario(request)
    after = history.add_flow(before, text(request, "from"), text(request, "to"), request.flag("infection"))
    return _rebuilt(request, after, f"flows.{len(before.flows)}")


@verb("remove-flow")
def remove_flow(request: Request) -> Edit:
    return _rebuilt(request, history.remove_flow(_scenario(request), int(request.number("row", 0, graph.MAX_FLOWS))))


@verb("add-birth")
def add_birth(request: Request) -> Edit:
    births, parent = _scenario(request).to_dict()["births"], text(request, "parent")
    left = 1 - sum(birth["share"] for birth in births if birth["parent"] == parent)
    added = {"parent": parent, "child": text(request, "child"), "share": min(_FIRST_SHARE, max(left, 0))}
    return {"changes": {"births": [*births, added]}}


@verb("programme")
def programme(request: Request) -> Edit:
    return {"replace": _scenario(request).with_programme(request.data.get("value")).to_dict()}
