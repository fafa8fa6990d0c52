"""The age × time surface: as a map, in 3D, and as the frames of a film."""

import numpy as np

from ...models.numerics.curves import Array
from ...models.results import Run
from .colours import COLOUR_SCALE, colour
from .common import Figure, Trace, array, axis, colour_bar, digits, figure, line, share_unit

MOST_TIMES, MOST_AGES = 260, 130
DECADES = 5  # that a log scale spans at most
_NAMES = {"remaining": "Entrants remaining"}


def name(quantity: str) -> str:
    return _NAMES.get(quantity, quantity.replace("_", " ").capitalize())


def coarse(values: Array, most: int, along: int = 0) -> Array:
    """Means over neighbours, so that waves too fine to draw blur and do not alias."""
    count = values.shape[along]
    if count <= most:
        return values
    starts = np.arange(0, count, -(-count // most))
    return np.moveaxis(
        np.moveaxis(np.add.reduceat(values, starts, along), along, -1) / np.diff([*starts, count]), -1, along
    )


def _logarithmic(z: Array) -> Trace:
    top = float(np.log10(z.max()))
    bottom = min(float(np.log10(max(z.min(), z.max() * 10.0**-DECADES))), top - 1)
    ticks = list(range(int(np.ceil(bottom)), int(np.floor(top)) + 1))
    return {
        "z": array(np.log10(np.maximum(z, 10.0**bottom))),
        "customdata": array(z),
        "zmin": bottom,
        "zmax": top,
        "colorbar": {"tickvals": ticks, "ticktext": [digits(10.0**tick, most=1) for tick in ticks]},
    }


def _oldest_of_note(run: Run, values: Array) -> float:
    """A childhood infection would be a thin line under an empty map, so the map may stop at a quarter or a half."""
    first, last = run.scenario.ages
    stops = (first + share * (last - first) for share in (0.25, 0.5))
    return next((stop for stop in stops if values[run.ages > stop].max(initial=0) < 0.02 * values.max()), last)


def surface(run: Run, quantity: str, *, log: bool = False, all_ages: bool = False) -> Figure:
    values = np.asarray(run.surfaces[quantity], dtype=float)
    first, last = run.scenario.ages
    oldest = last if all_ages or log else _oldest_of_note(run, values)
    rows = int(np.searchsorted(run.ages, oldest)) + 1
    factor, unit = share_unit(float(values.max()))
    unit += " a year" if quantity == "incidence" else ""
    z = factor * coarse(coarse(values[:rows], MOST_TIMES, 1), MOST_AGES)
    times, ages = coarse(run.surface_times, MOST_TIMES), coarse(run.ages[:rows], MOST_AGES)
    log = log and z.max() > 1e-30
    trace: Trace = _logarithmic(z) if log else {"z": array(z), "zmin": 0, "zmax": float(z.max()) or 1, "colorbar": {}}
    source = "customdata" if log else "z"
    trace |= {
        "type": "heatmap",
        "zsmooth": "fast",
        "x": array(times),
        "y": array(ages),
        "colorbar": colour_bar(f"{name(quantity)} ({unit})") | trace["colorbar"],
        "colorscale": COLOUR_SCALE,
        "hovertemplate": f"Year %{{x:.3~g}}, age %{{y:.3~g}}<br>%{{{source}:.2~r}} {unit}<extra></extra>",
    }
    age, time = np.unravel_index(values.argmax(), values.shape)
    summary = (
        f"{name(quantity)} by age and time over {run.times[-1]:g} years. It is highest, "
        f"{digits(factor * values.max(), run.error, 2)} {unit}, "
        f"at age {run.ages[age]:.0f} in year {run.surface_times[time]:.3g}."
    )
    age_label = f"Age (years, to {oldest:g} of {last:g})" if oldest < last else "Age (years)"
    return figure(
        "surface", f"{name(quantity)} by age and time", summary, [trace],
        xaxis=axis("Time (years)", range=[0, float(run.times[-1])], showgrid=False),
        yaxis=axis(age_label, range=[first, oldest], showgrid=False),
        uirevision="surface", meta={"cropped": oldest < last},
    )  # fmt: skip


def solid(flat: Figure) -> Figure:
    """A map from `surface` in 3D. The colour bar gives the height, so that axis has no labels to crowd the others."""
    trace = flat["data"][0]
    kept = ("x", "y", "z", "customdata", "colorbar", "hovertemplate")
    sheet = {key: trace[key] for key in kept if key in trace} | {
        "type": "surface",
        # The map's palest colour would vanish against the page.
        "colorscale": [[0, "var(--map-floor)"], *COLOUR_SCALE[1:]],
        "cmin": trace["zmin"],
        "cmax": trace["zmax"],
        "lighting": {"ambient": 0.85, "diffuse": 0.4, "specular": 0.02},
    }
    plain_axis = {"gridcolor": "var(--line)", "showbackground": False, "zeroline": False, "showspikes": False}
    labelled = plain_axis | {"nticks": 5, "tickangle": 0, "tickfont": {"size": 11}, "title": {"text": ""}}
    # Titles would turn with the scene and be cut at its edge, so each tick says what it is.
    scene = {
        "xaxis": labelled | {"tickprefix": "year "},
        "yaxis": labelled | {"tickprefix": "age "},
        "zaxis": plain_axis | {"title": {"text": ""}, "showticklabels": False, "nticks": 4},
        "aspectmode": "manual",
        "aspectratio": {"x": 2.1, "y": 1.3, "z": 0.65},
        "camera": {"eye": {"x": -0.48, "y": -2.0, "z": 0.9}, "center": {"x": -0.05, "z": -0.3}},
    }
    view = {"scene": scene, "margin": {"l": 4, "r": 0, "t": 6, "b": 6}, "uirevision": "3d"}
    return flat | {"id": "surface-3d", "data": [sheet], "layout": view}


def profile(flat: Figure, role: str) -> Figure:
    """A map from `surface` as age profiles. assets/views/player.js fills in the heights of each frame."""
    trace = flat["data"][0]
    if "customdata" in trace:
        scale = {"type": "log", "range": [trace["zmin"], trace["zmax"] + 0.1]}
    else:
        scale = {"range": [0, 1.05 * trace["zmax"]]}
    along = {"x": trace["y"], "hovertemplate": "Age %{x:.3~g}: %{y:.2~r}<extra></extra>"}
    lines = [
        line([], [], "At the start", "var(--neutral)", "dash", 1.5) | along,
        line([], [], "In the year shown", colour(role), width=3) | along,
    ]
    title = flat["title"].removesuffix(" and time")
    return figure(
        "profile", title, f"{title}, a year at a time. {flat['summary']}", lines,
        xaxis=flat["layout"]["yaxis"] | {"fixedrange": True},
        yaxis={"title": {"text": trace["colorbar"]["title"]["text"]}, "fixedrange": True, **scale},
        showlegend=True,
    )  # fmt: skip
