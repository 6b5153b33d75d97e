import re

import pytest

from app.core.errors import Invalid
from app.features.pronunciations.typed import parse_phones
from engine import Refusal
from tests.support.quick import QuickAssessor
from tests.support.web import SENTENCE, text_of

HOME = "/teach/pronunciations"
NAME = "Roisin"
MISNAMED = "My friend Roisin is here today."
AS_SAID = MISNAMED.replace(NAME, "Rosheen")


@pytest.fixture
def site(open_site, assessor):
    return open_site(QuickAssessor(assessor))


def rule(teacher, action, word, phones, **fields):
    return teacher.post(f"{HOME}/{action}", word=word, phones=phones, **fields)


def withdraw(teacher, word):
    return teacher.post(re.search(rf"{HOME}/\d+/withdraw", teacher.get(f"{HOME}/word?word={word}").text)[0])


def is_marked_down(page):
    return re.search(r'class="piece (\w+)[^>]*aria-label="pink,', page.text)[1] != "good"


def proposals(teacher):
    teacher.get(HOME)
    teacher.site.ctx.jobs.wait()
    return re.findall(r'name="proposed" value="([^"]+)"', teacher.get(HOME).text)


@pytest.mark.parametrize(
    ("typed", "phones"),
    [
        ("s ih1 r sh ah", "S IH1 R SH AH0"),
        ("T, AY, G", "T AY1 G"),
        ("/ˈsɪər.ʃə/", "S IH1 R SH AH0"),
        ("[roʊˈʃiːn]", "R OW0 SH IY1 N"),
        ("“S\u00a0AY\u00a0V”\u200b", "S AY1 V"),
        ("/ˈwɔːtə(r)/", "W AO1 T ER0"),
        ("/ˈbʌt.ᵊn/", "B AH1 T AH0 N"),
        ("/bed/", "B EH1 D"),
        ("ˈtiː.tʃər", "T IY1 CH ER0"),
    ],
)
def test_sounds_may_be_typed_as_codes_or_pasted_as_ipa(typed, phones):
    assert parse_phones(typed) == tuple(phones.split())


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "at least one vowel"),
        ("S T", "at least one vowel"),
        ("seersha", "“SEERSHA” is not a sound's code"),
        ("S1 IY", "Only vowels take a digit"),
        ("B AH N AE N AH", "Mark the strongest syllable"),
        ("/ʁuʒ/", "“ʁ” is not a sound of English"),
        ("AH1 " * 41, "more than 40 sounds"),
    ],
)
def test_sounds_that_cannot_be_read_name_the_cause(typed, cause):
    with pytest.raises(Invalid, match=cause):
        parse_phones(typed)


def test_a_typed_pronunciation_holds_at_once_in_that_teachers_lessons_until_withdrawn(
    site, teacher, learner, reading
):
    text = SENTENCE.replace("think", "pink")
    own, other = teacher.lesson(text)[1][0], site.member("olga", "teacher").lesson(text)[1][0]

    def attempt(item):
        return learner.attempt(reading, text, item_id=item)

    before = attempt(own)
    assert is_marked_down(before)
    assert "“think” has the same sounds" in text_of(rule(teacher, "accept", "Pink", "TH IH NG K"))
    after = attempt(own)
    assert not is_marked_down(after)
    assert is_marked_down(attempt(other))
    assert is_marked_down(learner.get(before.address))

    withdraw(teacher, "pink")
    assert is_marked_down(attempt(own))
    again = learner.attempt(reading, text, attempt_id=after.address.rpartition("/")[2])
    assert not is_marked_down(again), "an attempt keeps the pronunciations that it was scored by"


def test_a_dictionarys_pronunciation_can_be_removed_and_restored_but_never_the_last(teacher):
    item = teacher.lesson("either")[1][0]
    rule(teacher, "remove", "either", "IY1 DH ER0")
    assert "IY1 DH ER0" not in teacher.get(f"/teach/items/{item}").text
    assert "no way to say this word" in text_of(rule(teacher, "remove", "either", "AY1 DH ER0"))
    assert "not one of the dictionary" in text_of(rule(teacher, "remove", "either", "OW1 DH ER0"))
    withdraw(teacher, "either")
    assert {"IY1 DH ER0", "AY1 DH ER0"} <= set(
        re.findall(r"\w+ DH ER0", teacher.get(f"/teach/items/{item}").text)
    )


def test_a_refusal_keeps_what_was_typed_as_text(teacher):
    refused = rule(teacher, "accept", "cat", 'K "><b>')
    assert refused.status_code == 422
    assert 'value="K &#34;&gt;&lt;b&gt;"' in refused.text
    assert "passes already" in text_of(rule(teacher, "accept", "cat", "K AE T"))
    assert "Type one English word" in text_of(teacher.get(f"{HOME}/word?word=<script>"))


def test_a_pronunciation_that_would_break_an_item_is_refused(teacher):
    teacher.lesson("Xo·chi·tl")
    assert "does not suit your item" in text_of(rule(teacher, "accept", "xochitl", "S OW"))
    assert "Withdraw" not in text_of(teacher.get(HOME))


def test_no_teacher_withdraws_anothers_pronunciation(site, teacher):
    address = re.search(rf"{HOME}/\d+/withdraw", rule(teacher, "accept", "tadhg", "T AY G").text)[0]
    olga = site.member("olga", "teacher")
    assert olga.post(address).status_code == 404
    assert "T AY1 G" in teacher.get(HOME).text
    assert "T AY1 G" not in olga.get(HOME).text


def test_a_reference_makes_a_proposal_that_can_be_rejected_or_edited(teacher, speak):
    item = teacher.lesson(MISNAMED)[1][0]
    assert "Only guessed" in text_of(teacher.get(HOME))
    teacher.post(f"/teach/items/{item}/references", audio=speak(AS_SAID))
    (heard,) = proposals(teacher)
    assert " SH " in heard
    assert heard in teacher.get(f"/teach/items/{item}/proposals").text

    rule(teacher, "reject", NAME, heard)
    assert proposals(teacher) == []
    withdraw(teacher, NAME)
    assert proposals(teacher) == [heard]

    rule(teacher, "accept", NAME, "R OW1 Z IY0", proposed=heard)
    assert proposals(teacher) == []
    assert "Only guessed" not in text_of(teacher.get(HOME))


def test_an_attempt_counts_only_while_the_teacher_marks_it_good(teacher, learner, speak):
    item = teacher.lesson(MISNAMED)[1][0]
    address = learner.attempt(speak(AS_SAID), MISNAMED, item_id=item).address
    assert proposals(teacher) == []
    teacher.post(f"{address}/mark", mark="good")
    assert len(proposals(teacher)) == 1
    assert f'data-clip-url="{address}/audio"' in teacher.get(HOME).text
    teacher.post(f"{address}/mark", mark="poor")
    assert proposals(teacher) == []


class RefusingUnlessAmended(QuickAssessor):
    """Takes every reference for another text, unless a pronunciation was added and `relents` is true."""

    relents = True

    def prepare(self, text, **options):
        if options.get("references") and not (self.relents and options.get("amendments")):
            raise Refusal("wrong_text", "It says other words.")
        return super().prepare(text, **options | {"references": ()})


def test_a_recording_that_fails_only_by_our_guess_may_be_kept(open_site, assessor, speak):
    teacher = open_site(RefusingUnlessAmended(assessor)).member("tom", "teacher")
    item = teacher.lesson("This is my friend Featherstonhaugh.")[1][0]
    address, name = f"/teach/items/{item}/references", speak("This is my friend Fanshaw.")
    doubted = teacher.post(address, audio=name)
    assert (doubted.status_code, "our guess at “Featherstonhaugh”" in doubted.text) == (409, True)
    assert teacher.post(address, audio=name, insist=True).status_code == 204
    assert len(teacher.recordings(item)) == 1
    assert proposals(teacher)


def test_a_recording_that_fails_however_the_name_is_said_is_refused(open_site, assessor, speak, monkeypatch):
    monkeypatch.setattr(RefusingUnlessAmended, "relents", False)
    teacher = open_site(RefusingUnlessAmended(assessor)).member("tom", "teacher")
    item = teacher.lesson("This is my friend Featherstonhaugh.")[1][0]
    name = speak("This is my friend Fanshaw.")
    refused = teacher.post(f"/teach/items/{item}/references", audio=name, insist=True)
    assert (refused.status_code, teacher.recordings(item)) == (422, [])
