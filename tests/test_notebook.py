"""Every public function's result has a table, a short repr and a figure."""

import inspect

import pytest
from epilexis import models
from epilexis.notebook import figure, figures

SURVEY = {"age": [5, 20, 40], "positive": [9, 33, 45], "total": [50] * 3}
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
SIR = models.read_scenario(SMALL)
WAVES = models.example("oscillation")
CALLS = {
    "branch": lambda: models.branch(SIR),
    "compare": lambda: models.compare(SIR, SIR.replace({"recovery": 2})),
    "cycle_branches": lambda: models.cycle_branches(WAVES),
    "cycles": lambda: models.cycles(WAVES),
    "elasticities": lambda: models.elasticities(SIR),
    "fit": lambda: models.fit(SIR.replace({"survey": SURVEY})),
    "outbreak": lambda: models.outbreak(SIR),
    "regime_map": lambda: models.regime_map(SIR, ["transmission.strength", "recovery"], [[0.1, 1], [3, 1], [3, 2]]),
    "simulate": lambda: models.simulate(SIR),
    "summarise": lambda: models.summarise(SIR),
    "uncertainty": lambda: models.uncertainty(SIR, {"r0": (2, 3)}, parts="endemic", draws=32),
}
# These give a scenario, bare numbers, or nothing.
NO_RESULT = {"budget", "critical_coverage", "example", "harm_by_coverage", "read_scenario", "with_r0"}


@pytest.mark.parametrize(
    "name", [name for name in models.__all__ if name not in NO_RESULT and inspect.isfunction(getattr(models, name))]
)
def test_a_result_has_a_table_a_short_repr_and_a_figure(name):
    result = CALLS[name]()
    assert len(result.to_frame()) > 0 and len(repr(result)) < 200
    drawn = figure(result)
    assert drawn.layout.title.text and drawn.layout.xaxis.title.text and drawn.data[0].x is not None
    assert "var(--" not in drawn.to_json()


def test_a_figure_is_picked_by_name_and_a_wrong_one_lists_them():
    run = models.simulate(SIR)
    assert (
        figure(run, "incidence").layout.title.text
        == figures(run)["incidence"].layout.title.text
        != figure(run).layout.title.text
    )
    with pytest.raises(models.InputError, match="Use one of: prevalence"):
        figure(run, "map")
    with pytest.raises(models.InputError, match="has no figure"):
        figure(0.5)
