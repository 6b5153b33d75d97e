"""Scores English from its text alone, by the phones that were heard."""

from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from engine.acoustic.alignment import AlignedWord, Alignment, align
from engine.acoustic.codes import IS_VOWEL
from engine.acoustic.hearing import Hearing
from engine.acoustic.recogniser import Recogniser
from engine.arrays import Integers
from engine.errors import Refusal
from engine.result import Evidence
from engine.scoring.insertions import name_extras
from engine.scoring.judgement import JudgedWord, Judgement
from engine.scoring.marks import Marker
from engine.scoring.phone_features import phone_features
from engine.scoring.report import whole
from engine.scoring.scale import Scaled, scale
from engine.scoring.stress import StressListener
from engine.scoring.text_match import TextMatcher
from engine.text.script import Pronunciation, Script


class PhoneScorer:
    def __init__(self, weights: Path) -> None:
        self._recogniser = Recogniser(weights)
        self._matcher = TextMatcher(weights)
        self._marker = Marker(weights)
        self._stress = StressListener(weights)

    def judge(self, hearing: Hearing, script: Script) -> Judgement:
        """Raises `Refusal`: `wrong_text`."""
        posteriorgram = self._recogniser.recognise(hearing.encoding)
        alignment = align(posteriorgram, script)
        if self._matcher.is_other_text(posteriorgram, alignment, script):
            raise Refusal(
                "wrong_text", "That sounded like different words. Read the text shown, and try again."
            )
        scaled = scale(
            self._marker.mark(phone_features(hearing, posteriorgram, alignment, script)), alignment
        )
        vowels = [_vowel_spans(word, alignment) for word in alignment.words]
        stressed = self._stress.stressed(hearing, posteriorgram, vowels)
        return Judgement(
            words=tuple(
                _judged_word(place, alignment, script, scaled, stressed[place])
                for place in range(len(alignment.words))
            ),
            extras=name_extras(alignment),
            overall=scaled.overall,
            accuracy=scaled.accuracy,
            fluency=scaled.fluency,
            prosody=scaled.prosody,
        )


def _vowel_spans(word: AlignedWord, alignment: Alignment) -> Integers:
    """One for each syllable, or none where a syllable has no vowel, as in "hmm"."""
    spans: Integers = alignment.spans[word.phones][IS_VOWEL[alignment.codes[word.phones]]]
    return spans if len(spans) == len(word.pronunciation.syllables) else spans[:0]


def _judged_word(
    place: int, alignment: Alignment, script: Script, scaled: Scaled, stressed: int | None
) -> JudgedWord:
    word = alignment.words[place]
    pronunciation = _with_stress(word.pronunciation, script.words[word.index].pronunciations, stressed)
    spans, scores = alignment.spans[word.phones], scaled.phones[word.phones]
    rows = list(pairwise(accumulate((len(each.phones) for each in pronunciation.syllables), initial=0)))
    # A syllable is mostly as good as its weakest sound.
    syllable_scores = [
        0.8 * scores[first:last].min() + 0.2 * scores[first:last].mean() for first, last in rows
    ]
    return JudgedWord(
        index=word.index,
        pronunciation=pronunciation,
        score=float(scaled.words[place]),
        evidence=Evidence(phones=whole(scaled.words[place])),
        syllable_spans=np.array([(spans[first, 0], spans[last - 1, 1]) for first, last in rows]),
        syllable_scores=np.array(syllable_scores),
        syllable_evidence=tuple(Evidence(phones=whole(score)) for score in syllable_scores),
        phone_spans=spans,
        phone_scores=scores,
        heard=scaled.heard[word.phones],
        stressed=stressed,
    )


def _with_stress(
    said: Pronunciation, readings: tuple[Pronunciation, ...], stressed: int | None
) -> Pronunciation:
    """Of readings with the same sounds, as "an import" and "to import", the one stressed as it was heard."""
    if stressed is None:
        return said
    alike = (each for each in (said, *readings) if each.phones == said.phones)
    return next((each for each in alike if each.syllables[stressed].stress == 1), said)
