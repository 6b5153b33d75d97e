"""Builds the public result from `RawScores`: rounded scores, verdicts, and times in the upload."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from engine.acoustic.features import ProsodyFeatures
from engine.audio.recording import Recording
from engine.audio.timebase import to_frames, to_seconds
from engine.patterns import find_patterns
from engine.result import (
    FAIR_FROM,
    GOOD_FROM,
    AddedSound,
    Assessment,
    Evidence,
    Insertion,
    Pause,
    Phone,
    Scores,
    Seconds,
    Stress,
    Syllable,
    Tone,
    Word,
    round_score,
    verdict_for,
)
from engine.scoring.raw_scores import RawAddedSound, RawScores, RawWord
from engine.text.script import Script, SpokenSyllable, WrittenWord

_LONG_PAUSE = to_frames(0.5)
_LONG_PAUSE_AT_PUNCTUATION = to_frames(1.5)
_FLUENCY_LOST_TO_BREAKS = 80
"""However native the sounds, a reading with a pause or a filler for every word is no more fluent than 60."""
_WORDS_WITH_A_FLOW = 5
"""With fewer words said, and under half of the text, there is little fluency or prosody to praise."""
_PITCH_POINTS = 5


WordLabeller: TypeAlias = Callable[[Sequence[Word]], Sequence[Word]]
"""Adds labels that depend on the rounded scores and verdicts, such as `accented` and `between`."""


def build_result(
    raw: RawScores,
    script: Script,
    recording: Recording,
    prosody: ProsodyFeatures,
    model_version: str,
    *,
    labellers: Sequence[WordLabeller] = (),
    warnings: tuple[str, ...] = (),
    timed: bool = False,
) -> Assessment:
    """Build the `Assessment` of a scored recording. `warnings` follow the recording's and the scorers'.

    In a `timed` reading, the words after the last one said lower no score.
    """
    due = replace(script, words=script.words[: raw.words[-1].index + 1]) if timed else script
    said = {word.index: word for word in raw.words}
    words: list[Word] = []
    for index, written in enumerate(script.words):
        if index in said:
            words.append(_said_word(written, said[index], recording, prosody))
        else:
            at = words[-1].end if words else recording.time_of(raw.words[0].start)
            words.append(_omitted_word(written, at))
    labelled: Sequence[Word] = words
    for label in labellers:
        labelled = label(labelled)
    speaking_seconds = to_seconds(raw.words[-1].end - raw.words[0].start)
    pauses = tuple(_pauses(raw, script, recording))
    return Assessment(
        status="scored",
        model_version=model_version,
        seconds=round(recording.seconds, 2),
        scores=_scores(raw, due, pauses=len(pauses)),
        words=tuple(labelled),
        insertions=tuple(
            Insertion(
                before_word=extra.before_word,
                start=recording.time_of(extra.start),
                end=recording.time_of(extra.end),
                kind=extra.kind,
            )
            for extra in raw.insertions
        ),
        pauses=pauses,
        words_per_minute=round(60 * len(said) / speaking_seconds)
        if len(said) > 1 and speaking_seconds
        else None,
        warnings=recording.warnings + raw.warnings + warnings,
        patterns=find_patterns(labelled),
    )


def _scores(raw: RawScores, script: Script, *, pauses: int) -> Scores:
    """Utterance scores. Completeness counts words; overall counts phones, so an omitted "a" costs little."""
    sounds = [max(len(word.pronunciations[0].phones), 1) for word in script.words]
    sounds_said = sum(sounds[word.index] for word in raw.words) / sum(sounds)
    share_said = len(raw.words) / len(script.words)
    breaks = pauses + len(raw.insertions)
    most_fluent = 100 - _FLUENCY_LOST_TO_BREAKS * breaks / (breaks + len(raw.words))
    enough_said = min(1, max(2 * share_said, len(raw.words) / _WORDS_WITH_A_FLOW))
    return Scores(
        overall=round_score(raw.overall * sounds_said),
        accuracy=round_score(raw.accuracy),
        likeness=None if raw.likeness is None else round_score(raw.likeness),
        fluency=round_score(min(raw.fluency, most_fluent) * enough_said),
        prosody=round_score(raw.prosody * enough_said),
        completeness=round_score(100 * share_said)
        if share_said == 1
        else min(99, round_score(100 * share_said)),
    )


def _said_word(written: WrittenWord, word: RawWord, recording: Recording, prosody: ProsodyFeatures) -> Word:
    score, spoken = round_score(word.score), word.pronunciation.syllables
    rows = pairwise(accumulate((len(syllable.phones) for syllable in spoken), initial=0))
    syllable_scores = _consistent_scores(word.syllable_scores.tolist(), score)
    syllables = []
    for index, (syllable, (first, last)) in enumerate(zip(spoken, rows, strict=True)):
        added = tuple(_added_sound(each, recording) for each in word.added if each.syllable == index)
        tone = word.tones[index] if word.tones else _unjudged_tone(syllable)
        has_other_fault = bool(added or (tone and tone.heard not in (None, tone.expected)))
        phone_scores = _consistent_scores(
            word.phone_scores[first:last].tolist(), syllable_scores[index], lowers=not has_other_fault
        )
        phones = tuple(
            _phone(word, row, phone, ipa, phone_score, recording)
            for row, phone, ipa, phone_score in zip(
                range(first, last), syllable.phones, syllable.ipa, phone_scores, strict=True
            )
        )
        start, end = word.syllable_spans[index].tolist()
        syllables.append(
            Syllable(
                text=syllable.text,
                ipa="".join(syllable.ipa),
                start=recording.time_of(start),
                end=recording.time_of(end),
                score=syllable_scores[index],
                verdict=verdict_for(syllable_scores[index]),
                stress=Stress(
                    expected=syllable.stress == 1,
                    heard=None if word.stressed is None else word.stressed == index,
                ),
                phones=phones,
                evidence=word.syllable_evidence[index],
                pitch=_pitch_line(prosody, start, end),
                added=added,
                tone=tone,
                romanised=syllable.romanised,
            )
        )
    return Word(
        text=written.text,
        start=syllables[0].start,
        end=syllables[-1].end,
        score=score,
        verdict=verdict_for(score),
        evidence=word.evidence,
        syllables=tuple(syllables),
        guessed=word.pronunciation.guessed,
        likeness=None if word.likeness is None else round_score(word.likeness),
    )


def _phone(word: RawWord, row: int, phone: str, ipa: str, score: int, recording: Recording) -> Phone:
    (start, end), is_named = word.phone_spans[row].tolist(), score < GOOD_FROM
    return Phone(
        phone=phone,
        ipa=ipa,
        start=recording.time_of(start),
        end=recording.time_of(end),
        score=score,
        heard=word.heard[row] if is_named else None,
        heard_ipa=word.heard_ipa[row] if is_named and word.heard_ipa else None,
        leaning=word.leanings[row] if word.leanings else None,
    )


def _added_sound(sound: RawAddedSound, recording: Recording) -> AddedSound:
    return AddedSound(
        before_phone=sound.before_phone,
        heard=sound.heard,
        heard_ipa=sound.heard_ipa,
        start=recording.time_of(sound.start),
        end=recording.time_of(sound.end),
    )


def _unjudged_tone(syllable: SpokenSyllable) -> Tone | None:
    return Tone(expected=syllable.tone) if syllable.tone else None


def _consistent_scores(parts: list[float], score: int, *, lowers: bool = True) -> list[int]:
    """Round the parts' scores, and clamp them so that the weakest has the verdict of the whole `score`.

    A wrong word then always shows which syllable and phone to fix, and a good word has no wrong part. Without
    `lowers`, the fault lies outside the parts, and they may all be better than the whole.
    """
    if score < FAIR_FROM:
        lowest, highest = 0, FAIR_FROM - 1
    else:
        lowest, highest = (FAIR_FROM, GOOD_FROM - 1) if score < GOOD_FROM else (GOOD_FROM, 100)
    scores = [max(lowest, round_score(part)) for part in parts]
    if parts and lowers:
        weakest = parts.index(min(parts))
        scores[weakest] = min(highest, scores[weakest])
    return scores


def _omitted_word(written: WrittenWord, at: Seconds) -> Word:
    pronunciation = written.pronunciations[0]
    syllables = tuple(
        Syllable(
            text=syllable.text,
            ipa="".join(syllable.ipa),
            start=at,
            end=at,
            score=0,
            verdict="omitted",
            stress=Stress(expected=syllable.stress == 1),
            phones=tuple(
                Phone(phone=phone, ipa=ipa, start=at, end=at, score=0, heard="", heard_ipa="")
                for phone, ipa in zip(syllable.phones, syllable.ipa, strict=True)
            ),
            tone=_unjudged_tone(syllable),
            romanised=syllable.romanised,
        )
        for syllable in pronunciation.syllables
    )
    return Word(
        text=written.text,
        start=at,
        end=at,
        score=0,
        verdict="omitted",
        evidence=Evidence(),
        syllables=syllables,
        guessed=pronunciation.guessed,
    )


def _pauses(raw: RawScores, script: Script, recording: Recording) -> Iterator[Pause]:
    for before, after in pairwise(raw.words):
        longest = _LONG_PAUSE_AT_PUNCTUATION if script.words[before.index].ends_phrase else _LONG_PAUSE
        between = [extra for extra in raw.insertions if before.index < extra.before_word <= after.index]
        starts = [before.end, *(extra.end for extra in between)]
        ends = [*(extra.start for extra in between), after.start]
        start, end = max(zip(starts, ends, strict=True), key=lambda silence: silence[1] - silence[0])
        if end - start >= longest:
            yield Pause(before_word=after.index, start=recording.time_of(start), end=recording.time_of(end))


def _pitch_line(prosody: ProsodyFeatures, start: int, end: int) -> tuple[float, ...]:
    """A syllable's pitch contour at evenly spaced points, in semitones. Empty if it is unvoiced."""
    voiced = start + prosody.voiced[start:end].nonzero()[0]
    if len(voiced) < 2:
        return ()
    times = voiced[0] + (voiced[-1] - voiced[0]) / (_PITCH_POINTS - 1) * np.arange(_PITCH_POINTS)
    return tuple(np.interp(times, voiced, prosody.semitones[voiced]).round(1).tolist())
