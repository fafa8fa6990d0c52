"""What is exported, as parts: the results, and each view's figures, tables and notes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash.development.base_component import Component

from ...models import Scenario
from ...models.analysis.parameters.descriptions import in_detail, settings
from ...models.analysis.parameters.editing import sources
from ...models.families.interface import MODELS
from ...models.results import Chart, Run, Series, Summary
from ...models.scenario.origins import origins_of
from .. import headline
from ..charts.common import AGE
from ..figures import surface
from ..figures.charts import chart
from ..figures.common import Figure
from . import sheets
from .sheets import Sheet


@dataclass(frozen=True)
class Picture:
    figure: Figure

    @property
    def title(self) -> str:
        return str(self.figure["title"])

    def numbers(self) -> Sheet:
        return sheets.of_figure(self.figure)


@dataclass(frozen=True)
class Table:
    """`shown` is for reading; `exact`, if given, has the same numbers in full."""

    title: str
    shown: Sheet
    exact: Callable[[], Sheet] | None = None

    def numbers(self) -> Sheet:
        return self.exact() if self.exact else self.shown


Item = Picture | Table | str


@dataclass
class Part:
    """`warnings` say what the solver cannot stand behind. They go with each of the part's files."""

    title: str
    items: list[Item] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    prefix: str = ""  # of its sheets' names, where other parts have tables of the same titles
    unfinished: bool = False

    @property
    def pictures(self) -> dict[str, Picture]:
        return {item.figure["id"]: item for item in self.items if isinstance(item, Picture)}

    @property
    def is_empty(self) -> bool:
        return not (self.warnings or self.unfinished) and all(isinstance(item, str) for item in self.items)

    @property
    def shows_a_moment(self) -> bool:
        """Whether one of its charts is of a chosen year of the run."""
        sources = (getattr(picture.figure, "source", None) for picture in self.pictures.values())
        return any(source is not None and source.at_time is not None for source in sources)

    def warn(self, *warnings: str) -> None:
        self.warnings = list(dict.fromkeys([*self.warnings, *warnings]))
        self.items = [item for item in self.items if not (isinstance(item, str) and item in self.warnings)]


def _contents(shown: Any) -> Iterator[Mapping[str, Any]]:
    if isinstance(shown, list | tuple):
        for each in shown:
            yield from _contents(each)
    elif isinstance(shown, Component):
        content = getattr(shown, "content", None)
        is_leaf = isinstance(content, dict) and content["type"] != "column"
        yield from [content] if content and is_leaf else _contents(getattr(shown, "children", None))


def _setting(option: Mapping[str, Any]) -> str:
    """A tab's option as it was set, since the figures depend on it."""
    value = option["value"]
    if isinstance(value, bool):
        return f"{option['label']}." * value
    names = dict(option.get("choices", ()))
    chosen = value if isinstance(value, list | tuple) else [value]
    return f"{option['label']}: {', '.join(str(names.get(each, each)) for each in chosen)}."


def _cell(value: Any) -> Any:
    """A badge gives its text, and a button or a field nothing."""
    if isinstance(value, dict):
        return value.get("text")
    return value if isinstance(value, str | int | float) else None


_ITEMS: dict[str, Callable[[Mapping[str, Any]], Item]] = {
    "figure": lambda block: Picture(block["figure"]),
    "table": lambda block: Table(
        block["title"], Sheet(block["columns"], [list(map(_cell, row)) for row in block["rows"]])
    ),
    "numbers": lambda block: Table("In brief", Sheet(("Quantity", "Value"), block["values"])),
    "text": lambda block: block["text"],
    "option": _setting,
    "field": _setting,
}


def of_blocks(title: str, shown: Sequence[Any]) -> Part:
    """The figures, tables and text among a tab's components."""
    contents = [block for block in _contents(shown) if block["type"] in _ITEMS]
    part = Part(title, [item for block in contents if (item := _ITEMS[block["type"]](block))])
    part.warn(*(block["text"] for block in contents if block.get("tone") in ("warning", "error")))
    return part


def _parameters(scenario: Scenario) -> Table:
    given = [each for each in settings(scenario).values() if each.value not in (None, ())]
    rows = [[each.about.label, in_detail(each.value), each.unit, each.source] for each in given]
    if survey := scenario.survey:
        kind = "Simulated survey" if survey.simulated else "Survey"
        rows.append([kind, f"{survey.name or 'No name'}: {sum(survey.total):,.0f} people", "", ""])
    width = 4 if any(each.source for each in given) else 3
    return Table("Parameters", Sheet(("Parameter", "Value", "Unit", "Source")[:width], [row[:width] for row in rows]))


def _sources(scenario: Scenario) -> Table:
    rows = [("Model", paper, "")] if (paper := MODELS[scenario.model].paper) else []
    rows += [(each["what"], f"{each['citation']} {each['url']}", each["licence"]) for each in sources(scenario)]
    labels = {each.path: each.about.label for each in settings(scenario).values()}
    rows += [
        (labels.get(path, path.capitalize()), f"Uploaded: {file}", "")
        for path, file in origins_of(scenario.to_dict()).items()
    ]
    return Table("Sources", Sheet(("For", "Source", "Licence"), rows))


def of_results(title: str, summary: Summary, name: str) -> Part:
    """The headline numbers of the scenario called `name`, with its parameters and their sources."""
    tiles = [*headline.tiles(summary, judged=True), *headline.details(summary)]
    shown = Sheet(("Quantity", "Value"), [(tile["label"], f"{tile['value']} {tile['unit']}".strip()) for tile in tiles])
    results = Table("Results", shown, lambda: sheets.of_summary(summary, name))
    items: list[Item] = [
        headline.sentence(summary) or summary.sentence,
        results,
        *(remark.text for remark in headline.remarks(summary)),
        *summary.notes,
    ]
    return Part(title, [*items, _parameters(summary.scenario), _sources(summary.scenario)], list(summary.warnings))


def in_three_dimensions(flat: Figure, camera: Any) -> Figure:
    """The map in 3D, seen through the page's `camera` if there is one."""
    solid: Figure = surface.solid(flat) | {"title": f"{flat['title']}, in 3D"}
    if isinstance(camera, dict):
        solid["layout"]["scene"]["camera"] = camera
    return sheets.with_numbers(solid, lambda: sheets.of_figure(flat))


def age_profile(run: Run, quantity: str, share: float) -> Figure:
    """What the player shows when it is a `share` of the way through the run."""
    column, values, name = round(share * (len(run.surface_times) - 1)), run.surfaces[quantity], surface.name(quantity)
    lines = (
        Series(f"Year {run.surface_times[0]:.3g}", run.ages, values[:, 0], "population", "dashed"),
        Series(f"Year {run.surface_times[column]:.3g}", run.ages, values[:, column], quantity),
    )
    label = "Per person and year" if quantity == "incidence" else "Share of each age"
    return chart(Chart("profile", f"{name} by age", AGE, label, lines))
