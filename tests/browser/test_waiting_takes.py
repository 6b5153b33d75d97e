"""Recordings and typed texts outlast a cut network, Back and another language. Results are fixed."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.cli.benchmark.fake_results import result_for
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from tests.support.browser import accessibility_violations, upload
from tests.support.factories import set_homework, store_attempt
from tests.support.fixed_results import score_as
from tests.support.live import serve_site, use_session_of
from tests.support.sounds import noise
from tests.support.web import Site

TEXT = "I think so."
AUDIO_SESSION = """
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (wishes) => (window.stream = await open(wishes));
    window.endMicrophone = () => window.stream?.getTracks().forEach((track) => {
      track.stop();
      track.dispatchEvent(new Event("ended"));
    });
    navigator.audioSession = { set type(type) { if (type === "playback") endMicrophone(); } };
"""


@pytest.fixture(scope="module")
def school(tmp_path_factory, assessor):
    with (
        closing(Site(tmp_path_factory.mktemp("takes") / "data", assessor)) as site,
        serve_site(site) as address,
    ):
        site.address, site.teacher = address, site.member("tom", "teacher")
        site.lesson, site.items = site.teacher.lesson(TEXT, "Good morning.")
        yield site


@pytest.fixture(autouse=True)
def fixed(monkeypatch):
    score_as(monkeypatch, result_for(TEXT, mistakes={"TH": "S"}))
    monkeypatch.setattr("app.jobs.model_audio.synthesise_script", lambda *_, **__: noise(2, level=0.1))


@pytest.fixture
def take(tmp_path):
    (tmp_path / "take.wav").write_bytes(encode_wav(noise(2, level=0.1)))
    return tmp_path / "take.wav"


@pytest.fixture
def page(browse, school):
    return browse(school.address)


def attempts_of(school, learner):
    return [row for row in school.rows()["attempts"] if row.learner_id == learner.id]


def test_every_waiting_take_is_shown_and_sent_from_any_page_of_its_own_user(school, page, take):
    learner = school.member("lena")
    set_homework(school, school.teacher.id, learner.id, school.lesson)
    use_session_of(page, school.address, learner)
    page.goto(f"/items/{school.items[0]}")
    page.route("**/attempts", lambda route: route.abort())
    for _ in range(2):
        upload(page, take)
        expect(page.locator("[data-failure]")).to_contain_text("Your recording is safe")
        expect(page.locator("[data-recorder]")).to_have_attribute("data-state", "idle")
    expect(page.locator("[data-takes] li")).to_have_count(1)
    page.locator("[data-next]").click()
    expect(page.locator("[data-takes] li")).to_have_count(2)
    assert accessibility_violations(page) == []

    use_session_of(page, school.address, school.member("carl"))
    page.goto("/sounds", wait_until="networkidle")
    page.unroute("**/attempts")
    page.reload(wait_until="networkidle")
    expect(page.locator("[data-waiting]")).to_be_hidden()
    assert attempts_of(school, learner) == []

    learner.sign_in("lena")
    use_session_of(page, school.address, learner)
    page.reload()
    expect(page.get_by_text("Your waiting recordings are sent.")).to_be_visible()
    expect(page.locator("[data-waiting]")).to_be_hidden()
    assert [row.item_id for row in attempts_of(school, learner)] == [school.items[0]] * 2
    assert len(school.rows()["submissions"]) == 2


def test_a_take_that_the_release_left_waiting_is_sent_from_its_page(school, page, take):
    learner = school.member("olga")
    use_session_of(page, school.address, learner)
    page.goto("/sounds", wait_until="networkidle")
    page.evaluate(
        """([key, bytes]) => new Promise((done) => {
          indexedDB.open("sayable", 1).onsuccess = ({ target }) => {
            const { buffer } = new Uint8Array(bytes);
            const entry = { bytes: buffer, type: "audio/wav", id: "old-take", at: Date.now() };
            const writing = target.result.transaction("outbox", "readwrite");
            writing.objectStore("outbox").put(entry, JSON.stringify(key));
            writing.oncomplete = done;
          };
        })""",
        [["attempt", str(learner.id), "en", TEXT], list(take.read_bytes())],
    )
    page.goto(f"/items/{school.items[0]}")
    expect(page.locator("[data-feedback]")).to_be_visible()
    assert [(row.client_id, row.item_id) for row in attempts_of(school, learner)] == [
        ("old-take", school.items[0])
    ]


def test_a_guest_is_told_the_truth_and_warned_before_leaving(page, take):
    page.goto(f"/practice?text={TEXT}")
    page.context.set_offline(True)
    upload(page, take)
    expect(page.locator("[data-failure]")).to_contain_text("Your recording is only on this page")
    would_warn = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    assert page.evaluate(would_warn)
    page.context.set_offline(False)
    expect(page.locator("[data-feedback]")).to_be_visible()
    assert not page.evaluate(would_warn)


def test_a_typed_text_outlasts_back_a_reload_and_another_language(page):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto("/sounds")
    page.goto("/practice")
    page.locator("textarea").fill(TEXT)
    page.locator("footer [value=es]").click()
    expect(page.locator("footer [value=es]")).to_have_attribute("aria-current", "true")
    expect(page.locator("textarea")).to_have_value(TEXT)
    page.locator("main button.primary").click()
    sentence = page.locator("[data-practice] .sentence")

    def expect_the_text():
        expect(page.locator("[data-record]")).to_be_enabled()
        page.wait_for_load_state()
        expect(sentence).to_have_text(TEXT)

    expect_the_text()
    page.goto("/sounds/TH")
    entries = page.evaluate("history.length")
    page.go_back(wait_until="commit")
    expect_the_text()
    page.reload(wait_until="commit")
    expect_the_text()
    assert page.evaluate("history.length") == entries
    page.locator("footer [value=en]").click()
    expect(page.locator("footer [value=en]")).to_have_attribute("aria-current", "true")
    expect_the_text()
    page.locator("[data-next]").click()
    expect(page.locator("textarea")).to_have_value("")
    assert not any("think" in address for address in addresses)


def test_a_timed_take_starts_after_the_countdown_and_lasts_its_seconds(school, page):
    learner = school.member("tim")
    use_session_of(page, school.address, learner)
    page.goto(f"/items/{school.items[0]}")
    page.locator("[data-recorder]").evaluate("root => root.dataset.timed = 2")
    page.locator("[data-record]").click()
    expect(page.locator("[data-feedback]")).to_be_visible()
    (attempt,) = attempts_of(school, learner)
    assert len(decode(school.ctx.store.get(attempt.upload_key))) > 1.5 * 16_000


def test_a_spoken_comment_outlasts_playing_a_word_and_notices_a_lost_microphone(school, page, take):
    attempt = store_attempt(
        school, school.member("rita").id, TEXT, item_id=school.items[0], audio=take.read_bytes()
    )
    use_session_of(page, school.address, school.teacher)
    page.add_init_script(AUDIO_SESSION)
    page.goto(f"/review/{attempt}")
    page.locator("[data-record]").click()
    expect(page.locator("[data-recording]")).to_be_visible()
    page.evaluate("""async () => {
      const { play } = await import("/static/js/player.js");
      const buffer = new AudioBuffer({ length: 24000, sampleRate: 48000 });
      await play(document.createElement("button"), async () => ({ buffer }));
    }""")
    assert page.evaluate("stream.active")
    page.evaluate("endMicrophone()")
    expect(page.get_by_text("The microphone stopped.")).to_be_visible()
    expect(page.locator("[data-recording]")).to_have_count(0)
