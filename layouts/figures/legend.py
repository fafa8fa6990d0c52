"""Plotly's legend takes a third of a small figure, so on the page it is a line of text above the plot."""

from html import unescape

from dash import html

from .common import Figure, Trace


def _colour(trace: Trace) -> object:
    marker = trace.get("marker", {})
    found = (trace.get("fillcolor"), trace.get("line", {}).get("color"), marker.get("line", {}).get("color"))
    return next((colour for colour in found if colour), marker.get("color"))


def _form(trace: Trace) -> str:
    if trace.get("fill") or trace.get("type") in ("bar", "rect"):
        return "area"
    if trace.get("mode") == "markers":
        return f"marker {trace.get('marker', {}).get('symbol', 'circle')}"
    return f"line {trace.get('line', {}).get('dash', '')}"


def legend(figure: Figure) -> html.Div:
    """One entry for each name among the traces, and among the shapes that ask for one."""
    layout = figure["layout"]
    traces = [trace for trace in figure["data"] if trace.get("name") and trace.get("showlegend", True)]
    shapes = [shape for shape in layout.get("shapes", ()) if shape.get("showlegend")]
    named = {each["name"]: each for each in traces + shapes} if layout.get("showlegend") else {}
    entries = [
        html.Span(
            unescape(name), className=_form(each), style={"--swatch": _colour(each), "--fade": each.get("opacity", 1)}
        )
        for name, each in named.items()
    ]
    return html.Div(entries, className="key")
