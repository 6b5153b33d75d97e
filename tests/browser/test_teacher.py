import pytest
from playwright.sync_api import expect

from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from tests.support.browser import ADMIN, create_account, sign_in, spy_on_playback, upload, wait_for_playback
from tests.support.sounds import padded, silence, with_noise
from tests.support.web import MALE_VOICE, SENTENCE


def open_teachers_page(open_page):
    page = open_page()
    spy_on_playback(page)
    create_account(page, "/sign-up", "tom")
    admin = open_page()
    sign_in(admin, ADMIN)
    admin.goto("/admin/users")
    admin.get_by_role("link", name="tom").click()
    admin.get_by_label("Role").select_option("Teacher")
    admin.get_by_role("button", name="Save access").click()
    expect(admin.get_by_text("Saved.")).to_be_visible()
    page.goto("/teach")
    return page


def correct_the_timing(page):
    page.get_by_role("link", name="Timing").click()
    page.wait_for_url("**/references/*")
    first = page.get_by_role("slider", name="Start of think")
    box, low, high, at = (
        first.bounding_box(),
        *(float(first.get_attribute(n)) for n in ("min", "max", "value")),
    )
    x, y = box["x"] + 12 + (box["width"] - 24) * (at - low) / (high - low), box["y"] + 12
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 8, y)
    page.mouse.up()
    assert float(first.input_value()) < at
    assert float(page.get_by_role("slider", name="End of I,").input_value()) <= float(first.input_value())

    mark = page.get_by_role("slider", name="Start of day")
    before = float(mark.input_value())
    for _ in range(4):
        mark.press("ArrowRight")
    page.get_by_role("button", name="Play day").click()
    assert wait_for_playback(page, 1)[0]["from"] == pytest.approx(before + 0.04)
    page.get_by_role("button", name="Save timing").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert float(mark.input_value()) == pytest.approx(before + 0.04)
    page.get_by_role("link", name=SENTENCE).click()


def test_a_teacher_uploads_a_reference_and_a_learners_next_attempt_is_compared_with_it(
    open_page, speak, tmp_path
):
    teacher = open_teachers_page(open_page)
    teacher.get_by_role("link", name="New lesson").click()
    teacher.get_by_label("Title").fill("The weather")
    teacher.get_by_role("button", name="Create lesson").click()
    teacher.get_by_label("New items").fill(SENTENCE)
    teacher.get_by_role("button", name="Add items").click()
    teacher.get_by_role("link", name=SENTENCE).click()

    learner = open_page(says=speak(SENTENCE))
    create_account(learner, "/sign-up", "lena")
    learner.get_by_role("heading", name="The weather").click()
    learner.get_by_role("link", name="Practise").click()
    upload(learner, speak(SENTENCE))
    expect(learner.locator(".piece")).to_have_count(11)
    expect(learner.get_by_text("Compared with your teacher")).to_be_hidden()

    (tmp_path / "silence.wav").write_bytes(encode_wav(silence(1)))
    upload(teacher, tmp_path / "silence.wav")
    expect(teacher.get_by_role("alert")).to_contain_text("silent")
    (tmp_path / "noisy.wav").write_bytes(
        encode_wav(with_noise(padded(decode(speak(SENTENCE, MALE_VOICE)), 0.5), below_db=14))
    )
    upload(teacher, tmp_path / "noisy.wav")
    expect(teacher.get_by_role("alert")).to_contain_text("noisy")
    teacher.get_by_role("button", name="Use it anyway").click()
    expect(teacher.get_by_text("Learners hear this one")).to_be_visible()
    correct_the_timing(teacher)
    expect(teacher.get_by_text("Ready", exact=True)).to_be_visible(timeout=300_000)

    learner.get_by_role("button", name="Try again").click()
    expect(learner.get_by_text("Compared with your teacher")).to_be_visible()

    teacher.get_by_role("link", name="See attempts").click()
    teacher.get_by_role("link", name="lena").first.click()
    teacher.get_by_role("link", name="Details").click()
    teacher.wait_for_url("**/details")
    expect(teacher.get_by_role("img", name="The frequency scale of weather")).to_be_visible()
    teacher.get_by_role("button", name="weather").click()
    above, below = wait_for_playback(teacher, 2)
    assert above["whole"] != below["whole"]
    assert max(above["seconds"], below["seconds"]) < 1
    assert teacher.evaluate("document.documentElement.scrollWidth") <= 375
