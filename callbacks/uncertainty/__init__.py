"""The Uncertainty tab, and the intervals and bands that stand beside the other results."""

from dash import html

from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures.common import typeset
from ...layouts.parts import Tab
from ...layouts.uncertainty import editor, figures, words
from ...models import InputError, Scenario
from ...models.analysis.uncertainty import Uncertainty
from ...models.analysis.uncertainty.outcomes import possible_parts, usual_parts
from ..questions.axes import chosen
from ..wiring import Rank, Refusal, Request, Step, Updates, explain, view
from . import ranges  # noqa: F401 (importing it registers its callbacks)
from .sampling import sampled

_STRIP = "headline-spread"
_OWN_PART = {"time": "run", "vaccinate": "coverage", "outbreak": "outbreak"}  # by tab
_BANDS = {"age": ("prevalence_by_age", "susceptible_by_age", "force_by_age"), "time": ("prevalence_over_time",)}
_PLACES = {tab: f"tab-{tab}-spread" for tab in _BANDS}
_MOST_TELLING = ("attack_rate", "critical_coverage", "mean_age_at_infection")


def _ranking(found: Uncertainty, options: Request) -> list[Block]:
    names = {key: each.name for key, each in words.QUANTITIES.items() if key in found.intervals}
    names = {key: name for key, name in names.items() if found.intervals[key].drivers}
    if len(found.scenario.uncertain) < 2 or not names:
        return []
    key = chosen(options, "result", [*(key for key in _MOST_TELLING if key in names), *names])
    return [blocks.select("result", "Rank the ranges for", key, names), blocks.figure(figures.drivers(found, key))]


def answer(scenario: Scenario, options: Request) -> list[Block] | Step:
    if not scenario.uncertain:
        return [blocks.text(words.INVITATION)]
    step = sampled(scenario, usual_parts(scenario), options)
    found: Uncertainty = step.result
    shown = [blocks.text(typeset(text), "warning") for text in found.warnings]
    if step.done < 1:
        shown.append(blocks.text("Still drawing. These numbers will move until it has finished.", "note"))
    if found.intervals:
        shown += [words.table(found), blocks.text(words.eliminated(found))]
    shown += [blocks.text(typeset(" ".join(found.notes)), "help"), *_ranking(found, options)]
    shown += map(blocks.figure, figures.bands(found))
    return Step(shown, step.carry, step.done)


def _strip(text: str) -> Updates:
    return {_STRIP: {"children": html.P([text, blocks.button("Ranges", options={"tab": "uncertainty"})])}}


def _refuse(error: Refusal, request: Request) -> Updates:
    cause = error.message if isinstance(error, InputError) and error.path.startswith("uncertain") else explain(error)
    return _strip(typeset(f"No intervals. {cause}")) | {place: {"children": None} for place in _PLACES.values()}


@view(
    "spread",
    ranks=(Rank.ORDINARY, Rank.SLOW),
    options=["tab"],
    when={"has_ranges": True},
    without=["pinned", "name"],
    dims=[_STRIP, *_PLACES.values()],
    errors=_refuse,
)
def beside(request: Request) -> Step | Updates:
    scenario, tab = request.scenario(), str(request.data.get("tab"))
    if tab == TAB.id:  # which shows them all
        return Step({_STRIP: {"children": None}}, request.carry, 1.0)
    own = [part for part in possible_parts(scenario) if part == _OWN_PART.get(tab)]
    step = sampled(scenario, ["endemic", *own], request)
    found: Uncertainty = step.result
    places: Updates = {place: {"children": None} for place in _PLACES.values()}
    if step.done < 1:
        return Step(_strip(f"Drawing from the ranges… {step.done:.0%}") | places, step.carry, step.done)
    drawn = figures.bands(found, _BANDS.get(tab, ()))
    beside_tab = [blocks.figure(each | {"id": f"beside-{each['id']}"}) for each in drawn]
    places |= {_PLACES[tab]: {"children": blocks.arranged(beside_tab)}} if drawn else {}
    said = " ".join([words.brief(found, tab), words.SCOPE, *found.warnings])
    return Step(_strip(typeset(said)) | places, step.carry, 1.0)


TAB = Tab("uncertainty", "Uncertainty", answer, editor.FRAME, task="Sensitivity")
