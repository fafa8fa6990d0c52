"""Figures as Plotly will draw them into files: with their captions, or plain for a paper."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...models import __version__
from ..figures.common import Figure, plain, plotly_figure
from .names import legible

Drawing = dict[str, Any]  # {"data", "layout", "scale"}, for Plotly.toImage

SCREEN_DPI = 96  # Plotly measures in CSS pixels
_PIXELS_A_MM, _PIXELS_A_POINT = SCREEN_DPI / 25.4, SCREEN_DPI / 72
_INK, _MUTED, _DANGER = "#17222e", "#556372", "#b3261e"
_WIDTH, _HEIGHT, _FONT = 900, 400, 13  # of a captioned picture, in pixels and without its foot
_LINE_HEIGHT, _LINE_LENGTH = 17, 125  # of its foot, in pixels and characters
_PLOT_SHARE, _LETTER_WIDTH = 0.65, 0.55  # of a figure's height, and of the font's size
_FEWEST_LETTERS = 12
_LEGEND_BESIDE = {"orientation": "v", "x": 1.01, "xanchor": "left", "y": 1, "yanchor": "top"}
_AXIS_ROOM = 62  # between the plot and its foot


@dataclass(frozen=True)
class Paper:
    """A plain figure's size in millimetres, its resolution in dots an inch, and its type in points."""

    width: float = 120
    height: float = 80
    dpi: float = 300
    font: float = 9


# The largest picture is then 33 megapixels, which a browser's canvas holds.
PAPER_LIMITS = {"width": (40, 300), "height": (30, 200), "dpi": (72, 600), "font": (5, 24)}


def _restyled(value: Any, size: float, key: str = "") -> Any:
    """A copy with all type at one size, and no text that a picture cannot hold."""
    if isinstance(value, dict):
        copy = {name: _restyled(each, size, name) for name, each in value.items()}
        return copy | {"size": size} if key.endswith("font") else copy
    if isinstance(value, list | tuple):
        return [_restyled(each, size) for each in value]
    return legible(value) if isinstance(value, str) and key != "bdata" else value


def _drawing(figure: Figure, font: float) -> Drawing:
    drawn: Drawing = _restyled(plotly_figure(figure), font)
    drawn["layout"] |= {
        "font": {"size": font, "color": _INK},
        "showlegend": bool(figure["layout"].get("showlegend")),
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
    }
    return drawn


def titled(figure: Figure, warnings: Sequence[str]) -> Drawing:
    """For a notebook: at no fixed size, with any warnings under the title."""
    lines = [plain(line) for text in warnings for line in textwrap.wrap(f"Warning: {legible(text)}", _LINE_LENGTH)]
    drawn = _drawing(figure, _FONT)
    doubts = {"text": "<br>".join(lines), "font": {"color": _DANGER}}
    drawn["layout"] |= {
        "title": {"text": plain(legible(figure["title"])), "subtitle": doubts, "x": 0.02},
        "margin": {"t": 60 + _LINE_HEIGHT * len(lines)},
        "legend": _LEGEND_BESIDE,
    }
    return drawn


def captioned(figure: Figure, warnings: Sequence[str], name: str) -> Drawing:
    """With its title above, and its caption, warnings and the scenario's `name` below."""
    stamp = " · ".join(filter(None, [name, f"epilexis {__version__}"]))
    texts = [(figure["summary"], _MUTED), *((f"Warning: {text}", _DANGER) for text in warnings), (stamp, _MUTED)]
    lines = [
        f'<span style="color:{colour}">{plain(line)}</span>'
        for text, colour in texts
        for line in textwrap.wrap(legible(text), _LINE_LENGTH)
    ]
    foot = {
        "text": "<br>".join(lines), "align": "left", "showarrow": False, "font": {"size": 12.5},
        "xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top",
        "xshift": -57, "yshift": -_AXIS_ROOM,
    }  # fmt: skip
    title = {"text": plain(legible(figure["title"])), "font": {"size": 18}, "pad": {"t": 14}}
    drawn, below = _drawing(figure, _FONT), _AXIS_ROOM + 10 + _LINE_HEIGHT * len(lines)
    drawn["layout"] |= {
        "width": _WIDTH,
        "height": _HEIGHT + below,
        "title": title | {"x": 0.02, "xanchor": "left", "y": 1, "yanchor": "top"},
        "margin": {"l": 75, "r": 24, "t": 50, "b": below},
        "legend": _LEGEND_BESIDE,
        "annotations": [*drawn["layout"].get("annotations", ()), foot],
    }
    return drawn | {"scale": 2}


def for_paper(figure: Figure, paper: Paper, *, legend: bool = True) -> Drawing:
    """Without title, caption, stamp or the marks of where the page's scenario stands."""
    font = paper.font * _PIXELS_A_POINT
    drawn = _drawing(figure, font)
    layout = drawn["layout"]
    drawn["data"] = [trace for trace in drawn["data"] if trace.get("meta") != "here"]
    layout |= {
        "width": round(paper.width * _PIXELS_A_MM),
        "height": round(paper.height * _PIXELS_A_MM),
        "shapes": [shape for shape in layout.get("shapes", ()) if shape.get("name") != "here"],
        "margin": {"l": font, "r": font, "t": font, "b": font},  # the axes and the legend push these out
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": legend and layout["showlegend"],
    }
    # Plotly would cut off an upright title that is longer than the plot is high.
    letters = max(_FEWEST_LETTERS, round(_PLOT_SHARE * layout["height"] / (_LETTER_WIDTH * font)))
    for owner in (layout.get("yaxis", {}), *(trace.get("colorbar", {}) for trace in drawn["data"])):
        if text := owner.get("title", {}).get("text"):
            owner["title"]["text"] = "<br>".join(textwrap.wrap(text, letters, break_long_words=False))
    return drawn | {"scale": paper.dpi / SCREEN_DPI}
