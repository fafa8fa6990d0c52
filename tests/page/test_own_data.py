import base64
import io
import json
import random
import re
import sys
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from epilexis import models
from epilexis.callbacks import (
    lanes,
    page,  # noqa: F401 (importing the page registers its lanes)
)
from epilexis.callbacks.own_data import fitting
from plotly.io.json import to_json_plotly

SURVEY = {"age": [0.5, 2, 5, 10, 20, 40], "positive": [30, 9, 20, 33, 41, 49], "total": [50] * 6}
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
NAMES = ["=SUM(A1)", "<b>x</b>", "<r>x</r>", "{=1+1}", "'''\"\"\"\nimport os\0\\", "https://example.org", "007"]
LIFE = "year,age,mx\n" + "".join(f"{y},{a},{mx}\n" for y, mx in ((2010, 0.02), (2015, 0.0125)) for a in range(0, 90, 5))


@pytest.fixture(autouse=True)
def time_to_compile(monkeypatch):
    monkeypatch.setattr(lanes, "SECONDS", 120)


def ask(lane, **request):
    reply = json.loads(to_json_plotly(lanes.respond(lane, {"scenario": SMALL} | request)))
    return reply.get("result") or reply


def upload(kind, text, **request):
    return ask("table", kind=kind, contents=base64.b64encode(text.encode()).decode(), **request)


def said(blocks):
    return " ".join(block["text"] for block in blocks if block["type"] == "text")


def fit_tab(scenario, **options):
    return [
        block
        for column in ask("tab", scenario=scenario, tab="fit", options=options)["blocks"]
        for block in column["blocks"]
    ]


def changes(blocks, label):
    return next(block["changes"] for block in blocks if block.get("label") == label)


def test_a_preview_follows_the_choices():
    latest, earlier = upload("life-table", LIFE), upload("life-table", LIFE, options={"year": "2010"})
    assert (latest["marks"][0][1], earlier["marks"][0][1]) == ("80.00 years", "50.00 years")
    assert {"name": "year", "values": ["2010", "2015"], "taken": "2015"} in latest["choices"]
    assert set(earlier["changes"]["mortality"]["values"]) == {0.02}


def test_an_unlabelled_matrix_is_asked_about_and_judged_in_the_scenarios_population():
    # Reciprocal if the bands hold a quarter and three quarters of the people.
    matrix, flat = "6,3\n1,4\n", SMALL | {"mortality": 0}
    asked = upload("contacts", matrix)
    assert "changes" not in asked and (asked["choices"][-1]["name"], asked["choices"][-1]["taken"]) == ("bands", None)
    read = upload("contacts", matrix, scenario=flat, options={"bands": "0,15"})
    assert read["changes"] == {"transmission.mixing": {"kind": "contacts", "at": [0, 15], "matrix": [[6, 3], [1, 4]]}}
    assert "changes them by 0%, in the scenario's population" in " ".join(read["notes"])
    turned = upload("contacts", matrix, scenario=flat, options={"bands": "0,15", "orientation": "columns"})
    assert "may be transposed" in said(turned["blocks"])


def test_a_table_that_the_model_has_no_place_for_cannot_be_applied():
    read = upload("survey", "age,pos,total\n2,1,9\n9,5,9\n", scenario=models.example("hiv-acute").to_dict())
    assert read["changes"] is None and "SIR family" in said(read["blocks"])


def test_a_table_can_mend_a_scenario_that_is_in_error():
    assert upload("life-table", LIFE, scenario=SMALL | {"mortality": -1})["changes"]


@pytest.mark.parametrize("kind,text", [("scenario", json.dumps(SMALL)), ("life-table", LIFE)])
def test_the_name_of_a_file_on_the_server_is_not_opened(tmp_path, kind, text):
    (file := tmp_path / "file").write_text(text)
    assert "marks" in upload(kind, text)
    assert "error" in upload(kind, str(file)) and "error" in ask("table", kind=kind, contents=str(file))


def test_a_simulated_survey_is_labelled_and_its_fit_can_be_adopted():
    scenario = SMALL | changes(ask("tab", tab="fit")["blocks"], "Simulate a survey")
    shown = fit_tab(scenario, compare=True)
    assert "not real data" in said(shown) and "equilibrium" in said(shown)
    assert all("simulated" in block["figure"]["title"] for block in shown if block["type"] == "figure")
    assert len(next(block for block in shown if block["type"] == "table")["rows"]) == 3
    assert changes(shown, "Simulate another")["survey"] != scenario["survey"]
    adopted = models.read_scenario(scenario).replace(changes(shown, "Adopt this fit"))
    assert adopted.strength == pytest.approx(3, rel=0.1)
    fits = fitting._fit.cache_info().misses
    assert "is at this fit" in said(fit_tab(adopted.to_dict()))
    assert fitting._fit.cache_info().misses == fits


def test_adopting_a_free_fit_takes_its_curve_and_gives_its_r0():
    scenario = SMALL | {"survey": {key: [*column, column[-1] + 1] for key, column in SURVEY.items()}}
    shown = fit_tab(scenario, free=True, without_infants=True)
    adopted = models.read_scenario(scenario).replace(changes(shown, "Adopt this fit"))
    assert len(set(adopted.transmission.susceptibility.values)) > 1
    assert f"{models.summarise(adopted).threshold.r0:.2f}" == shown[1]["r0"]
    assert "is at this fit" in said(fit_tab(adopted.to_dict(), free=True, without_infants=True))


def test_a_fit_that_fails_keeps_its_way_out(monkeypatch):
    monkeypatch.setattr(lanes, "SECONDS", 0)
    shown = fit_tab(SMALL | {"survey": SURVEY, "recovery": 1.01}, free=True)
    assert "Keep the susceptibility fixed" in said(shown)
    assert changes(shown, "Remove the survey") == {"survey": None}


def test_exported_numbers_are_the_solvers_own():
    scenario = models.read_scenario(SMALL)
    run, summary = models.simulate(scenario), models.summarise(scenario)
    surface = ask("export", part="surface", options={"log": True, "quantity": "incidence"})["sheets"]["surface"]
    assert surface["columns"] == ["Time (years)", "Age (years)", "Incidence (per person a year)"]
    assert np.array_equal(surface["z"], run.surfaces["incidence"])
    rows = ask("export", part="time")["sheets"]["prevalence"]["rows"]
    assert [row[2] for row in rows if row[0] == "Prevalence"] == run.totals["prevalence"].tolist()
    state = summary.states[0]
    here = ["This scenario", 3, state.prevalence, state.mean_age_at_infection, "stable"]
    assert here in ask("export", part="diagram")["sheets"]["diagram"]["rows"]
    assert ask("export", part="results")["sheets"]["results"]["rows"][0][1:3] == ["R0", summary.threshold.r0]


@pytest.mark.parametrize("key", ["spillover", "hiv-persisting", "winter-infection"])
def test_every_figure_of_a_models_own_views_has_exact_numbers(key):
    scenario = models.example(key).replace({"horizon": 5}).to_dict()
    for part in ("results", "surface", "age", "time", "kernel", "eigenvalues", "theory"):
        found = ask("export", scenario=scenario, part=part)
        assert {block["key"] for block in found["blocks"] if block["type"] == "figure"} <= found["sheets"].keys()


@pytest.mark.parametrize("part", ["results", "surface", "diagram", "age", "time"])
def test_the_solvers_doubts_go_with_every_part(monkeypatch, part):
    real = models.analysis._threshold
    monkeypatch.setattr(models.analysis, "_threshold", lambda *args: (real(*args)[0], ("R0 has not converged.",)))
    assert ask("export", part=part)["warnings"] == ["R0 has not converged."]


def test_a_comparison_exports_its_true_differences_and_the_pinned_results():
    scenario = SMALL | {"pinned": [SMALL | {"recovery": 2}]}
    now = models.read_scenario(scenario)
    first, second = (models.simulate(each).surfaces["prevalence"] for each in (*now.pinned, now))
    change = ask("export", scenario=scenario, part="compare")["sheets"]["differences"]["z"]
    assert np.allclose(change, second - first, rtol=0, atol=1e-12)
    pinned = ask("export", scenario=scenario, part="results", options={"pin": 1})["sheets"]["results"]["rows"][0]
    assert pinned[:3] == ["Pinned scenario 1", "R0", models.summarise(now.pinned[0]).threshold.r0]


def test_the_python_reproduces_the_results(monkeypatch, capsys):
    pinned = SMALL | {"name": NAMES[4], "transmission": {"strength": 6}}
    data = SMALL | {"name": " ".join(NAMES) * 2, "survey": SURVEY, "pinned": [pinned]}
    script = ask("script", scenario=data, options={"without_infants": True})["script"]
    public = SimpleNamespace(**{name: getattr(models, name) for name in models.__all__})
    monkeypatch.setitem(sys.modules, "epilexis", SimpleNamespace(models=public))
    exec(script, names := {})
    scenario = models.read_scenario(data)
    assert names["scenario"] == scenario
    r0 = models.summarise(scenario).threshold.r0
    printed = [float(number) for number in re.findall(r"R0: ([\d.]+)", capsys.readouterr().out)]
    assert printed == pytest.approx([r0, models.fit(scenario, min_age=1).r0, 2 * r0])


def test_text_stays_text_in_a_workbook():
    sheets = [{"title": name, "rows": [["Name", "Value"], [name, -1.5]]} for name in NAMES]
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(ask("workbook", sheets=sheets)["contents"])))
    for name, sheet in zip(NAMES, book, strict=True):
        cell = sheet["A2"]
        assert (cell.data_type, cell.hyperlink, sheet["B2"].value) == ("s", None, -1.5)
        assert cell.value.replace("_x0000_", "\0").strip() == name


@pytest.mark.parametrize("lane", ["table", "export", "script", "workbook"])
def test_no_request_raises(lane):
    rng = random.Random(lane)
    good = {
        "scenario": SMALL, "kind": "survey", "name": "a.csv", "options": {}, "part": "results",
        "contents": base64.b64encode(b"age,pos,total\n2,1,9\n9,5,9").decode(), "sheets": [{"title": "", "rows": []}],
    }  # fmt: skip
    junk = [None, True, 10**400, float("nan"), "", "é\ud800", [], [[]], {}, {"pin": 3}, {"population": "x"}]
    junk += [[{"title": "\ud800", "rows": [[cell]]}] for cell in [*junk, "x" * 40_000]]
    assert "result" in lanes.respond(lane, good)
    for request in (good | {key: rng.choice(junk)} for key in good for _ in range(12)):
        reply = lanes.respond(lane, request)
        assert "result" in reply or reply["error"]["message"]
