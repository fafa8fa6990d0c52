import pytest
from epilexis.models import Scenario


def _points(kind, at, values):
    return {"kind": kind, "at": at, "values": values}


@pytest.fixture
def rough():
    """Every feature at once, with breaks on a grid of quarter years so that brute force converges regularly."""
    return Scenario.from_dict(
        {
            "model": "hiv",
            "min_age": 16,
            "max_age": 40,
            "entrants": 800,
            "mortality": _points("steps", [0, 30], [0.004, 0.03]),
            "infectivity": _points("steps", [0, 0.25, 6], [8, 1, 2.5]),
            "progression": _points("linear", [0, 8], [0.05, 0.5]),
            "progression_by_age": _points("linear", [16, 40], [0.6, 2]),
            "aids_mortality": _points("steps", [0, 1], [0.8, 0.3]),
            "partners": {"law": "saturating", "slope": 0.002, "limit": 9},
            "transmission": {
                "strength": 0.04,
                "mixing": {"kind": "bands", "at": [0, 22, 31], "matrix": [[3, 1, 0.2], [0.5, 2, 1], [0.1, 0.6, 1]]},
                "susceptibility": _points("steps", [0, 19.5], [0.5, 1.2]),
                "infectiousness": _points("linear", [16, 26, 40], [1.5, 1, 0.4]),
            },
            "initial": {"infected": _points("linear", [16, 24, 40], [0, 0.06, 0.01])},
            "horizon": 20,
        }
    )
