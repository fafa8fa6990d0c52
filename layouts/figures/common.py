"""What every figure is made of."""

import base64
import html
import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.numerics.curves import Array
from .theme import plotly_figure as plotly_figure

Figure = dict[str, Any]
Trace = dict[str, Any]

MOST_POINTS = 1200


def plain(text: str) -> str:
    """Plotly reads some HTML and TeX in its labels; this keeps a user's text as it was typed."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def typeset(text: str) -> str:
    """Files and the command write "R0" and "Rv"; the page writes them with a subscript."""
    return re.sub(r"\bRv\b", "Rᵥ", re.sub(r"\bR0\b", "R₀", text))


def colour_bar(title: str) -> dict[str, Any]:
    heading = {"text": plain(title), "side": "right", "font": {"size": 11}}
    return {
        "title": heading,
        "thickness": 10,
        "outlinewidth": 0,
        "xpad": 4,
        "ypad": 0,
        "exponentformat": "power",
        "minexponent": 5,
        "tickfont": {"size": 11},
    }


def array(values: ArrayLike) -> dict[str, str]:
    """A float32 typed array: a third the size of the same numbers as text."""
    data = np.ascontiguousarray(values, dtype="<f4")
    return {"dtype": "f4", "bdata": base64.b64encode(data.tobytes()).decode(), "shape": ",".join(map(str, data.shape))}


def thinned(y: Array) -> Any:
    """Indices of at most MOST_POINTS values that keep every peak and trough in view."""
    if len(y) <= MOST_POINTS:
        return slice(None)
    parts = np.array_split(np.arange(len(y)), MOST_POINTS // 2 - 1)
    return np.unique([0, len(y) - 1, *(part[pick(y[part])] for part in parts for pick in (np.argmin, np.argmax))])


def share_unit(largest: float) -> tuple[float, str]:
    """The factor and unit in which shares of this size read best."""
    return (100, "%") if largest >= 0.01 or largest <= 0 else (1e5, "per 100,000")


def digits(value: float, error: float = 0, most: int = 3) -> str:
    """`value` with no more significant digits than its relative `error` supports."""
    if not math.isfinite(value):
        return "–"
    count = most if error <= 0 else max(1, min(most, math.floor(-math.log10(min(error, 1))) + 1))
    # The last digit shown may be out by half a unit at most.
    while count > 1 and value and error * abs(value) > 0.5 * 10 ** (math.floor(math.log10(abs(value))) - count + 1):
        count -= 1
    scientific = f"{value:.{count - 1}e}"
    mantissa, exponent = scientific.split("e")
    if value == 0:
        return "0"
    if -5 < int(exponent) < 7:
        return f"{float(scientific):,.{max(0, count - 1 - int(exponent))}f}".replace("-", "−")
    return f"{mantissa}×10{str(int(exponent)).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}".replace("-", "−")


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": plain(title)}, **more}


def line(
    x: ArrayLike, y: ArrayLike, name: str, color: str, dash: str = "solid", width: float = 2, **more: Any
) -> Trace:
    style = {"color": color, "dash": dash, "width": width}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": array(x),
        "y": array(y),
        "name": plain(name),
        "line": style,
        **more,
    }


def markers(x: ArrayLike, y: ArrayLike, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": array(x),
        "y": array(y),
        "name": plain(name),
        "marker": marker,
        **more,
    }


def band(x: Array, low: Array, high: Array, name: str, color: str, **more: Any) -> Trace:
    outline = line(np.r_[x, x[::-1]], np.r_[high, low[::-1]], name, color, width=0)
    return outline | {"fill": "toself", "fillcolor": color, "opacity": 0.18, "hoverinfo": "skip", **more}


def figure(key: str, title: str, summary: str, data: list[Trace], **layout: Any) -> Figure:
    """`summary` says in words what the figure shows. Zoom is kept for as long as the axes mean the same."""
    for name in ("xaxis", "yaxis"):
        layout[name] = {"hoverformat": ".3~g"} | layout.get(name, {})
    meaning = str([(layout[name].get("title"), layout[name].get("type")) for name in ("xaxis", "yaxis")])
    return {"id": key, "title": title, "summary": summary, "data": data, "layout": {"uirevision": meaning} | layout}
