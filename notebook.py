"""The page's figures of any result, as Plotly figures for a notebook."""

from collections.abc import Iterator
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from . import models
from .layouts import cycles as cycle_charts
from .layouts.charts import charts
from .layouts.charts.common import TIME
from .layouts.charts.surveys import fit_charts
from .layouts.export.pictures import titled
from .layouts.figures import cycles as cycle_bands
from .layouts.figures import surface
from .layouts.figures.charts import chart
from .layouts.figures.common import Figure
from .layouts.figures.diagram import diagram
from .layouts.outbreak import figures as outbreak_figures
from .layouts.outbreak.words import UNITS
from .layouts.questions import compare, matters, regimes
from .layouts.uncertainty import figures as spread
from .models import InputError
from .models.analysis.bifurcation.cycle_branches import CycleBranches
from .models.analysis.bifurcation.regimes import Outcome
from .models.analysis.compare import Comparison
from .models.analysis.cycles.search import Cycles
from .models.analysis.fitting.results import Fit
from .models.analysis.outbreaks import Outbreak
from .models.analysis.sensitivity import Elasticities
from .models.analysis.uncertainty import Uncertainty
from .models.results import Branch, Chart, Run, Series, Summary

if TYPE_CHECKING:
    from plotly import graph_objects as go

__all__ = ["figure", "figures"]

Named = Iterator[tuple[str, Figure]]


def figures(result: Any) -> "dict[str, go.Figure]":
    """Every figure that the page draws of a result.

    Args:
        result: what a function of `epilexis.models` returned, such as `simulate`, `branch`, `fit` or `outbreak`.

    Returns:
        Plotly figures by name, the main one first. Each has its title, and the result's warnings under it.

    >>> from epilexis import models
    >>> list(figures(models.branch(models.example("measles-uk"))))
    ['prevalence', 'mean_age_at_infection']
    """
    from plotly import graph_objects as go

    warnings = getattr(result, "warnings", ())
    # The page's figures use options of plotly.js that not every release of the Python package knows.
    return {name: go.Figure(titled(drawn, warnings), skip_invalid=True) for name, drawn in _drawn(result)}


def figure(result: Any, name: str | None = None) -> "go.Figure":
    """One figure of a result.

    Args:
        result: as for `figures`.
        name: a key of `figures(result)`. Left out, it is the first.

    Returns:
        A Plotly figure. `InputError` lists the names if there is none of this one.

    >>> from epilexis import models
    >>> figure(models.simulate(models.example("measles-uk")), "incidence").layout.title.text
    'Incidence by age and time'
    """
    found = figures(result)
    if not found:
        raise InputError("This result has nothing to draw. Its to_frame() has the numbers.")
    if name is not None and name not in found:
        raise InputError(f"this result has no such figure. Use one of: {', '.join(found)}.", "name")
    return found[next(iter(found)) if name is None else name]


def _by_id(*drawn: Figure) -> Named:
    return ((each["id"], each) for each in drawn)


@singledispatch
def _drawn(result: Any) -> Named:
    raise InputError(f"A {type(result).__name__} has no figure. Give what a function of epilexis.models returned.")


@_drawn.register
def _summary(summary: Summary) -> Named:
    topics = ("age", "population", "mixing", "kernel")
    return _by_id(*(chart(each) for topic in topics for each in charts(summary.scenario, topic)))


@_drawn.register
def _run(run: Run) -> Named:
    yield from ((quantity, surface.surface(run, quantity)) for quantity in run.surfaces)
    total = (Series("Prevalence", run.times, run.totals["prevalence"], "prevalence"),)
    yield "over-time", chart(Chart("prevalence", "Prevalence", TIME, "Share of the population", total))


@_drawn.register
def _branch(branch: Branch) -> Named:
    states = models.summarise(branch.scenario, eigenvalues=False).states
    return ((measure, diagram(branch, states, measure)) for measure in ("prevalence", "mean_age_at_infection"))


@_drawn.register
def _cycles(found: Cycles) -> Named:
    return _by_id(*map(chart, cycle_charts.charts(found)))


@_drawn.register
def _cycle_branches(found: CycleBranches) -> Named:
    if found.scenario is not None:
        branch = models.branch(found.scenario)
        yield "diagram", cycle_bands.overlaid(dict(_branch(branch))["prevalence"], branch, found, (), 1.0)


@_drawn.register
def _fit(found: Fit) -> Named:
    return _by_id(*map(chart, fit_charts(found)))


@_drawn.register
def _comparison(found: Comparison) -> Named:
    return ((quantity, compare.differences(found, quantity)) for quantity in found.surfaces)


@_drawn.register
def _elasticities(found: Elasticities) -> Named:
    return _by_id(*(matters.figures(found.scenario, found) if found.scenario else ()))


@_drawn.register
def _outbreak(found: Outbreak) -> Named:
    days = UNITS["day"]
    yield "curve", outbreak_figures.curve(found, days, log=False)
    yield "ages", outbreak_figures.attack_rates(found)
    yield "reproduction", outbreak_figures.reproduction(found, days)


@_drawn.register
def _uncertainty(found: Uncertainty) -> Named:
    yield from ((each["id"].removeprefix("spread-"), each) for each in spread.bands(found))
    yield from ((f"drivers.{key}", spread.drivers(found, key)) for key, each in found.intervals.items() if each.drivers)


@_drawn.register(list)
def _outcomes(found: list[Any]) -> Named:
    if not all(isinstance(each, Outcome) and len(each.point) in (1, 2) for each in found):
        raise InputError("Of lists, only a map of regimes over one or two parameters has a figure.")
    return _by_id(*([regimes.scattered(found)] if found else []))
