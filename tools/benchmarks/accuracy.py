"""The largest error of each kind of result over the reference cases: `python -m tools.benchmarks.accuracy`."""

import json
from collections import defaultdict
from pathlib import Path

from epilexis.models import read_scenario
from epilexis.models.analysis.report import analyse

_OF_CYCLE = ("period", "mean", "min", "max")


def main() -> None:
    errors: dict[str, list[float]] = defaultdict(list)
    for file in sorted((Path(__file__).parents[2] / "tests" / "reference").glob("*.json")):
        case = json.loads(file.read_text())
        want = case["expected"]
        got = analyse(read_scenario(case["scenario"]), want.get("trajectory", {"times": [0]})["times"])
        pairs = [("R0", got["r0"], want["r0"])] if "r0" in want else []
        pairs += [("Growth rate", got["growth_rate"], want["growth_rate"])] if "growth_rate" in want else []
        for state, known in zip(got["equilibria"], want.get("equilibria", []), strict="equilibria" in want):
            pairs += [("Endemic prevalence", state["prevalence"], known["prevalence"])]
            pairs += [("Rightmost eigenvalue", complex(*state["eigenvalue"]), complex(*known["eigenvalue"]))]
        pairs += [
            ("The seasonal SIS's mean, lowest and highest", got["cycle"][key], x)
            for key, x in want.get("cycle", {}).items()
        ]
        for known in want.get("cycles", []):
            gaps = [abs(each["max"] / known["max"] - 1) for each in got["cycles"]]
            cycle = got["cycles"][gaps.index(min(gaps))]
            pairs += [("A cycle's period, mean, lowest and highest", cycle[key], known[key]) for key in _OF_CYCLE]
        for key in {"folds", "hopfs", "doublings"} & want.get("bifurcation", {}).keys():
            points = zip(got["bifurcation"][key], want["bifurcation"][key], strict=True)
            pairs += [("Strength at a fold, Hopf point or doubling", a["strength"], b["strength"]) for a, b in points]
        for key in {"prevalence", "cumulative"} & want.get("trajectory", {}).keys():
            values = zip(got["trajectory"][key], want["trajectory"][key], strict=True)
            pairs += [(f"{key.capitalize()} in a run", a, b) for a, b in values]
        for name, value, known in pairs:
            errors[name].append(abs(value / known - 1))
    print("| Result | Values compared | Largest relative error |\n| --- | --- | --- |")
    for name, found in errors.items():
        print(f"| {name} | {len(found)} | {max(found):.0e} |")


if __name__ == "__main__":
    main()
