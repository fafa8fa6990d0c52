"""Python that reproduces a scenario's results, through the public API alone."""

from pprint import pformat
from textwrap import indent

from ... import models
from ...models import Scenario

_RESULTS = """\
summary = models.summarise(scenario)
print("R0:", summary.threshold.r0_unvaccinated, "with vaccination:", summary.threshold.r0)
for state in summary.states:
    print("Endemic prevalence:", state.prevalence, "stable:", state.stable)
run = models.simulate(scenario)  # run.to_frame() is a table over time; run.to_frame(by_age=True) by age too
print("Final prevalence:", run.totals["prevalence"][-1])
diagram = models.branch(scenario)
print("Bifurcation:", diagram.direction)
print("Warnings:", summary.warnings + run.warnings + diagram.warnings)
"""
_FIT = """
fitted = {fit}
print("Fitted R0:", fitted.r0_unvaccinated, fitted.r0_unvaccinated_interval, fitted.warnings)
"""
_PINNED = """
for pinned in scenario.pinned:
    other = models.summarise(pinned)
    print("Pinned R0:", other.threshold.r0_unvaccinated, ascii(pinned.name), other.warnings)
"""


def script(scenario: Scenario, fit: str = "") -> str:
    """`fit` is the expression that fits the scenario's survey, if it can be fitted."""
    # pformat writes each string as a literal, so no name can become code.
    data = ",\n".join(
        f"{key!r}: {pformat(value, width=100, compact=True, sort_dicts=False)}".replace("\n", "\n    ")
        for key, value in scenario.to_dict().items()
    )
    head = f"from epilexis import models  # written by version {models.__version__}\n\n"
    text = f"{head}scenario = models.read_scenario({{\n{indent(data, '    ')},\n}})\n{_RESULTS}"
    return text + _FIT.format(fit=fit) * bool(fit) + _PINNED * bool(scenario.pinned)
