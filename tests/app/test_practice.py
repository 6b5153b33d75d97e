import io
import re
import wave
from dataclasses import replace

import pytest

from app.cli.benchmark.fake_results import result_for
from engine import Insertion, Pause
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from tests.support.files import FILE_FORMATS
from tests.support.fixed_results import score_as, with_word
from tests.support.sounds import silence
from tests.support.web import OTHER_SENTENCE, SENTENCE, text_of


def seconds_of(response):
    with wave.open(io.BytesIO(response.content)) as file:
        return file.getnframes() / file.getframerate()


def pieces_of(page):
    return re.findall(r'class="piece (\w+)[^>]*aria-label="([^,]+),', page.text)


def test_a_guest_gets_feedback_and_nothing_of_theirs_is_stored(site, reading):
    guest = site.guest()
    assert SENTENCE in text_of(guest.get("/"))
    page = guest.post("/guest-attempts", audio=reading, text=SENTENCE)
    assert "".join(letters for _, letters in pieces_of(page)) == "Ithinktheweatherisbeautifultoday"
    assert guest.post("/model/words", text=SENTENCE).status_code == 200
    assert list(site.settings.data_dir.glob("*/*")) == []
    assert "No attempts yet" in text_of(site.member("ada", "admin").get("/admin"))


def test_a_wrong_sound_is_marked_named_and_then_seen_to_be_fixed(learner, reading, monkeypatch):
    text = "The moon was full of right."
    score_as(monkeypatch, with_word(result_for(text, mistakes={"R": "L"}), 5, sounded_like="light"))
    first = learner.attempt(reading, text)
    assert [letters for verdict, letters in pieces_of(first) if verdict == "wrong"] == ["right"]
    advice = r"Fix this first That sounded like “light”, not “right”\. Say/r/.*We heard /l/.*tongue"
    assert re.search(advice, text_of(first))
    score_as(monkeypatch, result_for(text))
    second = learner.attempt(reading, text, last_score=10, last_fix_kind="sound", last_fix_word=5)
    assert re.search(r"Up \d+ from 10 You fixed “right”", text_of(second))


def test_a_word_left_out_and_a_long_pause_are_shown(learner, reading, monkeypatch):
    score_as(monkeypatch, with_word(result_for(SENTENCE), 3, verdict="omitted", score=0))
    assert ("omitted", "weather") in pieces_of(learner.attempt(reading))
    score_as(monkeypatch, replace(result_for(SENTENCE), pauses=(Pause(before_word=5, start=1.0, end=2.5),)))
    assert "You stopped before “beautiful”." in text_of(learner.attempt(reading))


def test_extra_speech_is_shown_in_its_place(learner, reading, monkeypatch):
    text, extra = "The weather is today.", Insertion(before_word=3, start=1.0, end=1.5, kind="extra")
    score_as(monkeypatch, replace(result_for(text), insertions=(extra,)))
    page = text_of(learner.attempt(reading, text))
    assert "is extra to day" in page
    assert "You said something extra before “today”." in page


def test_an_attempt_outlasts_a_restart_with_its_audio_and_model_version(site, admin, assessor, reading):
    address = admin.attempt(reading).address
    site.close()
    site.start(assessor)
    assert address in admin.get("/progress").text
    assert pieces_of(admin.get(address))
    assert assessor.model_version in text_of(admin.get(f"{address}/details"))


@pytest.mark.parametrize("form", ["chrome.webm", "firefox.ogg", "safari-misnamed.webm"])
def test_any_browsers_recording_is_served_as_wav_with_its_duration_and_ranges(learner, reading, form):
    samples = decode(reading)
    address = learner.attempt(FILE_FORMATS[form](samples)).address + "/audio"
    whole, part = learner.get(address), learner.get(address, headers={"Range": "bytes=100-199"})
    assert whole.headers["content-type"] == "audio/wav"
    assert seconds_of(whole) == pytest.approx(len(samples) / 16_000, abs=0.1)
    assert (part.status_code, part.content) == (206, whole.content[100:200])


def test_a_recording_sent_twice_is_one_attempt(learner, reading):
    first, second = (learner.attempt(reading, client_id="the-same-id").address for _ in range(2))
    assert first == second == "/attempts/1"
    assert learner.get("/attempts/2").status_code == 404


def test_silence_and_other_words_get_advice_and_no_score(learner, reading):
    assert "microphone" in text_of(learner.attempt(encode_wav(silence(1))))
    assert not pieces_of(learner.attempt(reading, OTHER_SENTENCE))
    history = text_of(learner.get("/progress"))
    assert "No speech" in history
    assert "Other words" in history


def test_a_file_that_is_not_sound_is_refused_and_not_kept(site, learner):
    assert learner.attempt(b"not a sound").status_code == 422
    assert not (site.settings.data_dir / "uploads").exists()


def test_only_its_learner_its_teacher_and_admins_reach_an_attempt(site, learner, teacher, admin, reading):
    _, (item,) = teacher.lesson(SENTENCE)
    in_lesson, own_text = learner.attempt(reading, item_id=item).address, learner.attempt(reading).address
    visitors = (learner, teacher, admin, site.member("other"), site.member("colleague", "teacher"))
    for suffix in ("", "/audio"):
        assert [each.get(in_lesson + suffix).status_code for each in visitors] == [200, 200, 200, 404, 404]
        assert [each.get(own_text + suffix).status_code for each in visitors] == [200, 404, 200, 404, 404]
    assert site.guest().get(in_lesson).url.path == "/sign-in"


@pytest.mark.parametrize("text", ["<script>alert(1)</script>", "=1+1", "Robert'); --", '"><img src=x>'])
def test_a_text_stays_text_on_every_page(learner, admin, reading, text):
    feedback = learner.attempt(reading, text)
    pages = [learner.post("/practice", text=text), learner.get("/progress"), admin.get("/admin"), feedback]
    for page in [*pages, admin.get(feedback.address)]:
        assert text in text_of(page)
        assert not re.search("<script>|<img src=x", page.text)


@pytest.mark.parametrize(
    ("text", "language", "cause"),
    [("?!", "en", "no words"), ("привет", "en", "Cyrillic"), ("sawubona", "zu", "Ask a teacher")],
)
def test_a_text_that_cannot_be_practised_is_kept_with_the_cause(site, text, language, cause):
    page = site.guest().post("/practice", text=text, language=language)
    assert (page.status_code, f">{text}</textarea>" in page.text) == (422, True)
    assert cause in text_of(page)


def test_the_model_speaks_slowly_on_request_and_in_a_british_voice_for_a_british_lesson(teacher):
    _, (american,) = teacher.lesson("water")
    _, (british,) = teacher.lesson("water", language="en-GB")
    normal, slow = (
        teacher.post("/model/audio", text="water", item_id=american, slow=s) for s in (False, True)
    )
    assert seconds_of(slow) > 1.15 * seconds_of(normal)
    other = teacher.post("/model/audio", text="water", language="en-GB", item_id=british)
    assert seconds_of(other) != seconds_of(normal)
    page = teacher.attempt(other.content, "water", language="en-GB", item_id=british)
    assert "wrong" not in dict(pieces_of(page))
    assert pieces_of(page)


def test_progress_shows_the_trend_and_the_weakest_sound(learner, reading, monkeypatch):
    assert "Nothing here yet" in text_of(learner.get("/progress"))
    for mistakes in ({"R": "L"}, {}):
        score_as(monkeypatch, result_for("Red rain.", mistakes=mistakes))
        learner.attempt(reading, "Red rain.")
    page = text_of(learner.get("/progress"))
    assert "Your last 2 scores" in page
    assert "No weak sounds so far" in page  # Two slips in four are too few for a pattern.
    score_as(monkeypatch, result_for("Red rain.", mistakes={"R": "L"}))
    learner.attempt(reading, "Red rain.")
    page = text_of(learner.get("/progress"))
    assert re.search(r"Sounds to work on /r/ as in \w+ sounds like /l/ as in \w+ 4 of 6 times", page)


def test_a_long_history_comes_in_pages(learner):
    for _ in range(26):
        learner.attempt(encode_wav(silence(0.1)))
    pages = learner.get("/progress"), learner.get("/progress?before=2")
    assert "/progress?before=2" in pages[0].text
    assert [len(re.findall(r'href="/attempts/', page.text)) for page in pages] == [25, 1]
