"""The tabs that show a model's own charts and its theory."""

import zlib

from dash import dcc, html

from ..layouts import blocks
from ..layouts.blocks import Block
from ..layouts.charts import charts
from ..layouts.equations import equations
from ..layouts.figures.charts import chart
from ..layouts.figures.common import typeset
from ..layouts.parts import Tab
from ..layouts.questions.pins import overlaid
from ..layouts.shell import EXPLORE
from ..models import Scenario
from ..models.analysis.endemic import Solution
from ..models.families.interface import MODELS
from ..models.results import Chart, Claim
from .wiring import Request

_TONES: dict[str, blocks.Tone] = {"holds": "good", "does not hold": "note", "does not apply": "note"}


def _redundant(chart: Chart, among: int) -> bool:
    """Susceptibles alone only mirror prevalence. An age structure with no real one beside it is not worth a scroll."""
    return len(chart.series) == 1 and (chart.key == "shares" or (chart.key == "pyramid" and among > 4))


def _charts(key: str, label: str, *topics: str, log: bool = False, pins: bool = False) -> Tab:
    def answer(scenario: Scenario, options: Request) -> list[Block]:
        time = min(options.number("time"), scenario.horizon) if "time" in options.data else None
        found, remarks = [], []
        for topic in topics:
            own = charts(scenario, topic, time)
            drawn, said = overlaid(scenario, topic, own) if pins else (own, [])
            found += drawn
            remarks += said
        found = [each for each in found if not _redundant(each, len(found))]
        moment = next((each.at_time for each in found if each.at_time is not None), None)
        shown = [blocks.toggle("log", "Log scale", options.flag("log"))] if log else []
        if moment is not None:
            shown.append(blocks.slider("time", "Year of the run", moment, 0, scenario.horizon))
        figures = [blocks.figure(chart(each, log=log and options.flag("log"))) for each in found]
        shown += [blocks.text(remark, "help") for remark in dict.fromkeys(remarks)]
        return [*shown, *figures] if figures else [blocks.text("There is nothing to draw for this scenario.", "note")]

    return Tab(key, label, answer, task=EXPLORE)


def _row(claim: Claim) -> list[object]:
    computed = claim.computed if claim.agrees is not False else blocks.badge(f"Disagrees: {claim.computed}", "error")
    return [
        typeset(claim.claim),
        typeset(claim.condition),
        claim.source,
        blocks.badge(claim.status, _TONES[claim.status]),
        typeset(claim.evidence),
        computed,
    ]


def _stacked(latex: str) -> str:
    """Equations that share a line are too wide for the column."""
    return r"\begin{aligned} & " + latex.replace(r", \quad", r" \\ &") + r" \end{aligned}"


def _equations(scenario: Scenario) -> list[Block]:
    model = MODELS[scenario.model]
    shown: list[Block] = [html.H3(model.title), html.P(model.about)]
    for latex, words in equations(scenario):
        # The words may hold a user's names, so only the formula is Markdown. That typesets once: hence its own id.
        name = f"formula-{zlib.crc32(latex.encode())}"
        formula = dcc.Markdown(f"$$\n{_stacked(latex)}\n$$", id=name, mathjax=True, className="formulas")
        shown.append(html.Div([html.P(words), formula], className="equation"))
    return [*shown, html.P(model.paper, className="help")]


def _theory(scenario: Scenario, options: Request) -> list[Block]:
    shown = [blocks.figure(chart(each)) for each in charts(scenario, "theory")]
    if claims := MODELS[scenario.model].claims(Solution(scenario)):
        columns = ("Claim", "Sufficient condition", "Source", "Here", "Because", "Computed")
        shown[:0] = [
            blocks.table("What the papers prove, for this scenario", columns, [_row(claim) for claim in claims]),
            blocks.text("A condition that does not hold proves nothing: the claim may still be true.", "note"),
        ]
    return [blocks.column("equations", _equations(scenario)), *([blocks.column("claims", shown)] if shown else [])]


BY_AGE = _charts("age", "By age", "age", "population", pins=True)
OVER_TIME = _charts("time", "Over time", "time", log=True, pins=True)
WHO_INFECTS_WHOM = _charts("kernel", "Who infects whom", "mixing", "kernel")
STABILITY = _charts("eigenvalues", "Stability", "stability")
THEORY = Tab("theory", "Theory", _theory)
