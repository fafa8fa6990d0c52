"""The page's draws in steps, its sentences, and the editing of ranges."""

import base64
import io
import json

import openpyxl
import pytest
from epilexis import models
from epilexis.callbacks.export import file_for
from epilexis.callbacks.registry import TABS
from epilexis.callbacks.request import Request
from epilexis.callbacks.uncertainty import ranges, sampling
from epilexis.layouts.uncertainty import editor, words
from epilexis.models.analysis.uncertainty.varied import matched

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 73, "transmission": {"strength": 200}}
DAYS = {"path": "recovery", "low": 365 / 7, "high": 365 / 4, "durations": True}


def ranged(*given):
    return models.read_scenario(SMALL | {"horizon": 0.2, "uncertain": list(given)})


def finished(scenario, parts):
    step = sampling.sampled(scenario, parts, Request({}))
    while step.done < 1:
        step = sampling.sampled(scenario, parts, Request({}, step=1, carry=json.loads(json.dumps(step.carry))))
    return step


def test_short_steps_through_json_give_the_library_s_numbers(monkeypatch):
    monkeypatch.setattr(sampling, "STEP_SECONDS", 0.05)
    scenario = ranged(DAYS)
    step, whole = finished(scenario, ["endemic"]), models.uncertainty(scenario, parts=["endemic"])
    assert step.result.intervals == whole.intervals
    assert (step.result.bands["force_by_age"].high == whole.bands["force_by_age"].high).all()
    assert sampling.sampled(scenario.replace({"horizon": 9}), ["endemic"], Request({}, carry=step.carry)).done == 1
    assert sampling.sampled(scenario.at_strength(201.0), ["endemic"], Request({}, carry=step.carry)).done == 0


def test_the_sentence_has_the_interval_and_the_share_that_dies_out():
    said = words.brief(finished(ranged({"path": "r0", "low": 0.5, "high": 2.5}), ["endemic"]).result, "age")
    assert "R₀ 0.550 to 2.45." in said and "dies out in 32 of 128 draws (25%)" in said
    assert "Mean age at infection, where it persists" in said


def test_among_durations_a_bare_number_counts_days():
    (varied,) = matched(ranged(DAYS))
    assert editor.end_texts(varied) == ["4 days", "7 days"]
    written = ranges.retyped(varied, ["4 days", "10"], "uniform")
    assert (written["low"], written["high"], written["durations"]) == (36.5, 91.25, True)
    with pytest.raises(models.InputError, match="does not rise"):
        ranges.retyped(varied, ["8 days", "7 days"], "uniform")


def test_the_workbook_has_the_intervals_that_the_page_drew():
    scenario = ranged(DAYS)
    carried = {"tab-uncertainty": finished(scenario, ["endemic", "coverage", "run"]).carry}
    file = file_for("xlsx", scenario.to_dict(), Request({"page": {"carried": carried}}), [TABS[-2]])
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(file["content"])), read_only=True)
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert words.span("r0", models.uncertainty(scenario, parts="endemic").intervals["r0"]) in cells
