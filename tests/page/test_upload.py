"""What the Data dialog shows for a file, and the edit that it makes."""

import base64
import json

import pytest
from epilexis import models
from epilexis.callbacks.own_data.upload import applied, preview, with_choice
from epilexis.layouts.data.figures import histogram
from epilexis.models.scenario.origins import origins_of
from plotly.io.json import to_json_plotly

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}}
LIFE = "year,age,mx\n" + "".join(f"{year},{age},0.02\n" for year in range(1950, 2000) for age in range(0, 90, 5))
SURVEY = "age,pos,n\n0-9,2,10\n10-69,9,10\n70+,9,10\n"


def shown(kind, text, scenario=SMALL, **options):
    contents = ["data:text/csv;base64," + base64.b64encode(text.encode()).decode()]
    updates = preview({"kind": kind, "name": "a.csv", "options": options}, contents, None, scenario)
    return json.loads(to_json_plotly(updates))


def nodes(tree):
    if isinstance(tree, dict):
        yield tree
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from nodes(child)


def test_a_long_file_is_shown_where_it_was_read():
    cells = [node["props"] for node in nodes(shown("life-table", LIFE, year="1980")) if node.get("type") == "Td"]
    assert len(cells) < 100
    assert {cell["children"] for cell in cells if cell.get("data-role") == "by"} == {"1980"}
    assert len([cell for cell in cells if cell.get("data-role") == "column"]) == 18


def test_every_choice_has_a_field_and_a_fault_leaves_the_grid_and_the_way_back():
    updates = shown("life-table", LIFE)
    fields = {node["name"] for node in nodes(updates["data-cells"]) if node.get("type") == "data-choice"}
    assert fields == {choice.name for choice in models.tables.read_table("life-table", LIFE.encode()).choices}
    updates = shown("life-table", LIFE, cells="nonsense")
    assert "not a range" in json.dumps(updates["data-outcome"]) and updates["data-apply"]["disabled"]
    assert updates["data-shown"]["data"]["choices"] == {"cells": ["nonsense"]}
    assert any(node.get("type") == "Table" for node in nodes(updates["data-cells"]))


def test_later_choices_go_with_an_earlier_one_but_the_roles_of_columns_stay():
    order = ["sheet", "age", "group", "year", "column"]
    options = {"sheet": "A", "age": "column B", "year": "2010", "column": "column C"}
    assert with_choice(options, order, "group", "N") == {
        "sheet": "A",
        "age": "column B",
        "column": "column C",
        "group": "N",
    }
    assert with_choice(options, order, "age", "column C") == {"sheet": "A", "age": "column C"}
    assert with_choice(options, order, "sheet", "B") == {"sheet": "B"}


def test_a_tables_origin_is_recorded_until_the_table_is_edited():
    edit = applied(shown("life-table", LIFE)["data-result"]["data"], SMALL, keep_r0=True)
    scenario = models.read_scenario(SMALL).replace(edit["changes"])
    scenario = scenario.replace(
        applied(shown("survey", SURVEY)["data-result"]["data"], scenario.to_dict(), keep_r0=True)["changes"]
    )
    origins = origins_of(scenario.replace({"survey.sensitivity": 0.9}).to_dict())
    assert origins["mortality"] == "a.csv; year 1999; column mx; measure mx" and "survey" in origins
    assert list(origins_of(scenario.replace({"mortality.values.0": 0.5}).to_dict())) == ["survey"]


def test_what_the_scenario_cannot_take_is_said_before_it_is_applied():
    assert "raise the oldest age from 60" in json.dumps(shown("survey", SURVEY)["data-outcome"])
    updates = shown("survey", SURVEY, models.example("hiv-persisting").to_dict())
    assert "cannot be applied" in json.dumps(updates["data-outcome"]) and updates["data-result"]["data"] is None


@pytest.mark.parametrize("contents", [None, [], "pyproject.toml", ["x;base64,@"], [3]], ids=range(5))
def test_a_damaged_upload_gets_a_message(contents):
    updates = preview({"kind": "survey", "name": "a.csv"}, contents, None, SMALL)
    assert updates["data-apply"]["disabled"] and "message error" in to_json_plotly(updates)


def test_the_histogram_splits_at_the_cutoff_and_counts_a_bound_as_the_reader_does():
    below, above = histogram([("<", 8), ("", 8), ("", 16), ("", 16)], 8)["data"]
    assert (below["y"], above["y"], above["customdata"]) == ([1, 0], [1, 2], [8, 16])
    below, above = histogram([("", 1.1**i) for i in range(100)], 50)["data"]
    assert (sum(below["y"]), sum(above["y"])) == (42, 58)
