"""The command against values computed by two other methods (see docs/methods.md)."""

import json
from pathlib import Path

import pytest
from epilexis import cli

CASES = sorted((Path(__file__).parents[1] / "reference").glob("*.json"))
SHARP = {"r0", "type_r", "threshold_strength", "population_growth"}


def leaves(value, path=()):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from leaves(each, (*path, key))
    elif isinstance(value, list):
        yield (*path, len), len(value)
        for number, each in enumerate(value):
            yield from leaves(each, (*path, number))
    else:
        yield path, value


def tolerance(path, want, expected):
    if path[-1] is len or path[:2] == ("trajectory", "times"):
        return 0
    if path[0] == "trajectory":
        return 0.01 * want + 0.001 * max(expected["trajectory"]["prevalence"])
    if "eigenvalue" in path:
        return 0.002 + (0.02 if path[-1] else 0.05) * abs(want)
    if "hopfs" in path or ("folds" in path and path[-1] == "prevalence"):
        return 0.01 * want
    return (1e-4 if path[-1] in SHARP else 1e-3) * abs(want) + 1e-6 * ("growth" in path[-1])


def is_like(cycle, wanted):
    return (cycle["period"], cycle["stable"]) == (pytest.approx(wanted["period"], rel=0.01), wanted["stable"])


def test_all_cases_are_here():
    assert len(CASES) == 25


@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_the_command_agrees(file, tmp_path, capsys):
    case = json.loads(file.read_text())
    expected = case["expected"]
    (tmp_path / "scenario.json").write_text(json.dumps(case["scenario"]))
    times = expected.get("trajectory", {"times": [1]})["times"]
    assert cli.main(["analyse", str(tmp_path / "scenario.json"), "--times", ",".join(map(str, times))]) == 0
    printed = json.loads(capsys.readouterr().out)
    if "cycles" in expected:  # a case need not list the unstable ones
        printed["cycles"] = [
            cycle for cycle in printed["cycles"] if any(is_like(cycle, each) for each in expected["cycles"])
        ]
    got = dict(leaves(printed))
    for path, want in leaves(expected):
        exact = isinstance(want, bool | str)
        assert got[path] == (want if exact else pytest.approx(want, rel=0, abs=tolerance(path, want, expected))), path
    # A case that has no cycles to match may have some that are irregular, or too deep to follow.
    assert [text for text in printed["warnings"] if "cycles" in expected or "cycle" not in text] == []
