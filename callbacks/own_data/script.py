"""Python that reproduces a scenario's results, through the public API alone."""

from pprint import pformat
from textwrap import indent

from ... import models
from ...models import Scenario
from ...models.families.sir.scenario import Sir

_RESULTS = """\
summary = models.summarise(scenario)
print("R0:", summary.threshold.r0)
for state in summary.states:
    print("Endemic prevalence:", state.prevalence, "stable:", state.stable)
run = models.simulate(scenario)  # run.totals over run.times; run.surfaces by age and time
print("Final prevalence:", run.totals["prevalence"][-1])
diagram = models.branch(scenario)
print("Bifurcation:", diagram.direction)
print("Warnings:", summary.warnings + run.warnings + diagram.warnings)
"""
_FIT = """
fitted = models.fit(scenario, min_age={min_age:g}, free_susceptibility={free})
print("Fitted R0:", fitted.r0, fitted.r0_interval, fitted.warnings)
"""
_PINNED = """
for pinned in scenario.pinned:
    other = models.summarise(pinned)
    print("Pinned R0:", other.threshold.r0, ascii(pinned.name), other.warnings)
"""


def script(scenario: Scenario, min_age: float = 0.0, free_susceptibility: bool = False) -> str:
    # pformat writes each string as a literal, so no name can become code.
    data = ",\n".join(
        f"{key!r}: {pformat(value, width=100, compact=True, sort_dicts=False)}".replace("\n", "\n    ")
        for key, value in scenario.to_dict().items()
    )
    head = f"from epilexis import models  # written by version {models.__version__}\n\n"
    text = f"{head}scenario = models.read_scenario({{\n{indent(data, '    ')},\n}})\n{_RESULTS}"
    if scenario.survey and isinstance(scenario, Sir):
        text += _FIT.format(min_age=min_age, free=free_susceptibility)
    return text + _PINNED * bool(scenario.pinned)
