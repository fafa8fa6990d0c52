"""The Compare tab: what differs from a pinned scenario in inputs, results, the run and mixing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...models.analysis.compare import Comparison, Mixings, Result
from ...models.results import Chart, Series
from .. import blocks
from ..blocks import Block
from ..charts.common import AGE
from ..export import sheets
from ..figures import surface
from ..figures.charts import chart
from ..figures.common import Figure, array, axis, colour_bar, digits, figure, share_unit, typeset
from ..figures.surface import MOST_AGES, MOST_TIMES, coarse
from ..headline import r0_text

Column = Mapping[str, tuple[float | None, float]]  # a scenario's results, each with its relative error

EMPTY = (
    "Pin this scenario, then go on editing. Pinned scenarios are drawn on the curves, the charts and the diagram, "
    "and what differs is listed here."
)
_DIGITS = {"states": 1, "wave_period": 2}
_DIVERGING = [[0, "var(--susceptible)"], [0.5, "var(--well)"], [1, "var(--infected)"]]
_UNSEEN = 0.02  # of the largest difference: too pale to see on the map
_MOST_DOUBLINGS = 3  # that the map of mixing shows either way, as a ratio to nothing has no end


def signed(value: float, error: float = 0, most: int = 3) -> str:
    return ("+" if value > 0 else "") + digits(value, error, most)


def _number(key: str, value: float | None, error: float, factor: float) -> str:
    if value is None:
        return "–"
    if key == "states":
        return f"{value:g}"
    return r0_text(value, error) if key.startswith("r0") else digits(factor * value, error, _DIGITS.get(key, 3))


def _change(key: str, result: Result, factor: float) -> str:
    if not (change := result.difference):
        return "–" if change is None else "0"
    doubt = abs(result.first or 0) * result.errors[0] + abs(result.second or 0) * result.errors[1]
    if abs(change) <= doubt:
        return "≈ 0"
    return signed(factor * change, doubt / abs(change), _DIGITS.get(key, 3))


def results_table(found: Comparison, pins: Mapping[str, Column], against: str, *, vaccinated: bool) -> Block:
    """Every pinned scenario has a column; the change is from the one called `against`."""
    rows = []
    for key, result in found.results.items():
        sides = [*(column[key] for column in pins.values()), (result.second, result.errors[1])]
        if all(value is None for value, _ in sides) or (key == "r0" and not vaccinated):
            continue
        is_share = key in ("prevalence", "incidence")
        factor, unit = share_unit(max(value or 0 for value, _ in sides)) if is_share else (1, "")
        label = "Rᵥ, with vaccination" if key == "r0" else typeset(result.label) + (f" ({unit})" if unit else "")
        rows.append([label, *(_number(key, *side, factor) for side in sides), _change(key, result, factor)])
    change = "Change" if len(pins) == 1 else f"Change from {against}"
    return blocks.table("Results", ["Result", *pins, "Now", change], rows)


def inputs_table(found: Comparison, name: str) -> Block:
    if not found.inputs:
        return blocks.text(f"No input differs from “{name}” yet. Edit the scenario to see what changes.", "note")
    rows = [[each.label, each.first, each.second] for each in found.inputs]
    return blocks.table("Inputs that differ", ["Input", name, "Now"], rows)


def differences(found: Comparison, quantity: str, other: str = "") -> Figure:
    """If `other` names the first scenario, the second is the one on the page."""
    which, when = (f"now minus “{other}”", "now") if other else ("the second minus the first", "in the second")
    values, noise = found.surfaces[quantity], found.noise[quantity]
    largest = float(np.abs(values).max())
    factor, unit = share_unit(largest)
    unit = ("percentage points" if unit == "%" else unit) + (" a year" if quantity == "incidence" else "")
    # As on the main surface, ages where next to nothing differs are left off.
    stops = (stop for stop in (len(found.ages) // 4, len(found.ages) // 2) if stop > 1)
    rows = next((stop for stop in stops if np.abs(values[stop:]).max() < _UNSEEN * largest), len(found.ages))
    z = factor * coarse(coarse(values[:rows], MOST_TIMES, 1), MOST_AGES)
    reach = max(float(np.abs(z).max()), factor * noise) if largest else 1
    trace = {
        "type": "heatmap", "zsmooth": "fast", "z": array(z), "zmin": -reach, "zmax": reach,
        "x": array(coarse(found.times, MOST_TIMES)), "y": array(coarse(found.ages[:rows], MOST_AGES)),
        "colorscale": _DIVERGING, "colorbar": colour_bar(unit.capitalize()),
        "hovertemplate": f"Year %{{x:.3~g}}, age %{{y:.3~g}}<br>%{{z:+.2~r}} {unit}<extra></extra>",
    }  # fmt: skip
    age, time = np.unravel_index(np.abs(values).argmax(), values.shape)
    summary = "The difference is zero at every age and time."
    if largest > noise:
        summary = (
            f"Orange is more {when}, blue less. The largest difference is {signed(factor * values[age, time], most=2)} "
            f"{unit}, at age {found.ages[age]:.0f} in year {found.times[time]:.3g}."
        )
    elif largest:
        summary = f"No difference exceeds the solver's own error, about {digits(factor * noise, most=1)} {unit}."
    name = surface.name(quantity)
    drawn = figure(
        "differences", f"{name}: {which}", summary, [trace],
        xaxis=axis("Time (years)", showgrid=False), yaxis=axis(AGE, showgrid=False),
    )  # fmt: skip
    return sheets.with_numbers(drawn, lambda: sheets.of_surface(found, quantity, f"{name}, now minus pinned"))


def _in_units(found: Mixings) -> str:
    return " The kinds of mixing have different units, so each is scaled to a mean of 1." * found.rescaled


def contacts(found: Mixings, names: Sequence[str]) -> Figure:
    """`found` has this scenario first, and then the pinned ones, whose `names` these are."""
    now, *others = found.contacts
    pins = [
        Series(name, found.ages, other, f"pin-{k}") for k, (name, other) in enumerate(zip(names, others, strict=True))
    ]
    label = "Contacts a day" if found.daily else "Contacts (relative)"
    caption = "The contacts of one person of each age, with all ages together." + _in_units(found)
    series = (Series("Now", found.ages, now), *pins)
    return chart(Chart("contacts", "Contacts by age", AGE, label, series, caption=caption))


def mixing_change(found: Mixings, other: str) -> Figure | None:
    """`found` has this scenario and then the one called `other`. None if they mix alike."""
    now, before = found.matrices
    if np.allclose(now, before, rtol=1e-6, atol=0):
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(now == before, 1, now / before)
        doublings = np.clip(np.log2(ratio), -_MOST_DOUBLINGS, _MOST_DOUBLINGS)
    reach = float(np.abs(doublings).max())
    ticks = [-reach, 0, reach]
    texts = [f"×{digits(2**tick, most=2 if reach > 0.5 else 4)}" if tick else "same" for tick in ticks]
    trace: dict[str, Any] = {
        "type": "heatmap", "x": array(found.ages), "y": array(found.ages), "z": array(doublings),
        "customdata": array(ratio), "zmin": -reach, "zmax": reach, "colorscale": _DIVERGING,
        "colorbar": colour_bar("") | {"tickvals": ticks, "ticktext": texts},
        "hovertemplate": "From age %{x:.0f} to age %{y:.0f}<br>×%{customdata:.3~g}<extra></extra>",
    }  # fmt: skip
    labels = "Age of who infects (years)", "Age of who is infected (years)"
    beyond = f" Changes beyond {2**_MOST_DOUBLINGS}-fold take the darkest colour." * (reach == _MOST_DOUBLINGS)
    drawn = figure(
        "mixing-differences", f"Mixing: now against “{other}”",
        f"Orange is more mixing now, blue less.{beyond}{_in_units(found)}", [trace],
        xaxis=axis(labels[0], showgrid=False), yaxis=axis(labels[1], showgrid=False),
    )  # fmt: skip
    exact = Chart("", "", *labels, x=found.ages, y=found.ages, z=ratio, z_label="Mixing now, over the pinned one's")
    return sheets.with_numbers(drawn, lambda: sheets.of_chart(exact))
