import json
import random

import pytest
from epilexis.models import InputError, example, read_scenario
from epilexis.models.catalogue import examples

GOOD = {"format": 1, "model": "sir", "max_age": 80, "mortality": 0.01, "recovery": 10, "transmission": {"strength": 30}}


def points(count):
    return {"kind": "linear", "at": list(range(count)), "values": [1] * count}


@pytest.mark.parametrize(
    "change,path,words",
    [
        ({"recovry": 1}, "recovry", 'nearest known key is "recovery"'),
        ({"transmission": {"strenght": 1}}, "transmission.strenght", '"strength"'),
        ({"vertical": 0.1}, "vertical", "sir-vertical"),
        ({"model": "seir"}, "model", "sir-external"),
        ({"format": 2}, "format", "newer"),
        ({"max_age": 151}, "max_age", "at most 150"),
        ({"horizon": 1001}, "horizon", "at most 1000"),
        ({"recovery": 731}, "recovery", "at most 730"),
        ({"recovery": {"kind": "steps", "at": [0, 9], "values": [1, 800]}}, "recovery", "at most 730"),
        ({"recovery": -1}, "recovery", "at least 0"),
        ({"recovery": "10"}, "recovery", "a number"),
        ({"recovery": True}, "recovery", "not a number"),
        ({"recovery": float("nan")}, "recovery", "finite"),
        ({"recovery": points(501)}, "recovery.at", "at most 500"),
        ({"recovery": points(2) | {"at": [5, 1]}}, "recovery.at", "rising"),
        ({"recovery": points(2) | {"values": [1]}}, "recovery.values", "1 values for 2 ages"),
        ({"recovery": {"kind": "doses", "doses": []}}, "recovery", "cannot be used here"),
        (
            {"vaccination": {"kind": "doses", "doses": [{"age": 1, "coverage": 90}]}},
            "vaccination.doses.0.coverage",
            "at most 1",
        ),
        ({"mortality": {"kind": "country", "code": "Germany", "year": 2020}}, "mortality.code", "DEU"),
        ({"mortality": {"kind": "country", "code": "DEU", "year": 2021}}, "mortality.year", "every tenth year"),
        (
            {"transmission": {"strength": 1, "mixing": {"kind": "bands", "at": [0, 5], "matrix": [[1, 2]]}}},
            "transmission.mixing.matrix",
            "2 rows of 2",
        ),
        (
            {"transmission": {"strength": 1, "mixing": {"kind": "bands", "at": list(range(129)), "matrix": []}}},
            "transmission.mixing.at",
            "at most 128",
        ),
        ({"model": "sir-vertical"}, "fertility", "Give a fertility schedule"),
        ({"initial": {"infected": 2}}, "initial.infected", "at most 1"),
        ({"sweep": {"from": 5, "to": 1}}, "sweep.to", "above"),
        ({"pinned": [GOOD | {"recovery": -1}]}, "pinned.0.recovery", "at least 0"),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(change, path, words):
    with pytest.raises(InputError) as caught:
        read_scenario(GOOD | change)
    assert caught.value.path == path
    assert words in caught.value.message


@pytest.mark.parametrize(
    "content,words",
    [
        (b"", "line 1"),
        (b'{"model": "sir",\n}', "line 2"),
        (b"[]", "JSON object"),
        (b"[" * 100_000, "nested"),
        (b'{"name": "\xe9"}', "UTF-8"),
        (b'{"horizon": 1, "horizon": 2}', "twice"),
        (b" " * 10_000_001, "10 MB"),
    ],
    ids=range(7),
)
def test_bad_files_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        read_scenario(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    text = json.dumps(GOOD | {"name": "Röteln <b>"}, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read_scenario(text.encode(encoding)).name == "Röteln <b>"


@pytest.mark.parametrize("key", examples())
def test_a_scenario_survives_being_written_and_read(key):
    scenario = example(key).replace({"pinned": [GOOD]})
    assert read_scenario(json.dumps(scenario.to_dict()).encode()) == scenario


ODD = [
    None,
    True,
    -1,
    0,
    1e-320,
    1e308,
    10**400,
    float("inf"),
    "",
    "\ud800",
    "sir",
    [],
    [[]],
    {},
    {"kind": []},
    {"from": 1},
    [1, 2],
]


def mutated(value, chance):
    if chance.random() < 0.04:
        return chance.choice(ODD)
    if isinstance(value, dict):
        return {key: mutated(each, chance) for key, each in value.items() if chance.random() > 0.02}
    return [mutated(each, chance) for each in value] if isinstance(value, list) else value


def test_seeded_fuzzing_finds_only_clear_refusals():
    chance, accepted = random.Random(1), 0
    sources = [example(key).replace({"pinned": [GOOD]}).to_dict() for key in examples()]
    for _ in range(4000):
        text = bytearray(json.dumps(mutated(chance.choice(sources), chance)).encode())
        if chance.random() < 0.2:
            text[chance.randrange(len(text))] = chance.randrange(256)
        try:
            scenario = read_scenario(bytes(text))
        except InputError as error:
            assert str(error).encode()
        else:
            assert read_scenario(scenario.to_dict()) == scenario
            accepted += 1
    assert 20 < accepted < 3000
