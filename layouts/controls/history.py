"""The natural history: its flow diagram, the editor of the part that was clicked, and the ways to add to it."""

from dataclasses import replace
from typing import Any

from dash import html

from ...models.analysis.parameters import inventory
from ...models.families.compartments import history
from ...models.families.compartments.scenario import Compartments
from . import control, flow_diagram, inputs
from .context import OPTIONS, Context, view

SECTION = "Natural history"
_STAGES = {"1": "One stage", **{str(count): f"{count} stages in a row" for count in range(2, 7)}}
_WAIT = "The mean duration is one over the rate."
_FLOW_KINDS = {"rate": "at a rate", "infection": "by infection"}
_COMPARTMENT_KINDS = {"clear": "Not infected", "infected": "Infected"}


def parts_of(data: dict[str, Any]) -> list[str]:
    """The paths of all that can be clicked in the diagram."""
    return [f"{key}.{number}" for key in ("compartments", "flows") for number in range(len(data[key]))]


def choosing(paths: list[str], path: str | None) -> dict[str, Any]:
    """The view options that close the editors at `paths`, and open the one at `path`."""
    return {f"{OPTIONS}.open:{each}": None for each in paths} | ({f"{OPTIONS}.open:{path}": True} if path else {})


def section(context: Context) -> list[Any]:
    """The section that heads the controls, if the model has a natural history of its own."""
    if context.data["model"] != inventory.COMPARTMENTS:
        return []
    context = replace(context, place="history")
    try:
        parts = _parts(context, inventory.unchecked(context.data))
    except inventory.UNREADABLE:
        parts = [html.P("The compartments and flows cannot be drawn. Undo, or open an example.", className="error")]
    return [
        html.Div(parts, id=f"section:{SECTION}", className="section natural-history", **inputs.data(section=SECTION))
    ]


def _parts(context: Context, graph: Compartments) -> list[Any]:
    opened = [path for path in parts_of(context.data) if context.option("open", path)]
    chosen = [path for path in parts_of(context.data) if path in opened or context.is_faulty(path)]
    drawing = flow_diagram.diagram(
        graph, chosen, lambda path: {"options": choosing(opened, None if path in opened else path)}
    )
    how = html.P("Click an arrow or a compartment to change it.", className="help how")
    editors = [part for path in chosen for part in _editor(context, graph, path)]
    features = [
        html.Div(_features(context), className="row"),
        *control.messages(context, "features"),
        *_by_hand(context, graph),
    ]
    return [
        control.frame(context, "flows", [drawing, how]),
        control.frame(context, "features", features),
        *editors,
    ]


def _features(context: Context) -> list[Any]:
    by_hand = bool(context.option("open", "by-hand"))
    more = inputs.button("By hand…", view("open", "by-hand", not by_hand), **inputs.aria(expanded=by_hand))
    if context.scenario is None:
        return [more]
    switches = []
    for key, feature in history.FEATURES.items():
        present = feature.present(context.scenario)
        edit = {"verb": "feature", "path": "features", "value": key, "wanted": not present}
        switches.append(inputs.toggle(feature.label, present, edit, title=feature.help, class_name="chip feature"))
    return [*switches, more]


def _by_hand(context: Context, graph: Compartments) -> list[Any]:
    if not context.option("open", "by-hand"):
        return []
    names = dict(zip(graph.names, graph.names, strict=True))
    state, states = inputs.remembered(
        context, "new-compartment", "Kind of the new compartment", _COMPARTMENT_KINDS, "clear"
    )
    naming = {
        "verb": "add-compartment",
        "path": "features",
        "label": "Name of the new compartment",
        "infected": state == "infected",
    }
    origin, origins = inputs.remembered(context, "flow-from", "The new flow starts in", names, graph.names[-1])
    to, targets = inputs.remembered(context, "flow-to", "The new flow ends in", names, graph.names[0])
    kind, kinds = inputs.remembered(context, "new-flow", "Kind of the new flow", _FLOW_KINDS, "rate")
    adding = {"verb": "add-flow", "path": "features", "from": origin, "to": to, "infection": kind == "infection"}
    return [
        html.P("Add a compartment: type its name, then press Enter.", className="help source"),
        html.Div([states, inputs.box(context, "new-compartment", "", naming)], className="row form"),
        html.P("Add a flow:", className="help source"),
        html.Div(
            [origins, "→", targets, kinds, inputs.button("Add", adding, **inputs.aria(label="Add the flow"))],
            className="row form",
        ),
    ]


def _editor(context: Context, graph: Compartments, path: str) -> list[Any]:
    key, number = path.split(".")
    return (_flow if key == "flows" else _compartment)(context, graph, int(number))


def _flow(context: Context, graph: Compartments, number: int) -> list[Any]:
    flow, described = graph.flows[number], inventory.parameters(context.data)
    own = described[f"flows.{number}.{flow.key}"]
    remove = inputs.button("Remove flow", {"verb": "remove-flow", "path": own["path"], "row": number})
    below = html.Div([control.source(flow.source), remove], className="row spread")
    parts = [control.build(context, own | ({"help": _WAIT} if own["timed"] else {}), below=(below,))]
    if flow.split:
        share = described[f"flows.{number}.split.share"]
        parts.append(control.build(context, share, below=(control.source(flow.split.source),)))
    return parts


def _compartment(context: Context, graph: Compartments, number: int) -> list[Any]:
    compartment, path = graph.compartments[number], f"compartments.{number}"
    about = {"path": path, "name": compartment.name}
    heading = html.Div(
        control.title(compartment.shown, compartment.name if compartment.label else ""), className="heading"
    )
    parts: list[Any] = [heading]
    if compartment.infected:
        shedding = inventory.parameters(context.data)[f"{path}.infectiousness"]
        parts += [inputs.slider(context, shedding, short="Infectiousness"), control.source(compartment.source)]
    tools: list[Any] = [inputs.button("Remove compartment", {"verb": "remove-compartment", **about})]
    if context.scenario is not None and any(
        flow.origin == compartment.name and flow.infection is None and not flow.vaccination for flow in graph.flows
    ):
        count = str(history.stages(context.scenario, compartment.name))
        choices = _STAGES | {count: _STAGES.get(count, f"{count} stages in a row")}
        tools.insert(0, inputs.select(f"{path}:stages", "Stages", count, choices, {"verb": "stages", **about}))
        parts.append(html.P("More stages keep the mean stay here, and make it less variable.", className="help source"))
    return [
        control.frame(context, path, [*parts, html.Div(tools, className="toolbar"), *control.messages(context, path)])
    ]
