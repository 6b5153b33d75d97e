import pytest
from playwright.sync_api import expect

from tests.support.browser import upload
from tests.support.web import SENTENCE

NO_DEVICE = """
    navigator.mediaDevices.getUserMedia = async () => { throw new DOMException("", "NotFoundError"); };
"""
LIKE_SAFARI = """
    MediaRecorder.isTypeSupported = (type) => type === "audio/mp4";
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = (wishes) => open((window.wishes = wishes));
    const start = MediaRecorder.prototype.start;
    MediaRecorder.prototype.start = function () { window.format = this.mimeType; start.call(this); };
"""
NOTE_THE_LEVELS = """meter => {
    window.levels = [];
    const note = () => levels.push(+meter.style.getPropertyValue("--level"));
    new MutationObserver(note).observe(meter, { attributes: true });
}"""
MUTED_UNTIL_TOLD = """
    Object.defineProperty(MediaStreamTrack.prototype, "muted", {
      get() { window.asked = (window.asked ?? 0) + 1; return !window.flowing; },
    });
"""


@pytest.mark.parametrize(
    ("obstacle", "advice"),
    [("denied", "Allow the microphone"), ("missing", "Plug one in"), ("plain HTTP", "starts with https://")],
)
def test_each_obstacle_has_its_own_advice_and_an_upload_that_works(
    open_page, server, speak, obstacle, advice
):
    page = open_page(microphone="denied" if obstacle == "denied" else "granted")
    if obstacle == "missing":
        page.add_init_script(NO_DEVICE)
    page.goto(f"http://school.test:{server.port}/" if obstacle == "plain HTTP" else "/")
    page.get_by_role("button", name="Record", exact=True).click()
    expect(page.locator("[data-help]:visible")).to_contain_text(advice)
    upload(page, speak(SENTENCE), "Upload a recording")
    expect(page.locator(".piece")).to_have_count(11)


def test_the_browser_chooses_the_format_and_the_rate_and_the_meter_moves(open_page, speak):
    page = open_page(says=speak(SENTENCE))
    page.add_init_script(LIKE_SAFARI)
    page.goto("/")
    page.locator("[data-level]").evaluate(NOTE_THE_LEVELS)
    page.get_by_role("button", name="Record").click()
    expect(page.locator(".piece")).to_have_count(11)
    assert max(page.evaluate("levels")) >= 0.5
    assert page.evaluate("window.format").startswith("audio/mp4")
    assert "sampleRate" not in page.evaluate("window.wishes")["audio"]


def test_the_countdown_waits_until_sound_is_flowing_and_stop_sends_the_recording(open_page, speak):
    page = open_page(says=speak(SENTENCE))
    page.add_init_script(MUTED_UNTIL_TOLD)
    page.goto("/")
    page.get_by_role("button", name="Record").click()
    state = page.evaluate("""async () => {
        while (!(window.asked > 5)) await new Promise(requestAnimationFrame);
        window.flowing = true;
        return document.querySelector("[data-recorder]").dataset.state;
    }""")
    assert state == "opening"
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("[data-feedback]")).to_be_visible()
