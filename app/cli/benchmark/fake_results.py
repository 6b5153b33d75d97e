"""Assessments built without a model, for benchmarks and tests of the code that consumes them."""

from collections.abc import Mapping

from engine import Assessment, Evidence, Phone, Scores, Stress, Syllable, Word
from engine.api.patterns import find_patterns
from engine.api.text import WrittenWord, read_text
from engine.result import Tone, verdict_for

_WORD_SECONDS = 0.5
_RIGHT = 95


def result_for(
    text: str,
    *,
    language: str = "en",
    mistakes: Mapping[str, str] | None = None,
    overall: int | None = None,
    wrong: int = 20,
) -> Assessment:
    """A fake assessment. With `mistakes={"TH": "S"}`, every TH scores `wrong` and is heard as S."""
    written = read_text(text, language=language).words
    words = tuple(
        _word(each, place * _WORD_SECONDS, mistakes or {}, wrong) for place, each in enumerate(written)
    )
    overall = sum(word.score for word in words) // len(words) if overall is None else overall
    scores = Scores(overall=overall, accuracy=overall, fluency=90, prosody=90, completeness=100)
    return Assessment(
        status="scored",
        model_version="made up",
        seconds=words[-1].end,
        scores=scores,
        words=words,
        patterns=find_patterns(words),
    )


def _word(written: WrittenWord, start: float, mistakes: Mapping[str, str], wrong: int) -> Word:
    end, syllables = start + _WORD_SECONDS, []
    for spoken in written.pronunciations[0].syllables:
        phones = tuple(
            Phone(
                phone=phone,
                ipa=ipa,
                start=start,
                end=end,
                score=wrong if phone in mistakes else _RIGHT,
                heard=mistakes.get(phone),
            )
            for phone, ipa in zip(spoken.phones, spoken.ipa, strict=True)
        )
        score = min(phone.score for phone in phones)
        syllables.append(
            Syllable(
                text=spoken.text,
                ipa="".join(spoken.ipa),
                start=start,
                end=end,
                score=score,
                verdict=verdict_for(score),
                stress=Stress(expected=spoken.stress == 1),
                phones=phones,
                tone=Tone(expected=spoken.tone, heard=spoken.tone) if spoken.tone else None,
                romanised=spoken.romanised,
            )
        )
    score = min(syllable.score for syllable in syllables)
    return Word(
        text=written.text,
        start=start,
        end=end,
        score=score,
        verdict=verdict_for(score),
        evidence=Evidence(phones=score),
        syllables=tuple(syllables),
    )
