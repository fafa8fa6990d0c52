import json
from pathlib import Path

import numpy as np
import pytest
from epilexis.models import read_scenario, with_r0

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.fixture
def case():
    """A reference case's scenario, by name, with changes."""

    def load(name, **changes):
        return read_scenario(json.loads((REFERENCE / f"{name}.json").read_text())["scenario"] | changes)

    return load


def _schedule(random, low, high, end):
    kind = random.choice(["constant", "linear", "steps"])
    values = np.exp(random.uniform(np.log(low), np.log(high), 4)).tolist()
    at = np.sort(random.choice(int(end), 4, replace=False)).tolist()
    return values[0] if kind == "constant" else {"kind": str(kind), "at": at, "values": values}


@pytest.fixture
def random_sir():
    """A seeded scenario of the SIR family, from lifelong to two-day infections."""

    def make(seed, r0=None, **changes):
        random = np.random.default_rng(seed)
        model, end = ["sir", "sir-vertical", "sir-external"][seed % 3], float(random.choice([40, 73.3, 100]))
        recovery = 10 ** random.uniform(-2, 2.2)
        mixing = [
            {"kind": "proportionate"},
            {"kind": "assortative", "boost": random.uniform(1, 10), "width": random.uniform(8, 20)},
            {"kind": "bands", "at": [0, 6, 19.5], "matrix": (10 ** random.uniform(-2, 1, (3, 3))).tolist()},
        ][random.integers(3)]
        data = {
            "model": model,
            "max_age": end,
            "mortality": _schedule(random, 1e-3, 0.03, end),
            "recovery": _schedule(random, recovery / 2, 2 * recovery, end),
            "vaccination": [0, _schedule(random, 1e-3, 0.1, end)][random.integers(2)],
            "transmission": {
                "strength": 1,
                "mixing": mixing,
                "susceptibility": _schedule(random, 0.1, 1, end),
                "infectiousness": _schedule(random, 0.1, 1, end),
            },
            "horizon": 10,
        }
        if model != "sir":
            data |= {"fertility": {"kind": "linear", "at": [15, 25, 38], "values": [0, 0.13, 0]}}
            data |= {"vertical": float(random.choice([0, 0.3, 0.6]))}
        if model == "sir-external":
            data |= {"external": _schedule(random, 1e-5, 1e-2, end)}
        return with_r0(read_scenario(data | changes), r0 or float(np.exp(random.uniform(-0.5, 2.5))))

    return make
