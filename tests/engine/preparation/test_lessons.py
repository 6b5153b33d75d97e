"""A teacher's references and a learner's attempts, through the public names. eSpeak NG plays both."""

import numpy as np
import pytest

from engine import PreparedItem, Refusal, SayableError, TimedReference, Tone
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from engine.text.frontend import read_text

TEXT = "Las gemelas comen pan en la cocina"
OTHER_TEXT = "Mañana vamos al mercado temprano"


@pytest.fixture(scope="module")
def teacher(speak):
    return speak(TEXT, "es+m3", "es")


@pytest.fixture(scope="module")
def learner(speak):
    return lambda text=TEXT: speak(text, "es+f2", "es")


@pytest.fixture(scope="module")
def prepare(assessor):
    return lambda *references, **options: assessor.prepare(
        TEXT, language="es", references=references, **options
    )


@pytest.fixture(scope="module")
def item(prepare, teacher):
    return prepare(teacher)


def verdicts(result):
    return [word.verdict for word in result.words]


def spans(item):
    return [[(each.start, each.end) for each in word.syllables] for word in item.timings[0]]


def test_one_reference_gives_every_word_and_syllable_all_four_kinds_of_evidence(assessor, item, learner):
    result = assessor.assess_item(learner(), item)
    assert verdicts(result) == ["good"] * 7
    assert result.scores.overall >= 90
    assert result.warnings == ()
    for part in (each for word in result.words for each in (word, *word.syllables)):
        assert None not in vars(part.evidence).values()


def test_the_reference_itself_scores_full_marks(assessor, item, teacher):
    assert min(word.score for word in assessor.assess_item(teacher, item).words) >= 95


def test_a_changed_syllable_is_wrong_and_the_other_words_are_not(assessor, item, learner):
    result = assessor.assess_item(learner(TEXT.replace("gemelas", "gechulas")), item)
    assert verdicts(result) == ["good", "wrong", *["good"] * 5]
    assert min(result.words[1].syllables, key=lambda syllable: syllable.score).text == "me"


def test_a_skipped_word_is_omitted(assessor, item, learner):
    result = assessor.assess_item(learner(TEXT.replace("gemelas ", "")), item)
    assert [word.text for word in result.words if word.verdict in ("omitted", "wrong")] == ["gemelas"]
    assert result.scores.completeness == 86


def test_a_word_said_twice_is_a_repetition(assessor, item, learner):
    result = assessor.assess_item(learner(TEXT.replace("gemelas", "gemelas gemelas")), item)
    assert [insertion.kind for insertion in result.insertions] == ["repetition"]
    assert verdicts(result) == ["good"] * 7


def test_a_long_pause_drags_no_word_along(assessor, item, learner):
    plain, samples = assessor.assess_item(learner(), item).words, decode(learner())
    at = round(plain[3].start * 16_000)
    paused = assessor.assess_item(encode_wav(np.insert(samples, at, np.zeros(24_000))), item).words
    moved = [late.end - word.end for word, late in zip(plain, paused, strict=True)]
    assert moved == pytest.approx([0] * 3 + [1.5] * 4, abs=0.11)


def test_another_sentence_is_the_wrong_text(assessor, item, learner):
    assert assessor.assess_item(learner(OTHER_TEXT), item).status == "wrong_text"


def test_a_stored_item_scores_as_a_fresh_one(assessor, item, learner):
    stored = PreparedItem.from_bytes(item.to_bytes())
    assert assessor.assess_item(learner(), stored) == assessor.assess_item(learner(), item)
    assert (stored.timings, stored.scales) == (item.timings, item.scales)


@pytest.mark.parametrize("kept", [0, 10, 5000])
def test_a_damaged_item_says_so(item, kept):
    with pytest.raises(SayableError, match="damaged"):
        PreparedItem.from_bytes(item.to_bytes()[:kept])


def test_a_quick_item_has_only_the_warping(assessor, prepare, teacher, learner):
    evidence = assessor.assess_item(learner(), prepare(teacher, quick=True)).words[1].evidence
    assert (evidence.dtw >= 80, evidence.pca, evidence.afcc_hmm) == (True, None, None)


def test_progress_rises_to_the_end_and_an_unusable_poor_example_is_only_a_warning(prepare, teacher):
    shares = []
    item = prepare(teacher, poor_examples=[b"not sound"], progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], len(shares) > 3) == (0, 1, True)
    assert item.warnings[0].startswith("The poor example was left out")


def test_a_bad_reference_is_named_with_its_fault(prepare, teacher, learner):
    faults = {
        "no_speech": encode_wav(np.zeros(16_000, np.float32)),
        "wrong_text": learner(OTHER_TEXT),
        "unreadable": encode_wav(np.clip(30 * decode(teacher), -1, 1)),
    }
    for status, sound in faults.items():
        with pytest.raises(Refusal, match=r"^Reference 2: ") as refusal:
            prepare(teacher, sound, quick=True)
        assert refusal.value.status == status


def test_a_slightly_clipped_reference_is_used_with_a_warning(prepare, teacher):
    (warning,) = prepare(encode_wav(np.clip(2.5 * decode(teacher), -1, 1)), quick=True).warnings
    assert "clipped" in warning


def test_a_teachers_corrections_replace_the_timings(prepare, item, teacher):
    moved = spans(item)
    (start, middle), (_, end), last = moved[1]
    moved[1] = [(start, round(middle + 0.06, 2)), (round(middle + 0.06, 2), end), last]
    assert spans(prepare(TimedReference(teacher, moved), quick=True)) == moved


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[Hello] Come in", ["Hello", "Come", "in"]),
        ("Visit mail.example.org", ["Visit", "mail", "example.org"]),
    ],
)
def test_timings_may_count_the_words_of_an_aside_and_the_parts_of_an_address(assessor, speak, text, words):
    unfixed = [None] * len(words)
    assert len(read_text(text).words) < len(words)
    recording = speak(read_text(text, phones=unfixed).spoken)
    timings = spans(assessor.prepare(text, phones=unfixed, references=[recording], quick=True))
    item = assessor.prepare(text, references=[TimedReference(recording, timings)], quick=True)
    assert [word.text for word in item.timings[0]] == words
    assert spans(item) == timings


@pytest.mark.parametrize(
    "spoil",
    [
        lambda words: words[1:],
        lambda words: [words[0], words[1][:2], *words[2:]],
        lambda words: [words[0], words[1][::-1], *words[2:]],
        lambda words: [[(float("nan"), 0.3)], *words[1:]],
        lambda words: [*words[:-1], [*words[-1][:-1], (50, 60)]],
    ],
)
def test_impossible_corrections_are_refused(prepare, item, teacher, spoil):
    with pytest.raises(Refusal) as refusal:
        prepare(TimedReference(teacher, spoil(spans(item))), quick=True)
    assert refusal.value.status == "bad_text"


def test_an_attempt_is_laid_beside_the_reference_most_like_it(assessor, prepare, teacher, learner):
    late = encode_wav(np.pad(decode(learner()), (32_000, 0)))
    alignment = assessor.align(late, prepare(teacher, learner(), quick=True))
    assert alignment.reference == 1
    assert np.median(np.diff(alignment.path)) == pytest.approx(2, abs=0.03)
    assert [word.text for word in alignment.attempt_words] == TEXT.split()


def test_a_word_with_no_poor_examples_keeps_the_mel_scale(item):
    assert {(scale.name, scale.warped == scale.mel) for scale in item.scales} == {("mel", True)}


def test_where_sounds_are_not_checked_a_synthetic_voice_stands_in_with_a_warning(assessor, speak):
    text = "Le gemelle mangiano pane in cucina"
    result = assessor.assess(speak(text, "it+f2", "it"), text, language="it")
    assert verdicts(result) == ["good"] * 6
    assert "synthetic voice" in result.warnings[0]
    assert {word.evidence.phones for word in result.words} == {None}


def test_a_checked_language_needs_no_stand_in_but_is_still_aligned_with_one(assessor, prepare, learner):
    item = prepare()
    result = assessor.assess_item(learner(), item)
    assert (verdicts(result), result.warnings, item.has_stand_in) == (["good"] * 7, (), False)
    assert assessor.align(learner(), item).reference is None


def test_a_language_with_no_voice_needs_a_reference_and_then_works(assessor, teacher, learner):
    text = "Las ge·me·las co·men pan en la co·ci·na"
    assert assessor.assess(learner(), text, language="tlh").status == "needs_reference"
    result = assessor.assess(learner(), text, language="tlh", references=[teacher])
    assert [syllable.text for syllable in result.words[1].syllables] == ["ge", "me", "las"]
    assert "wrong" not in verdicts(result)
    assert "loudness" in result.warnings[0]


def test_a_reference_that_changed_on_disk_is_read_again(assessor, teacher, learner, tmp_path):
    path, statuses = tmp_path / "teacher.wav", []
    for content in (teacher.read_bytes(), b"not sound"):
        path.write_bytes(content)
        statuses.append(assessor.assess(learner(), TEXT, language="es", references=[path]).status)
    assert statuses == ["scored", "unreadable"]


def test_a_right_to_left_text_keeps_its_reading_order(assessor, speak):
    text = "مَرْحَبًا يا صَدِيقِي"
    words = assessor.assess(speak(text, "ar+f2", "ar"), text, language="ar").words
    assert [word.text for word in words] == text.split()
    assert words[0].end <= words[1].start < words[2].start


def test_a_chinese_syllable_with_another_tone_is_mostly_wrong_and_the_tone_is_named(assessor, speak):
    """The default voice has a narrow range of pitch, and its falling tone passes. It is counted."""
    item = assessor.prepare(
        "麻", language="zh", references=[speak("麻", "cmn-latn-pinyin+m3", "zh")], quick=True
    )
    caught = []
    for voice in (None, "cmn-latn-pinyin+f2", "cmn-latn-pinyin+f3", "cmn-latn-pinyin+f4"):
        rising, falling = (assessor.assess_item(speak(said, voice, "zh"), item).words[0] for said in "麻骂")
        assert rising.syllables[0].tone == Tone(expected=2, heard=2)
        caught.append((falling.verdict, falling.syllables[0].tone.heard) == ("wrong", 4))
    assert sum(caught) >= 2


def test_enough_good_and_poor_examples_start_the_frequency_search(assessor, speak):
    voices, shares = ("es", "es+f3", "es+m3", "es+m1"), []
    good, poor = ([speak(word, voice, "es") for voice in voices] for word in ("gemelas", "gemeras"))
    item = assessor.prepare(
        "gemelas", language="es", references=good, poor_examples=poor, progress=shares.append
    )
    right, wrong = (
        assessor.assess_item(speak(word, "es+f2", "es"), item).words[0] for word in ("gemelas", "gemeras")
    )
    assert (item.warnings, len(item.timings), shares == sorted(shares)) == ((), 4, True)
    assert right.evidence.afcc_hmm > wrong.evidence.afcc_hmm
    assert right.score > wrong.score
