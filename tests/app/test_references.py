import re

import pytest

from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from tests.support.quick import QuickAssessor
from tests.support.sounds import clipped, silence, telephone
from tests.support.web import OTHER_SENTENCE, SENTENCE, text_of


@pytest.fixture
def site(open_site, assessor):
    return open_site(QuickAssessor(assessor))


@pytest.fixture
def item(teacher):
    return teacher.lesson(SENTENCE)[1][0]


@pytest.fixture
def recording(teacher, item, reference):
    assert teacher.post(f"/teach/items/{item}/references", audio=reference).status_code == 204
    return teacher.recordings(item)[0]


def model_of(visitor, item):
    return visitor.post("/model/audio", text=SENTENCE, item_id=item).content


def edges_of(page):
    return [float(value) for value in re.findall(r'name="edge"[^>]*value="([\d.]+)"', page.text)]


def test_learners_hear_the_teacher_and_are_compared_with_them(learner, item, recording, reading, reference):
    assert model_of(learner, item) == encode_wav(decode(reference))
    assert "Compared with your teacher" in text_of(learner.attempt(reading, item_id=item))
    assert "Compared with" not in text_of(learner.attempt(reading))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda samples, _: silence(2), "silent"),
        (lambda samples, _: clipped(samples, over_db=20), "clipped"),
        (lambda _, speak: decode(speak(OTHER_SENTENCE)), "text"),
    ],
    ids=["silent", "clipped", "another text"],
)
def test_a_faulty_reference_gets_a_message_and_is_not_kept(
    site, teacher, item, reference, speak, spoil, cause
):
    audio = encode_wav(spoil(decode(reference), speak))
    answer = teacher.post(f"/teach/items/{item}/references", audio=audio)
    assert answer.status_code in (409, 422)
    assert teacher.recordings(item) == []
    assert cause in text_of(answer)
    assert [path for path in site.settings.data_dir.glob("*/*/*") if path.is_file()] == []


def test_a_doubtful_reference_is_used_only_if_the_teacher_insists(teacher, item, reference):
    path, audio = f"/teach/items/{item}/references", encode_wav(telephone(decode(reference)))
    answer = teacher.post(path, audio=audio)
    assert (answer.status_code, teacher.recordings(item)) == (409, [])
    assert "telephone" in text_of(answer)
    teacher.post(path, audio=audio, insist=True)
    assert "telephone" in text_of(teacher.get(f"/teach/items/{item}"))


def test_the_teacher_chooses_which_of_several_recordings_is_heard(
    teacher, item, recording, reading, reference
):
    teacher.post(f"/teach/items/{item}/references", audio=reading)
    _, second = teacher.recordings(item)
    teacher.post(f"{second}/model")
    assert model_of(teacher, item) == encode_wav(decode(reading))
    teacher.post(f"{second}/delete")
    assert model_of(teacher, item) == encode_wav(decode(reference))


def test_a_corrected_timing_is_used_until_it_is_reset(teacher, item, recording):
    found = edges_of(teacher.get(recording))
    assert len(found) == 11 + 7  # A start for each syllable, and an end for each word.
    assert found == sorted(found)
    corrected = [*found[:-2], round(found[-2] + 0.1, 2), found[-1]]
    assert edges_of(teacher.post(recording, edge=corrected)) == pytest.approx(corrected, abs=0.021)
    assert edges_of(teacher.post(f"{recording}/reset")) == found


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda edges: edges[::-1], "out of order"),
        (lambda edges: edges[1:], "text has changed"),
        (lambda edges: [edges[1], *edges[1:]], "“I” has no length"),
        (lambda edges: [edge + 60 for edge in edges], "recording"),
    ],
)
def test_an_impossible_timing_is_refused(teacher, recording, change, cause):
    found = edges_of(teacher.get(recording))
    page = teacher.post(recording, edge=change(found))
    assert page.status_code == 422
    assert cause in re.search(r'role="alert">.*?<span>(.*?)</span>', page.text)[1]
    assert edges_of(teacher.get(recording)) == found


def test_new_syllable_breaks_keep_the_recordings_and_new_words_drop_them(teacher, item, recording):
    teacher.post(recording, edge=edges_of(teacher.get(recording)))
    teacher.post(f"/teach/items/{item}", text="I think the wea·ther is beautiful today!")
    assert teacher.recordings(item) == [recording]
    assert 'aria-label="Play wea"' in teacher.get(recording).text
    teacher.post(f"/teach/items/{item}", text=OTHER_SENTENCE)
    assert teacher.recordings(item) == []


def test_a_marked_attempt_teaches_the_item_but_is_never_the_model(site, teacher, learner, item, reference):
    address = learner.attempt(reference, item_id=item).address
    assert address in teacher.get(f"/teach/items/{item}/attempts").text

    def takes_after(mark):
        teacher.post(f"{address}/mark", mark=mark)
        return re.findall(r"(Good|Poor) · attempt", teacher.get(f"/teach/items/{item}").text)

    assert takes_after("good") == takes_after("good") == ["Good"]
    other = site.member("other")
    assert "Compared with good readings" in text_of(other.attempt(reference, item_id=item))
    assert model_of(other, item) != encode_wav(decode(reference))
    assert teacher.get(f"/teach/items/{item}/references/1/audio").status_code == 404
    assert (takes_after("poor"), takes_after("none")) == (["Poor"], [])


def test_only_the_lessons_teacher_marks_and_only_a_scored_attempt(site, teacher, learner, item, reading):
    scored, silent = (
        learner.attempt(each, item_id=item).address for each in (reading, encode_wav(silence(1)))
    )
    colleague = site.member("colleague", "teacher")
    tries = [(learner, scored), (colleague, scored), (teacher, silent)]
    assert [who.post(f"{address}/mark", mark="good").status_code for who, address in tries] == [403, 404, 422]


def test_a_lost_reference_file_does_not_stop_the_learner(site, assessor, learner, item, recording, reading):
    site.close()
    for path in [
        *site.settings.data_dir.glob("references/*/*"),
        *site.settings.data_dir.glob("cache/items/*/*"),
    ]:
        path.unlink()
    site.start(QuickAssessor(assessor))
    page = text_of(learner.attempt(reading, item_id=item))
    assert "of 100" in page
    assert "could not be used" in page


def test_details_still_show_a_removed_reference_and_are_for_teachers(
    teacher, learner, item, recording, reading
):
    address = learner.attempt(reading, item_id=item).address
    heard = teacher.get(f"{recording}/audio").content
    teacher.post(f"{recording}/delete")
    assert "Teacher above, learner below" in text_of(teacher.get(f"{address}/details"))
    assert teacher.get(f"{address}/references/0/audio").content == heard
    assert learner.get(f"{address}/details").status_code == 403


def test_a_language_with_no_voice_works_from_the_teachers_breaks_and_recording(teacher, learner, speak):
    text, said = "sa·wu·bo·na ma·ma", "sawubona mama"
    _, (item,) = teacher.lesson(text, language="zu")
    assert "has not recorded this yet" in text_of(learner.get(f"/items/{item}"))
    teacher.post(f"/teach/items/{item}/references", audio=speak(said, language="sw"), insist=True)
    assert f">{said}<" in learner.get(f"/items/{item}").text
    page = learner.attempt(speak(said, "sw+f3", "sw"), text, language="zu", item_id=item)
    assert re.findall(r'class="piece [^>]*aria-label="(\w+),', page.text) == [
        "sa",
        "wu",
        "bo",
        "na",
        "ma",
        "ma",
    ]


def test_chinese_is_marked_by_character_with_both_pitch_shapes(site, speak):
    text, guest = "你好，我是老师。", site.guest()
    page = guest.post("/guest-attempts", audio=speak(text, language="zh"), text=text, language="zh")
    assert re.findall(r'class="piece [^>]*aria-label="(\w+),', page.text) == list("你好我是老师")
    assert "Your tones" in text_of(page)
    model = guest.post("/model/words", text=text, language="zh").json()
    assert [word["pitch"][:1] for word in model] == ["M"] * 6
