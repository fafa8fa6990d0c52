"""The page, when the server says that it is busy."""

import pytest


@pytest.fixture
def turned_away(user):
    """Requests for the diagram's later steps that were told "busy". They are, until the list holds None."""
    asked = []

    def answer(route):
        body = route.request.post_data_json
        if not body["data"]["step"] or None in asked:
            return route.continue_()
        asked.append(body)
        route.fulfill(json={"busy": 100})

    user.page.route("**/ask/diagram", answer)
    yield asked
    user.page.unroute("**/ask/diagram")


def wait_for(user, asked, count):
    for _ in range(400):
        assert user.page.locator("#connection").inner_text() == ""
        if len(asked) >= count:
            return
        user.page.wait_for_timeout(50)
    pytest.fail("The page did not ask again.")


def judged(user):
    return user.page.locator("#diagram").get_attribute("data-stability") == "true"


def test_the_page_asks_again_and_does_not_claim_to_be_reconnecting(user, turned_away):
    user.page.evaluate("epilexis.state.set('max_age', 81)")
    wait_for(user, turned_away, 3)
    assert not judged(user)
    assert turned_away[0]["waited_ms"] < turned_away[2]["waited_ms"]
    turned_away.append(None)
    assert judged(user.wait())
    assert user.messages() == ""


def test_a_newer_edit_takes_the_place_of_work_that_was_turned_away(user, turned_away):
    user.page.evaluate("epilexis.state.set('max_age', 82)")
    wait_for(user, turned_away, 1)
    user.page.evaluate("epilexis.state.set('max_age', 83)")
    user.page.wait_for_selector("#diagram:not(.stale)")
    wait_for(user, turned_away, len(turned_away) + 2)
    assert [body["data"]["scenario"]["max_age"] for body in turned_away[-2:]] == [83, 83]
    turned_away.append(None)
    assert judged(user.wait())
