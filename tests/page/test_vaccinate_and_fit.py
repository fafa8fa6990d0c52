"""What the Vaccinate and Fit tabs say."""

import re

import pytest
from epilexis import models
from epilexis.callbacks.own_data import fitting
from epilexis.callbacks.questions import vaccinate
from epilexis.callbacks.request import Request, Step
from epilexis.models.analysis.endemic import r0_alone
from epilexis.models.analysis.fitting import search
from epilexis.models.analysis.vaccination import with_coverage

SMALL = models.read_scenario(
    {
        "name": "Measles",
        "model": "sir",
        "max_age": 60,
        "mortality": 0.01,
        "recovery": 4,
        "transmission": {"strength": 24},
    }
)
LATE = {"kind": "linear", "at": [0, 10], "values": [0.1, 1]}
AGES = [1, 2, 4, 6, 9, 13, 18, 25, 35]
SURVEY = {"name": "mumps", "age": AGES, "positive": [8, 19, 38, 55, 70, 81, 88, 92, 94], "total": [100] * 9}


def contents(blocks):
    for block in blocks:
        content = getattr(block, "content", {"type": ""})
        yield from contents(content["blocks"]) if content["type"] == "column" else [content]


def shown(tab, scenario, **options):
    """The tab's last answer: its blocks' contents, by type."""
    steps = (Step.of(tab.answer(scenario, Request(options, step=number))) for number in range(100))
    step = next(step for step in steps if step.done == 1)
    found = list(contents(step.result))
    kinds = {kind: [each for each in found if each["type"] == kind] for kind in ("text", "table", "button")}
    return kinds | {each["key"]: each["figure"] for each in found if each["type"] == "figure"}


def words(answer):
    return " ".join(each["text"] for each in answer["text"])


def test_harm_is_shown_only_with_the_scenario_s_own_curve_and_under_its_name():
    answer = shown(vaccinate.TAB, SMALL)
    assert "harm" not in answer and "lowers infections" in answer["infections"]["summary"]
    assert "at birth" in answer["critical"]["summary"] and "no maternal antibodies" in answer["critical"]["summary"]
    (rubella,) = (button["changes"] for button in answer["button"] if "rubella" in button["label"])
    assert shown(vaccinate.TAB, SMALL.replace(rubella))["harm"]["title"] == "Harm: infection in pregnancy"


def test_the_whole_programme_s_coverage_is_given_for_both_reaches_and_suffices():
    doses = [{"age": age, "coverage": 0.6, "efficacy": 0.9} for age in (1, 3)]
    scenario = SMALL.replace({"vaccination": {"kind": "doses", "doses": doses, "reach": "same"}})
    answer = shown(vaccinate.TAB, scenario)
    same, afresh = answer["table"][0]["rows"]
    assert same[3]["text"] == "Assumed" and float(same[1]) > float(afresh[1])
    assert f"these 2 doses need {same[2]} coverage each" in words(answer)
    needed = float(same[2].rstrip("%")) / 100
    assert r0_alone(with_coverage(scenario, needed))[0] <= 1 < r0_alone(with_coverage(scenario, needed - 0.001))[0]


def test_a_real_survey_borrows_neither_the_scenario_s_name_nor_its_susceptibility():
    scenario = SMALL.replace({"survey": SURVEY, "transmission.susceptibility": LATE})
    even, own = shown(fitting.TAB, scenario), shown(fitting.TAB, scenario, susceptibility="own")
    assert even["table"][0]["rows"] == shown(fitting.TAB, SMALL.replace({"survey": SURVEY}))["table"][0]["rows"]
    assert even["table"][0]["rows"] != own["table"][0]["rows"]
    assert "its susceptibility by age" in words(own) and "its susceptibility by age" not in words(even)
    assert even["fit"]["title"] == "Fit to mumps" == fitting.fitted(scenario, Request({})).scenario.name


def test_one_fit_has_one_interval_and_one_aic_before_and_after_adoption():
    scenario, options = SMALL.replace({"survey": SURVEY}), {"compare": True, "free": ["survey.sensitivity"]}
    before = shown(fitting.TAB, scenario, **options)
    (changes,) = (button["changes"] for button in before["button"] if "Adopt" in button["label"])
    after = shown(fitting.TAB, scenario.replace(changes), compare=True)
    assert "The scenario is at this fit" in words(after)
    for answer in (before, after):
        estimates, mixings = (table["rows"] for table in answer["table"])
        (own,) = (row for row in mixings if "this scenario" in row[0])
        assert own[1:4] == [*estimates[0][1:], "2"]
        assert own[5] == re.search(r"AIC ([\d.]+)", words(answer))[1] == re.search(r"AIC ([\d.]+)", words(before))[1]


def test_a_long_fit_goes_on_over_several_requests_to_the_same_answer(monkeypatch):
    scenario, options = SMALL.replace({"survey": SURVEY}), Request({"without_infants": True})
    search.best.cache_clear()
    search.limit.cache_clear()
    monkeypatch.setattr(fitting, "_SECONDS_A_REQUEST", 0)
    done = [Step.of(fitting.TAB.answer(scenario, options)).done for _ in range(4)]
    assert done == pytest.approx([0, 1 / 3, 2 / 3, 1])
    scripted = eval(fitting.python(scenario, options), {"models": models, "scenario": scenario})
    assert scripted.r0_interval == fitting.fitted(scenario, options).r0_interval
