from playwright.sync_api import expect

from tests.support.browser import (
    ADMIN,
    accessibility_violations,
    create_account,
    sign_in,
    spy_on_playback,
    upload,
    wait_for_playback,
)
from tests.support.web import MALE_VOICE

TEXT = "This is my friend Sadhbh."
AS_SAID = "This is my friend Sive."


def test_a_name_that_the_guess_gets_wrong_passes_once_the_teacher_accepts_the_proposal(open_page, speak):
    teacher = open_page()
    spy_on_playback(teacher)
    sign_in(teacher, ADMIN)
    teacher.goto("/teach/new")
    teacher.get_by_label("Title").fill("Our names")
    teacher.get_by_role("button", name="Create lesson").click()
    teacher.get_by_label("New items").fill(TEXT)
    teacher.get_by_role("button", name="Add items").click()
    teacher.get_by_role("link", name=TEXT).click()
    teacher.wait_for_url("**/teach/items/*")

    learner = open_page()
    create_account(learner, "/sign-up", "nia")
    learner.goto(teacher.url.replace("/teach", ""))
    upload(learner, speak(AS_SAID))
    expect(learner.locator(".piece.wrong")).to_contain_text(["Sadhbh"])
    expect(learner.locator(".piece.good")).to_have_count(4)

    upload(teacher, speak(AS_SAID, MALE_VOICE))
    proposal = teacher.get_by_role("article").filter(has_text="Sadhbh")
    proposal.get_by_role("button", name="Your recording").click()
    (evidence,) = wait_for_playback(teacher, 1)
    assert evidence["from"] > evidence["whole"] / 3, "only the name plays"
    proposal.get_by_text("Edit it").click()
    proposal.get_by_text("Pick sounds").click()
    proposal.get_by_role("textbox", name="Its sounds").fill("")
    for key in ("S sun", "OW go", "1 strong", "CH chair"):
        proposal.get_by_role("button", name=key, exact=True).click()
    expect(proposal.get_by_role("textbox", name="Its sounds")).to_have_value("S OW1 CH ")
    assert accessibility_violations(teacher) == []
    proposal.get_by_role("button", name="Accept for Sadhbh").click()
    expect(teacher.get_by_text("Saved.")).to_be_visible()
    expect(teacher.get_by_text("our guess", exact=True)).to_have_count(0)

    learner.reload()
    upload(learner, speak(AS_SAID))
    expect(learner.locator(".piece.good")).to_have_count(5)
    expect(learner.locator(".piece")).to_have_count(5)
