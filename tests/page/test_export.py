"""The files that Export makes on the server."""

import base64
import csv
import html
import io
import json
import re
import sys
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from epilexis import models
from epilexis.callbacks import export
from epilexis.callbacks.export import gathering
from epilexis.callbacks.registry import TABS
from epilexis.callbacks.wiring import Request
from epilexis.layouts.export.names import file_name
from epilexis.layouts.glossary import CHARTS
from epilexis.models.analysis import endemic
from epilexis.models.catalogue import examples
from epilexis.models.scenario.links import from_link

SURVEY = {"age": [0.5, 2, 5, 10, 20, 40], "positive": [30, 9, 20, 33, 41, 49], "total": [50] * 6, "name": "Mumps"}
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
NAMES = ["=SUM(A1)", "<b>x</b>", "<r>x</r>", "{=1+1}", "'''\"\"\"\nimport os\0\\", "https://example.org", "007"]


@pytest.fixture(autouse=True)
def time_to_compile(monkeypatch):
    monkeypatch.setattr(gathering, "PART_SECONDS", 120)
    monkeypatch.setattr(export, "PARTS_SECONDS", 600)


def file(kind, scenario=SMALL, shown=None, **options):
    """`shown` are the page's view options, and `options` the dialog's."""
    page = {"options": shown, "address": "https://host/"}
    return export.file_for(kind, scenario, Request(options | {"page": page}), TABS)


def table(scenario=SMALL, shown=None, **options):
    text = file("csv", scenario, shown, **options)["content"].removeprefix("\ufeff")
    return list(csv.reader(io.StringIO(text, newline=""), quoting=csv.QUOTE_NONNUMERIC))


def part(scenario, key):
    return gathering.one_view(gathering.Page(models.read_scenario(scenario), TABS, {}), key)


def test_exported_numbers_are_the_solvers_own():
    scenario = models.read_scenario(SMALL)
    run, summary = models.simulate(scenario), models.summarise(scenario)
    heads, *rows = table(shown={"surface.log": True, "surface.quantity": "incidence"})
    assert heads == ["Time (years)", "Age (years)", "Incidence (per person a year)"]
    assert rows == run.to_frame(by_age=True)[["time", "age", "incidence"]].to_numpy().tolist()
    assert [row[2] for row in table(view="time") if row[0] == "Prevalence"] == run.totals["prevalence"].tolist()
    heads, *rows = table(view="diagram")
    here = next(dict(zip(heads, row, strict=True)) for row in rows if row[0] == "This scenario")
    assert (here["Transmission strength"], here["Stability"]) == (3, "stable")
    assert here["Prevalence (share of people)"] == summary.states[0].prevalence
    assert here["R0"] == pytest.approx(summary.threshold.r0, rel=1e-3)


@pytest.mark.parametrize("key", ["measles", "hiv-persisting", "winter-infection"])
def test_every_view_gives_figures_with_numbers_and_an_explanation(key, monkeypatch):
    monkeypatch.setattr(gathering, "STEPS_SECONDS", 0)
    scenario = examples()[key].data | {"horizon": 3}
    parts = gathering.everything(gathering.Page(models.read_scenario(scenario | {"pinned": [SMALL]}), TABS, {}))
    assert not [text for each in parts for text in each.warnings if "could not be computed" in text]
    pictures = [picture for each in parts for picture in each.pictures.values()]
    assert len(pictures) > 10 and all(picture.numbers().rows for picture in pictures)
    assert {picture.figure["id"] for picture in pictures} <= CHARTS.keys()


@pytest.mark.parametrize("key", ["surface", "diagram", "age", "time"])
def test_the_solvers_doubts_go_with_every_file(monkeypatch, key):
    real = endemic._threshold
    monkeypatch.setattr(endemic, "_threshold", lambda *args: (real(*args)[0], ("R0 has not converged.",)))
    assert table(view=key)[-1][-1] == "R0 has not converged."
    assert "Warning: R0 has not" in file("svg", view=key)["drawing"]["layout"]["annotations"][-1]["text"]


def test_a_part_that_runs_out_of_time_is_named(monkeypatch):
    monkeypatch.setattr(gathering, "PART_SECONDS", 0)
    assert "Over time could not be computed" in part(SMALL | {"recovery": 1.0123}, "time").warnings[0]


def test_a_comparison_exports_its_true_differences_and_the_pinned_branch():
    scenario = SMALL | {"pinned": [SMALL | {"recovery": 2, "name": "Quick"}]}
    now = models.read_scenario(scenario)
    first, second = (models.simulate(each).surfaces["prevalence"] for each in (*now.pinned, now))
    change = [row[2] for row in table(scenario, view="compare")[1:]]
    assert np.allclose(change, (second - first).T.ravel(), rtol=0, atol=1e-12)
    assert sum(row[0] == "Quick" for row in table(scenario, view="diagram")) > 10


def test_a_figure_for_a_paper_has_its_size_and_type_and_nothing_of_the_page():
    usual = file("png", view="diagram")["drawing"]
    plain = file("png", view="diagram", style="paper", width=127, height=76.2, dpi=600, font=12)["drawing"]
    layout = plain["layout"]
    assert (layout["width"] * plain["scale"], layout["height"] * plain["scale"]) == (3000, 1800)
    assert set(re.findall(r'[fF]ont": \{[^}]*"size": ([\d.]+)', json.dumps(plain))) == {"16.0"}
    for words in ("You are here", "Bifurcation diagram", "epilexis", '"here"'):
        assert words in json.dumps(usual) and words not in json.dumps(plain)
    with pytest.raises(models.InputError, match="dpi as a number from 72 to 600"):
        file("png", style="paper", dpi=5000)


def test_no_file_borrows_a_name():
    measles = examples()["measles-uk"].data | {"horizon": 3}
    assert file("json", measles)["filename"] == "epilexis_measles-in-the-uk.json"
    assert file("json", measles | {"recovery": 20})["filename"] == "epilexis_measles-in-the-uk-edited.json"
    fit = file("svg", SMALL | {"name": "Measles", "survey": SURVEY}, view="fit")
    assert "mumps" in fit["filename"] and "measles" not in json.dumps(fit).lower()
    assert file_name("../-é a\0", extension="py") == "epilexis_é-a.py"


def test_the_python_reproduces_the_results(monkeypatch, capsys):
    pinned = SMALL | {"name": NAMES[4], "transmission": {"strength": 6}}
    data = SMALL | {"name": " ".join(NAMES) * 2, "survey": SURVEY, "pinned": [pinned], "vaccination": 0.001}
    script = file("py", data, {"fit.without_infants": True})["content"]
    public = SimpleNamespace(**{name: getattr(models, name) for name in models.__all__})
    monkeypatch.setitem(sys.modules, "epilexis", SimpleNamespace(models=public))
    exec(script, names := {})
    scenario = models.read_scenario(data)
    assert names["scenario"] == scenario
    r0 = models.summarise(scenario.unvaccinated()).threshold.r0
    printed = [float(number) for number in re.findall(r"R0: ([\d.]+)", capsys.readouterr().out)]
    assert printed == pytest.approx([r0, models.fit(scenario, min_age=1).r0_unvaccinated, 2 * r0], rel=1e-4)


def test_the_workbook_holds_both_reproduction_numbers_and_text_as_text(monkeypatch):
    monkeypatch.setattr(gathering, "STEPS_SECONDS", 0)
    doses = {"kind": "doses", "doses": [{"age": age, "coverage": 0.3} for age in (1, 4)], "reach": "same"}
    data = SMALL | {"name": NAMES[0], "vaccination": doses, "pinned": [SMALL | {"name": name} for name in NAMES[1:5]]}
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(file("xlsx", data)["content"])), read_only=True)
    sheets = {sheet.title.partition(" ")[2]: sheet for sheet in reversed(book.worksheets)}
    threshold = models.summarise(models.read_scenario(data)).threshold
    exact = {row[1]: row[2] for row in book.worksheets[1].values}
    assert (exact["R0"], exact["Rv, with vaccination"]) == pytest.approx((threshold.r0_unvaccinated, threshold.r0))
    assert any("the same people get each dose" in row[1] for row in sheets["Parameters"].values)
    for name, title in zip(NAMES, ["Results", *(f"Pinned {k} Results" for k in range(1, 5))], strict=False):
        cell = (book.worksheets[1] if title == "Results" else sheets[title])["A2"]
        assert (cell.data_type, cell.value.strip()) == ("s", name.replace("\0", "\ufffd"))
    heading, *rows = sheets["Prevalence by age and time"].values
    run = models.simulate(models.read_scenario(data))
    assert heading[1:] == pytest.approx(run.surface_times)
    assert np.array(rows)[:, 1:] == pytest.approx(run.surfaces["prevalence"])


def test_names_are_text_in_a_report_and_a_csv_file(monkeypatch):
    monkeypatch.setattr(gathering, "STEPS_SECONDS", 0)
    data = SMALL | {"name": NAMES[1] + NAMES[4], "pinned": [SMALL | {"name": NAMES[0]}]}
    page = "".join(piece for piece in file("html", data)["pieces"] if isinstance(piece, str))
    assert "<b>" not in page and "\0" not in page and "<h1>&lt;b&gt;x" in page
    assert json.loads(html.unescape(re.search(r'id="scenario">(.*?)</pre>', page, re.DOTALL)[1])) == data
    assert from_link(re.search(r'href="(https://host/.*?)"', page)[1]) == data
    assert table(data, view="time")[-1][0] == f"'{NAMES[0]}"


def test_the_3d_view_and_the_players_profile_are_offered_while_they_are_on():
    seen = {"options": {"surface.3d": True, "surface.profile": True}, "share": 1, "camera": {"eye": {"x": 2}}}
    pictures = gathering.one_view(gathering.Page(models.read_scenario(SMALL), TABS, seen), "surface").pictures
    assert pictures["surface-3d"].figure["layout"]["scene"]["camera"] == seen["camera"]
    last = models.simulate(models.read_scenario(SMALL)).surfaces["prevalence"][:, -1]
    assert [row[2] for row in pictures["profile"].numbers().rows[-len(last) :]] == last.tolist()


@pytest.mark.parametrize("junk", [None, True, 10**400, "é\ud800", [[]], {"options": 3, "carried": {"diagram": 1}}])
def test_options_that_make_no_sense_fall_back(junk):
    options = Request(dict.fromkeys(("page", "view", "figure", "style"), junk))
    assert export.file_for("svg", SMALL, options, TABS)["filename"] == "epilexis_prevalence-by-age-and-time.svg"
