"""Doses, whom they reach, and the coverage that suffices."""

import numpy as np
import pytest
from epilexis.models import InputError, example, summarise
from epilexis.models.scenario.schedules import Doses

TWO_DOSES = [{"age": age, "coverage": 0.8, "efficacy": 0.93} for age in (1, 4)]


def measles(doses=TWO_DOSES, **more):
    return example("measles-uk").replace({"vaccination": {"kind": "doses", "doses": doses, **more}})


def test_doses_that_reach_the_same_children_do_not_stop_measles():
    found = [summarise(measles(**reach), stability=False).threshold.r0 for reach in ({}, {"reach": "same"})]
    assert found == pytest.approx([0.811, 2.463], abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_same_reach_protects_as_many_as_a_simulated_cohort(seed):
    random = np.random.default_rng(seed)
    ages, coverages, efficacies = random.permutation([1, 3, 5, 7]), random.random(4), random.random(4)
    doses = [
        {"age": float(age), "coverage": coverage, "efficacy": efficacy}
        for age, coverage, efficacy in zip(ages, coverages, efficacies, strict=True)
    ]
    curve = Doses(kind="doses", doses=doses, reach="same").curve()
    hard_to_reach = random.random((200_000, 1))
    took = (hard_to_reach < coverages) & (random.random((200_000, 4)) < efficacies)
    for age in (2, 4, 6, 8):
        assert 1 - np.exp(-curve.integral(age)) == pytest.approx(took[:, ages < age].any(axis=1).mean(), abs=5e-3)


def test_an_unknown_reach_names_the_choices():
    with pytest.raises(InputError, match="same"):
        measles(reach="some")
