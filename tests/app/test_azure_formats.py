"""Azure's parameters, frames and result, and the endpointing of a stream. No model takes part."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.cli.benchmark.fake_results import result_for
from app.features.azure.audio_stream import AudioStream
from app.features.azure.endpointing import EndpointAction, Endpointer, SilenceTimeouts
from app.features.azure.frames import parse_frame
from app.features.azure.parameters import BadSpeechRequest, from_context, from_header
from app.features.azure.phrase import PhraseWriter
from engine.api.text import read_text
from engine.result import Insertion, Intonation, Pause, Tone
from tests.support.azure import STREAM_HEADER, assessment_header, audio_frame, pcm
from tests.support.fixed_results import leaning, with_syllable, with_word
from tests.support.sounds import noise

TEXT = "Think again. He is red"


def parameters(language="en-US", **fields):
    return from_header(assessment_header(**fields)["Pronunciation-Assessment"], language)


def best_of(result, text=TEXT, language="en-US", *, is_continuous=False, **fields):
    asked = parameters(language, **{"ReferenceText": text, "GradingSystem": "HundredMark"} | fields)
    writer = PhraseWriter(
        asked, read_text(text, language=language), is_flat=True, is_continuous=is_continuous
    )
    return writer.phrase(result)["NBest"][0]


def phonemes(best):
    return [each["Phoneme"] for word in best["Words"] for each in word["Phonemes"]]


def test_the_defaults_are_five_points_accuracy_alone_and_sapi_phonemes():
    best = best_of(result_for(TEXT, overall=87), GradingSystem=None)
    assert {name: value for name, value in best.items() if name.endswith("Score")} == {"AccuracyScore": 4.35}
    assert " ".join(phonemes(best)) == "th ih ng k ax g eh n h iy ih z r eh d"
    again = best["Words"][1]
    assert (again["Offset"], again["Duration"], "ErrorType" in again) == (5_000_000, 5_000_000, False)
    assert [(each["Syllable"], each["Grapheme"]) for each in again["Syllables"]] == [
        ("ax", "a"),
        ("gehn", "gain"),
    ]


def test_a_coarser_granularity_leaves_out_the_finer_scores():
    assert "Phonemes" not in best_of(result_for(TEXT), granularity="word")["Words"][0]
    assert "Words" not in best_of(result_for(TEXT), Granularity="FullText")


def test_miscues_are_named_when_asked_for_and_an_omitted_word_never_passes():
    result = with_word(result_for(TEXT, mistakes={"TH": "S"}), 3, verdict="omitted", score=0, syllables=())
    result = replace(result, insertions=(Insertion(before_word=5, start=2.5, end=3, kind="extra"),))

    def errors(**options):
        return " ".join(
            word["ErrorType"] for word in best_of(result, Dimension="Comprehensive", **options)["Words"]
        )

    assert errors(EnableMiscue=True) == "Mispronunciation None None Omission None Insertion"
    assert errors() == "Mispronunciation None None Mispronunciation None"
    assert errors(is_continuous=True) == "Mispronunciation None None None"
    assert best_of(result)["Lexical"] == "think again he red"


def test_prosody_names_breaks_and_a_monotone():
    pauses, flat = (Pause(before_word=4, start=1.6, end=2),), Intonation(monotone=True)
    result = replace(with_word(result_for(TEXT), 3, end=1.6), pauses=pauses, intonation=flat)
    best = best_of(result, EnableProsodyAssessment="True")
    prosody = [word["Feedback"]["Prosody"] for word in best["Words"]]
    breaks = [each["Break"]["ErrorTypes"][0] for each in prosody]
    assert breaks == ["None", "None", "MissingBreak", "None", "UnexpectedBreak"]
    assert (prosody[4]["Break"]["BreakLength"], prosody[4]["Break"]["UnexpectedBreak"]) == (
        4e6,
        {"Confidence": 1},
    )
    assert [each["Intonation"]["ErrorTypes"] for each in prosody] == [["Monotone"]] * 5
    assert best["ProsodyScore"] == 90


def test_nbest_phonemes_hold_only_the_sounds_that_the_result_names():
    result = leaning(result_for(TEXT, mistakes={"TH": "S", "K": ""}), "R", None, "r")
    words = best_of(result, PhonemeAlphabet="IPA", NBestPhonemeCount=5)["Words"]

    def nbest(word, phone):
        return [tuple(each.values()) for each in words[word]["Phonemes"][phone]["NBestPhonemes"]]

    assert nbest(0, 0) == [("s", 80), ("θ", 20)]
    assert (nbest(0, 3), nbest(2, 1)) == ([("k", 20)], [("i", 95)])
    assert nbest(4, 0) == [("ɹ", 95), ("r", 5)]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("es-ES", "mesa", "m|e|s|a"),
        ("fr-FR", "lune", "l|y|n"),
        ("de-DE", "Bus", "b|ʊ|s"),
        ("zh-CN", "绿", "lv 4"),
    ],
)
def test_other_languages_have_ipa_or_numbered_pinyin(language, text, expected):
    assert "|".join(phonemes(best_of(result_for(text, language=language), text, language))) == expected


def test_a_wrong_tone_leads_the_nbest_list():
    result = with_syllable(result_for("虾", language="zh"), 0, score=30, tone=Tone(expected=1, heard=4))
    (phoneme,) = best_of(result, "虾", "zh-CN", NBestPhonemeCount=2)["Words"][0]["Phonemes"]
    assert [each["Phoneme"] for each in phoneme["NBestPhonemes"]] == ["xia 4", "xia 1"]


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@given(st.sampled_from(["referenceText", "gradingSystem", "nbestPhonemeCount", "enableMiscue"]), _JSON)
def test_any_parameter_is_understood_or_refused_by_name(name, value):
    fields = {"referenceText": "Hi", name: value}
    try:
        outcome = from_context({"phraseDetection": {"enrichment": {"pronunciationAssessment": fields}}}, None)
    except BadSpeechRequest as error:
        outcome = str(error)
    assert name.lower() in outcome.lower() if isinstance(outcome, str) else outcome.top_mark in (5, 100)


@given(st.binary(max_size=60), st.integers(0, 60))
def test_a_frame_keeps_its_audio_and_a_cut_one_gives_a_part_or_an_error(content, length):
    frame = audio_frame("ab12", content)
    assert (parse_frame(frame).body, parse_frame(frame).request_id) == (content, "ab12")
    with suppress(BadSpeechRequest):
        assert content.startswith(parse_frame(frame[:length]).body)


def syllables(seconds):
    """Bursts of a tone, four a second."""
    times = np.arange(int(seconds * 16_000)) / 16_000
    return 0.3 * np.sin(2 * np.pi * 200 * times) * (times % 0.25 < 0.15)


def room(seconds):
    return noise(seconds, level=0.003)


@given(st.integers(30, 50_000))
def test_speech_is_found_however_the_stream_is_cut(size):
    content, audio = STREAM_HEADER + pcm(np.concatenate([room(1), syllables(1), room(1)])), AudioStream()
    for start in range(0, len(content), size):
        audio.add(content[start : start + size])
    assert (audio.seconds, audio.file()[44:]) == (3, content[44:])
    assert (audio.speech_start, audio.speech_end) == pytest.approx((1, 1.9), abs=0.05)


def ending_of(sound, last_verdict, *, speed=1, is_continuous=False, timeouts=None):
    """What ends a stream that never closes, and after how many seconds of audio."""
    audio, content = AudioStream(), pcm(np.concatenate([sound, room(35)]))
    endpointer = Endpointer(5, timeouts or SilenceTimeouts(), is_continuous=is_continuous)
    audio.add(STREAM_HEADER)
    for start in range(0, len(content), 3200):
        audio.add(content[start : start + 3200])
        action = endpointer.next_action(audio, elapsed=audio.seconds / speed, idle=0)
        if action is EndpointAction.try_scoring:
            endpointer.note_trial(
                with_word(result_for(TEXT), 4, verdict=last_verdict(audio)), audio.speech_end
            )
        elif action is not EndpointAction.wait:
            return action.name, round(audio.seconds)
    return None


def test_a_reading_ends_soon_after_its_last_word_but_not_at_a_hesitation():
    hesitant = np.concatenate([syllables(1), room(2), syllables(1)])
    assert ending_of(hesitant, lambda audio: "good" if audio.seconds > 4 else "omitted") == ("finish", 5)
    assert ending_of(hesitant, lambda _: "omitted") == ("finish", 7)
    assert ending_of(hesitant, lambda _: "omitted", is_continuous=True) == ("finish", 14)
    assert ending_of(hesitant, lambda _: "good", speed=100) == ("finish", 14)


def test_a_silent_microphone_is_given_up():
    assert ending_of(room(1), None) == ("give_up", 10)
    asked = SilenceTimeouts.of({"phraseDetection": {"initialSilenceTimeout": 2000}}, {}, "interactive")
    assert ending_of(room(1), None, timeouts=asked) == ("give_up", 2)
