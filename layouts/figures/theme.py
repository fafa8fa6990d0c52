"""From a figure as it is written, with colours by name, to one that Plotly can draw anywhere."""

import re
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

_STYLE = Path(__file__).parents[2] / "assets" / "style"
_NAMED = re.compile(r"var\((--[\w-]+)\)")
_CLEAR = "rgba(0,0,0,0)"
_BAR_LETTERS = 18  # that fit beside the lowest colour bar on the page; Plotly would cut off a longer title

_AXIS = {
    "gridcolor": "var(--grid)",
    "linecolor": "var(--line)",
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 5,
    "ticks": "",
    "ticklabelstandoff": 4,
    "tickfont": {"size": 11},
    "title": {"standoff": 8, "font": {"size": 11}},
}
_TEMPLATE = {
    "paper_bgcolor": "var(--card)",
    "plot_bgcolor": "var(--card)",
    "font": {"family": "var(--font)", "size": 12, "color": "var(--muted)"},
    "margin": {"l": 48, "r": 12, "t": 8, "b": 38},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}, "bgcolor": _CLEAR},
    "hoverlabel": {"bgcolor": "var(--card)", "bordercolor": "var(--line)", "font": {"color": "var(--ink)"}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_ON_PAGE = {"paper_bgcolor": _CLEAR, "plot_bgcolor": _CLEAR, "margin": {"l": 34, "r": 12, "t": 8, "b": 42}}


@cache
def palette() -> dict[str, str]:
    """The light theme's CSS variables. The style sheets are the one place where a colour is declared."""
    sheets = (sheet.read_text(encoding="utf-8") for sheet in sorted(_STYLE.glob("*.css")))
    roots = [rules for sheet in sheets for rules in re.findall(r"^:root \{(.*?)\}", sheet, re.DOTALL | re.MULTILINE)]
    return dict(re.findall(r"(--[\w-]+):\s*([^;]+);", "".join(roots)))


def _resolved(value: Any) -> Any:
    if isinstance(value, str):
        return palette().get(named[1], value) if (named := _NAMED.fullmatch(value)) else value
    if isinstance(value, dict):
        return {key: _resolved(each) for key, each in value.items()}
    return [_resolved(each) for each in value] if isinstance(value, list | tuple) else value


def _break_title(owner: dict[str, Any]) -> None:
    """Break an upright title into lines, by choice before its unit."""
    title = owner.get("title")
    if isinstance(title, dict) and len(text := title.get("text", "")) > _BAR_LETTERS and "<br>" not in text:
        parts = re.split(r" (?=\()", text)
        lines = [line for part in parts for line in textwrap.wrap(part, _BAR_LETTERS, break_long_words=False)]
        title["text"] = "<br>".join(lines)


def plotly_figure(figure: dict[str, Any], *, on_page: bool = False) -> dict[str, Any]:
    """Plain Plotly {"data", "layout"}, in the light theme. theme.css makes the dark one from it.

    `on_page` leaves out what the page draws: the background, the legend, and the vertical axis's title, which Plotly
    cannot wrap. That goes to `layout.meta.y_title`.
    """
    template = _TEMPLATE | (_ON_PAGE if on_page else {})
    drawn = _resolved({"data": figure["data"], "layout": figure["layout"] | {"template": {"layout": template}}})
    if on_page:
        layout = drawn["layout"]
        title = layout.get("yaxis", {}).pop("title", {}).get("text", "")
        layout |= {"showlegend": False, "meta": layout.get("meta", {}) | {"y_title": title}}
        for trace in drawn["data"]:
            _break_title(trace.get("colorbar", {}))
    return drawn
