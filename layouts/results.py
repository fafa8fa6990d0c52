"""The headline strip, and the cards of the surface and the diagram: their frames, and what fills them."""

from collections.abc import Mapping, Sequence

import dash_mantine_components as dmc
from dash import dcc, html

from ..models.results import Summary
from . import blocks, headline
from .blocks import Block, Updates, attributes
from .figures import surface
from .figures.common import Figure, typeset
from .figures.legend import legend
from .help import explain_term

MEASURES = {"prevalence": "Prevalence", "mean_age_at_infection": "Mean age at infection"}
_TERMS = {"r0_vaccinated": "rv", "cases": "incidence"}  # where a number and its glossary entry differ in key
_FORMS = ("map", "3d", "profile")
_FRAME_MS = 80  # between two frames of the film


def headline_frame() -> html.Section:
    messages = [html.Div(id=f"{source}-messages") for source in ("link", "live", "run", "diagram")]
    notes = html.Details([html.Summary(id="notes-count"), html.Ul(id="notes-list")], id="notes", hidden=True)
    numbers = [html.Div(id=f"headline-{part}") for part in ("numbers", "spread", "cycle")]
    return html.Section(
        [
            html.Div(messages, id="messages", role="alert"),
            html.Div(numbers, id="headline-results"),
            html.Div([html.P(id="about"), notes], className="footnotes"),
            html.P(id="announcement", className="sr-only", role="status"),
        ],
        className="card headline",
        **attributes(aria_label="Headline results"),
    )


def _number(tile: headline.Tile, explained: bool) -> html.Div:
    meaning = explain_term(_TERMS.get(tile["key"], tile["key"])) if explained else None
    value: list[Block] = [html.B(tile["value"]), f" {tile['unit']}"]
    return html.Div(
        [html.Dt([tile["label"], meaning]), html.Dd(value)],
        title=tile["help"] or None,
        **attributes(data_number=tile["key"]),
    )


def warnings(texts: Sequence[str]) -> list[Block]:
    return [blocks.notice(typeset(text), "warning") for text in dict.fromkeys(texts)]


def _remarks(summary: Summary) -> list[Block]:
    sentence = headline.sentence(summary)
    said = [html.P(typeset(sentence), id="sentence")] if sentence else []
    for remark in headline.remarks(summary):
        button = blocks.button(remark.action, remark.changes) if remark.action else None
        said.append(html.P([typeset(remark.text), button], className="remark"))
    return said


def headline_updates(summary: Summary, run_notes: Sequence[str], *, judged: bool) -> Updates:
    """`judged` says whether stability has been looked for."""
    tiles, notes = headline.tiles(summary, judged=judged), list(dict.fromkeys([*summary.notes, *run_notes]))
    glance = f"{tiles[0]['label']} {tiles[0]['value']}"  # on a phone the watched figure carries it along
    numbers = [
        html.Dl([_number(tile, explained=True) for tile in tiles], id="numbers"),
        html.Dl([_number(tile, explained=False) for tile in headline.details(summary)], id="details"),
        html.Div(_remarks(summary), id="remarks"),
    ]
    updates: Updates = {
        "headline-numbers": {"children": numbers},
        "live-messages": {"children": warnings(summary.warnings)},
        "notes": {"hidden": not notes},
        "notes-count": {"children": f"Notes ({len(notes)})"},
        "notes-list": {"children": [html.Li(typeset(note)) for note in notes]},
        "glance": {"children": glance},
    }
    return updates | ({"announcement": {"children": f"{glance}. {summary.sentence}"}} if judged else {})


def refusal(cause: str) -> Block:
    """Why there are no results for the scenario on screen."""
    words = html.Span([cause, html.Span(" The results below are from before this change.", className="if-earlier")])
    return html.P([words, blocks.button("Undo", history="undo")], className="message error")


def surface_frame() -> html.Div:
    """A host for each form, so that the camera is where the user left it after a drag."""
    film = html.Div(
        [html.Div(id="profile-key"), html.Div(id="profile-graph")],
        className="figure",
        role="figure",
        **attributes(aria_label="Age profile", data_figure="profile"),
    )
    player = [
        html.Button("Pause", id="player-button", type="button", className="chip"),
        html.Output(id="player-year"),
        dmc.Slider(id="player-share", value=0, min=0, max=1, step=0.004, size="sm", label=None, updatemode="drag",
                   thumbLabel="Year of the age profile"),
        dcc.Interval(id="player-clock", interval=_FRAME_MS, disabled=True),
        dcc.Store(id="film"),
    ]  # fmt: skip
    profile = html.Div([film, html.Div(player, className="player")], id="surface-profile", hidden=True)
    return html.Div([html.Div(id="surface-map"), html.Div(id="surface-3d", hidden=True), profile], id="surface")


def surface_updates(flat: Figure, form: str, colour_role: str) -> Updates:
    """Show a map from `figures.surface` in one of its forms: "map", "3d" or "profile"."""
    updates: Updates = {f"surface-{each}": {"hidden": each != form} for each in _FORMS}
    if form == "profile":
        frames, trace = surface.profile(flat, colour_role), flat["data"][0]
        film = {"graph": blocks.graph(frames), "times": trace["x"], "values": trace.get("customdata", trace["z"])}
        return updates | {"film": {"data": film}, "profile-key": {"children": legend(frames)}}
    updates[f"surface-{form}"]["children"] = blocks.plot(surface.solid(flat) if form == "3d" else flat)
    return updates


def surface_tools(quantity: str, quantities: Sequence[str], pressed: Mapping[str, bool], cropped: bool) -> list[Block]:
    names = {each: surface.name(each) for each in quantities}
    toggles = {
        "all_ages": ("All ages", None),
        "log": ("Log", "Logarithmic scale"),
        "3d": ("3D", "Drag to turn it"),
        "profile": ("Play", "Play the age profile through time"),
    }
    if not (cropped or pressed["all_ages"]):
        del toggles["all_ages"]
    return [
        blocks.menu("surface.quantity", "What the surface shows", quantity, names),
        *(blocks.toggle(f"surface.{name}", label, pressed[name], hint) for name, (label, hint) in toggles.items()),
    ]


def diagram_frame() -> list[Block]:
    hint = "A click on a branch also starts the run from that state"
    start = html.Div(blocks.toggle("diagram.start", "Run from click", False, hint), className="diagram-start")
    return [
        html.Div(id="diagram"),
        html.Div(id="diagram-refit", className="refit"),
        start,
        dcc.Store(id="diagram-axis"),
    ]


def diagram_tools(measure: str) -> Block:
    return blocks.menu("diagram.measure", "Vertical axis of the diagram", measure, MEASURES)


def refit() -> Block:
    return blocks.button("You are outside this range. Show where", {"sweep.from": None, "sweep.to": None})


def diagram_warning(text: str, other_axis: bool) -> Block:
    button = blocks.button("Use the usual axis", {"sweep": None}) if other_axis else None
    return blocks.notice(text, "warning", button)
