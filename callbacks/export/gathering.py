"""Computes each part of an export afresh from the scenario, so that no file holds a figure that is out of date."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ... import models
from ...layouts import blocks
from ...layouts.export import parts, sheets
from ...layouts.export.names import true_name
from ...layouts.export.parts import Part, Picture
from ...layouts.figures import surface
from ...layouts.parts import Tab
from ...layouts.questions import pins
from ...models import InputError, Scenario, SolverError
from ...models.analysis.bifurcation.axes import drawable
from ...models.analysis.fitting import serology
from .. import diagram
from ..results import surface_map
from ..wiring import Request, Step, explain

PART_SECONDS = 7.0  # the work that one part may have
# A view that fills in by steps is finished if its pace promises that in this time. Otherwise it is taken as it stands.
STEPS_SECONDS = 4.0
_HOPELESS = 3  # times as long: early steps say little of the later ones
MAIN = {"surface": "By age and time", "diagram": "Bifurcation diagram"}
_LEFT_OUT = "Left out, as it takes long to compute. To include it, let it finish on the page before you export."
_UNFINISHED = "This was still being computed. For all of it, let it finish on the page before you export."


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


@dataclass(frozen=True)
class Page:
    """The scenario with the page's `tabs`, and what the browser said of the page as the dialog opened."""

    scenario: Scenario
    tabs: Sequence[Tab]
    seen: Any  # {"options", "carried": by view, "camera", "share": of the run that the player shows, "address"}

    def said(self, key: str) -> Any:
        return _mapping(self.seen).get(key)

    def options(self, prefix: str, view: str = "") -> Request:
        """One view's options, and the work that it has done."""
        named = ((key.partition("."), value) for key, value in _mapping(self.said("options")).items())
        own = {name: value for (first, _, name), value in named if first == prefix}
        carry = _mapping(_mapping(self.said("carried")).get(view))
        return Request(own | {"scenario": self.scenario.to_dict()}, carry=carry)

    @property
    def has_fit(self) -> bool:
        try:
            serology.check_surveyable(self.scenario)
        except InputError:
            return False
        return self.scenario.survey is not None

    @property
    def views(self) -> dict[str, str]:
        return MAIN | {tab.id: tab.label for tab in self.tabs}


def _finished(answer: Callable[[Request], Any], request: Request) -> Step:
    start, first = time.thread_time(), Step.of(answer(request))
    step, begun = first, time.thread_time()
    while step.done < 1 and (now := time.thread_time()) < start + STEPS_SECONDS:
        gained = step.done - first.done
        if gained > 0 and (now - begun) * (1 - step.done) / gained > _HOPELESS * STEPS_SECONDS:
            break
        request = replace(request, step=request.step + 1, carry=step.carry)
        step = Step.of(answer(request))
    return step


def _surface(page: Page) -> Part:
    run, options = models.simulate(page.scenario), page.options("surface")
    quantity = next((name for name in run.surfaces if name == options.data.get("quantity")), "prevalence")
    flat = surface_map(run, options)
    figures = [sheets.with_numbers(flat, partial(sheets.of_surface, run, quantity, surface.name(quantity)))]
    if options.flag("3d"):
        figures.append(parts.in_three_dimensions(figures[0], page.said("camera")))
    if options.flag("profile"):
        figures.append(parts.age_profile(run, quantity, Request(_mapping(page.seen)).number("share", 0, 1, 0)))
    return Part(MAIN["surface"], [*map(Picture, figures), *run.notes], list(run.warnings))


def _diagram(page: Page) -> Part:
    scenario, lost = drawable(page.scenario)
    options = page.options("diagram", "diagram")
    step = _finished(lambda request: diagram.drawing(scenario, request, work=True)[0], options)
    alone, branch = diagram.drawing(scenario, replace(options, carry={}))
    layers = step.result | {"data": [trace for trace in step.result["data"] if trace not in alone.result["data"]]}
    summary = models.summarise(scenario, eigenvalues=False)
    figure = sheets.with_numbers(step.result, partial(sheets.of_branch, branch, summary, layers))
    notes = [lost, _UNFINISHED * (step.done < 1)]
    return Part(
        MAIN["diagram"], [Picture(figure), *filter(None, notes)], [*branch.warnings, *step.result.get("warnings", ())]
    )


def _tab(page: Page, tab: Tab) -> Part:
    with blocks.in_tab(tab.id):
        step = _finished(partial(tab.answer, page.scenario), page.options(tab.id, f"tab-{tab.id}"))
    part = parts.of_blocks(tab.label, step.result)
    if step.done < 1:
        part.unfinished = True
        part.items.append(_UNFINISHED)
    if tab.id == "time" or part.shows_a_moment:
        part.warn(*models.simulate(page.scenario).warnings)
    return part


def _guarded(title: str, make: Callable[[], Part]) -> Part:
    """A part that fails says so in place of its figures."""
    try:
        with models.budget(PART_SECONDS):
            return make()
    except (InputError, SolverError) as error:
        return Part(title, warnings=[f"{title} could not be computed. {explain(error)}"])


def one_view(page: Page, key: str) -> Part:
    """The part for a key of `page.views`."""

    def make() -> Part:
        tabs = {tab.id: partial(_tab, tab=tab) for tab in page.tabs}
        part: Part = ({"surface": _surface, "diagram": _diagram} | tabs)[key](page)
        if key != "fit" and not part.is_empty:  # doubts about R0 or the endemic states touch all but a fit
            part.warn(*models.summarise(drawable(page.scenario)[0], eigenvalues=key == "eigenvalues").warnings)
        return part

    return _guarded(page.views[key], make)


def _results(title: str, scenario: Scenario, name: str, prefix: str = "") -> Part:
    part = _guarded(title, lambda: parts.of_results(title, models.summarise(drawable(scenario)[0]), name))
    return replace(part, prefix=prefix)


def everything(page: Page) -> list[Part]:
    """The results of the scenario and of its pins, and every view that has a figure or a table."""
    scenario = page.scenario
    found = [_results("Results", scenario, true_name(scenario) or "This scenario")]
    pinned = [
        _results(f"Pinned scenario {number}: {name}", each, name, f"Pinned {number} ")
        for number, (name, each) in enumerate(zip(pins.names(scenario), scenario.pinned, strict=True), 1)
    ]
    for key in page.views:
        part = one_view(page, key)
        # A long job that the user never started would show only its first rough step.
        rough = part.unfinished and not page.options(key, f"tab-{key}").carry
        found.append(Part(part.title, [_LEFT_OUT], unfinished=True) if rough else part)
    return [part for part in (*found, *pinned) if not part.is_empty]
