"""Every lesson against the solver, those in EPILEXIS_LESSONS too; and what a teacher is told about a faulty one."""

import re
from pathlib import Path

import pytest
from epilexis.callbacks import page  # noqa: F401 (registers the lanes)
from epilexis.callbacks.lanes import respond
from epilexis.callbacks.teaching import library
from epilexis.callbacks.teaching.measures import MEASURES
from epilexis.models import budget, read_scenario, summarise

STEPS = [(key, n + 1) for key, file in library.files().items() for n in range(len(library.read(file).steps))]
MANUAL = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
SAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def ask(lane, lesson, step=1, **more):
    reply = respond(lane, {"lesson": lesson, "step": step, **more})
    return reply.get("result") or reply["error"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Put the manual's sample lesson, with some text replaced, in a host's folder."""
    monkeypatch.setenv(library.FOLDER_VARIABLE, str(tmp_path))

    def written(old="", new=""):
        assert old in SAMPLE
        (tmp_path / "90-own.toml").write_text(SAMPLE.replace(old, new, 1), encoding="utf-8-sig")

    return written


@pytest.mark.parametrize(("lesson", "number"), STEPS)
def test_the_solver_bears_out_the_step(lesson, number, monkeypatch):
    monkeypatch.setattr(
        "epilexis.models.budget", lambda seconds: budget(120)
    )  # a busy machine is no fault of the lesson
    step = ask("step", lesson, number)
    assert "start" in step, step
    assert ask("explain", lesson, number, scenario=step["start"]) == {"state": "unmoved"}
    told = ask("explain", lesson, number, scenario=step["moved"])
    assert told.get("state") == "explained", told


def test_the_explanation_quotes_the_scenario_on_screen_and_is_withheld_where_it_is_false(write):
    write()
    start = read_scenario(ask("step", "own")["start"])

    def told(changes):
        return ask("explain", "own", scenario=start.replace(changes).to_dict())

    for recovery in (52, 58):
        r0 = summarise(start.replace({"recovery": recovery})).threshold.r0
        assert f"to {r0:.2f}," in told({"recovery": recovery})["text"]
    assert told({"recovery": 30}) == {"state": "short"}
    assert told({"recovery": 56, "max_age": 90}) == {"state": "elsewhere"}


def test_a_false_claim_is_reported_and_not_taught(write):
    write("checks = [", 'checks = ["r0 > before.r0", ')
    assert '"r0 > before.r0" is false' in ask("explain", "own", scenario=ask("step", "own")["moved"])["message"]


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
        ('"measles-uk"', '"mumps"', "no such example"),
        ('control = "recovery"', 'control = "vertical"', "no such control"),
        ('look = "numbers"', 'look = "map"', "step 1, look: there is no such part"),
        ("recovery = 56", "recovery = 5600", "step 1, recovery"),
    ],
)
def test_a_faulty_lesson_is_named_with_its_fault_and_the_others_still_open(write, old, new, message):
    write(old, new)
    listed = ask("lessons", None)
    (fault,) = listed["faults"]
    assert fault.startswith("90-own.toml: ") and message in fault
    assert len(listed["lessons"]) == len(list(library.BUILT_IN.glob("*.toml")))


def test_a_missing_folder_lesson_or_step_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv(library.FOLDER_VARIABLE, str(tmp_path / "absent"))
    assert "does not name a folder" in ask("lessons", None)["faults"][0]
    assert "no such lesson" in ask("step", "../README")["message"]
    assert "steps 1 to" in ask("step", "threshold", 0)["message"]


def test_the_manual_lists_every_measure_and_view():
    assert [name for name in (*MEASURES, *library.VIEWS) if not re.search(f"`{name}[`(]", MANUAL)] == []


def test_a_qr_code_is_made_up_to_its_limit_and_refused_plainly_beyond():
    def qr(length):
        return respond("qr", {"link": "http://host/#v1.".ljust(length, "a")})

    assert (qr(400)["result"]["dense"], qr(2953)["result"]["dense"]) == (False, True)
    assert "too long for a QR code" in qr(2954)["error"]["message"]
