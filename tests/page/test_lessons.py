"""Every lesson against the solver, those in EPILEXIS_LESSONS too; and what a teacher is told about a faulty one."""

import json
import re
from pathlib import Path

import pytest
from epilexis.callbacks import lessons
from epilexis.callbacks.registry import TABS
from epilexis.callbacks.wiring import Request
from epilexis.layouts import share
from epilexis.layouts.lessons import library
from epilexis.models import InputError, example, read_scenario, summarise
from epilexis.models.analysis.lesson_numbers import MEASURES

TAB_IDS = [tab.id for tab in TABS]
STEPS = [(key, n + 1) for key, file in library.files().items() for n in range(len(library.read(file, TAB_IDS).steps))]
MANUAL = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
SAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def words(shown):
    if isinstance(shown, list):
        return " ".join(map(words, shown))
    return shown if isinstance(shown, str) else words(getattr(shown, "children", None) or "")


def ask(lesson, step=1, **more):
    return lessons.shown(Request({"key": lesson, "step": step, **more}), TAB_IDS)


def start_and_end(lesson, step=1):
    """The scenario that the step opens, and the one that "Do it for me" gives."""
    start = ask(lesson, step, opening="start")["edit"]["data"]["open"]
    button = ask(lesson, step, guess=0, scenario=start)["lesson-buttons"]["children"][-1]
    return start, json.loads(getattr(button, "data-edit"))["replace"]


def told(lesson, step, scenario):
    updates = ask(lesson, step, guess=0, scenario=scenario)
    return updates["lesson"]["data-stage"], words(updates["lesson-text"]["children"])


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Put the manual's sample lesson, with some text replaced, in a host's folder."""
    monkeypatch.setenv(library.FOLDER_VARIABLE, str(tmp_path))

    def written(old="", new=""):
        assert old in SAMPLE
        (tmp_path / "90-own.toml").write_text(SAMPLE.replace(old, new, 1), encoding="utf-8-sig")

    return written


@pytest.mark.parametrize(("lesson", "number"), STEPS)
def test_the_solver_bears_out_the_step(lesson, number):
    stage, text = told(lesson, number, start_and_end(lesson, number)[1])
    assert stage == "explain", text


def test_the_explanation_quotes_the_scenario_on_screen_and_is_withheld_where_it_is_false(write):
    write()
    start = read_scenario(start_and_end("own")[0])

    def text(changes):
        return told("own", 1, start.replace(changes).to_dict())[1]

    for recovery in (52, 58):
        r0 = summarise(start.replace({"recovery": recovery})).threshold.r0
        assert f"to {r0:.2f}," in text({"recovery": recovery})
    assert "Not there yet" in text({"recovery": 30})
    assert "Something else has changed" in text({"recovery": 56, "max_age": 90})


def test_a_false_claim_is_reported_and_not_taught(write):
    write("checks = [", 'checks = ["r0 > before.r0", ')
    stage, text = told("own", 1, start_and_end("own")[1])
    assert stage == "do" and '"r0 > before.r0" is false' in text


def test_a_lesson_can_move_a_flow_and_set_r0_without_vaccination(write, tmp_path):
    write()
    step = SAMPLE.replace('"measles-uk"', '"measles"\nchanges = { r0_unvaccinated = 10 }')
    flows = example("measles").flows
    path = next(f"flows.{k}.rate" for k, flow in enumerate(flows) if flow.arrow == "I → R")
    step = step.replace('"recovery"', f'"{path}"').replace(
        "recovery = 56", f'"{path}" = {2 * example("measles").value_at(path)}'
    )
    (tmp_path / "90-own.toml").write_text(step, encoding="utf-8")
    assert "fell from 10.0 to 5.0" in told("own", 1, start_and_end("own")[1])[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("answer = 2", "answer = 7", "step 1, answer: there is no choice 7"),
        ("answer = 2", "anser = 2", 'The nearest known key is "answer"'),
        ("answer = 2", "answer = ", "not TOML"),
        ("{r0}", "{ro}", 'The nearest is "r0"'),
        ("{r0}", "{r0", "curly bracket"),
        ("{r0}", "{open('file')}", "not a number that a lesson can use"),
        ("{r0}", "{lowest(1)}", "lowest(start, end)"),
        ("{r0}", "{lowest(1, r0)}", "lowest(start, end)"),
        ("checks = [", 'checks = ["r0", ', "not a comparison"),
        ('"measles-uk"', '"plague"', "no such example"),
        ('control = "recovery"', 'control = "vertical"', "no such control"),
        ('look = "numbers"', 'look = "map"', "step 1, look: there is no such part"),
        ("answer = 2", 'answer = 2\nview = { "map.log" = true }', "view.map.log: there is no such option"),
        ("recovery = 56", "recovery = 5600", "step 1, recovery"),
    ],
)
def test_a_faulty_lesson_is_named_with_its_fault_and_the_others_still_open(write, old, new, message):
    write(old, new)
    listed, fault = lessons.listing(TAB_IDS)
    fault = fault.children
    assert fault.startswith("90-own.toml: ") and message in fault
    assert len(listed.children) == len(list(library.BUILT_IN.glob("*.toml")))


def test_a_missing_folder_lesson_or_step_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv(library.FOLDER_VARIABLE, str(tmp_path / "absent"))
    assert "does not name a folder" in words(lessons.listing(TAB_IDS))
    with pytest.raises(InputError, match="no such lesson"):
        ask("../README")
    with pytest.raises(InputError, match="steps 1 to"):
        ask("threshold", 0)


def test_the_manual_lists_every_measure_and_view():
    assert [name for name in (*MEASURES, *library.VIEWS) if not re.search(f"`{name}[`(]", MANUAL)] == []


def test_a_qr_code_is_made_up_to_its_limit_and_refused_plainly_beyond():
    def qr(length):
        return share.qr_code("http://host/#v1.".ljust(length, "a"))

    assert [image.alt for image in qr(400)] == ["QR code for the link"] and "fine-grained" in words(qr(2953))
    assert "too long for a QR code" in words(qr(2954))
