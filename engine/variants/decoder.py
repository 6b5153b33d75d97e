"""Decoding of the pronunciation that each word has in an approved reading (Ge 2013, 4.1)."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.acoustic.alignment import ForcedAlignment, align
from engine.acoustic.codes import BLANK
from engine.acoustic.features import Analyse, UtteranceFeatures
from engine.acoustic.recogniser import PhoneRecogniser, Posteriorgram
from engine.audio.decode import AudioSource
from engine.audio.recording import Recording
from engine.audio.timebase import to_frames
from engine.errors import Refusal
from engine.scoring.raw_scores import ScoresPhones
from engine.text.amendments import headword, is_headword
from engine.text.connected_speech import WEAK_FORMS
from engine.text.orthographic_syllables import syllabify_written_word
from engine.text.script import Pronunciation, Script, WrittenWord
from engine.variants.ctc_likelihood import WordPosteriors
from engine.variants.model import VariantModel
from engine.variants.word_segment import WordSegment, with_main_stress

_EDGE_FRAMES = 5
"""Padding for a word with no adjacent word, so that its first and last CTC spikes are included."""
_LONGEST_WORD = to_frames(3.0)
_MOST_LEARNED = 12
"""New pronunciations per reading. More than this points to the reader's accent, not to the lexicon."""


@dataclass(frozen=True)
class VariantDecoder:
    """Aligns a reading to its text, and searches each word's frames for a better pronunciation."""

    analyse: Analyse
    recogniser: PhoneRecogniser
    phones: ScoresPhones
    model: VariantModel

    def segments(self, audio: AudioSource, script: Script) -> dict[int, WordSegment]:
        """The decoded words, by index in `script`. Numbers, compounds and words with weak forms are left out.

        This is Ge's first pruning (section 4.1.5). Only the word with the largest likelihood gain takes its
        new pronunciation. The reading is then aligned again, and the next word takes one only if it still
        gains. Raises `Refusal` for unusable audio.
        """
        recording, utterance = self.analyse(audio)
        posteriorgram = self.recogniser.recognise(utterance.encoding)
        updated, learned = script, set[int]()
        segments = self._segment_words(recording, posteriorgram, script, updated)
        while len(learned) < _MOST_LEARNED:
            pending = [
                index for index, segment in segments.items() if segment.is_unusual and index not in learned
            ]
            if not pending:
                break
            worst = max(pending, key=lambda index: segments[index].gain)
            learned.add(worst)
            updated = _with_decoded_pronunciation(updated, worst, segments[worst])
            near = range(worst - 1, worst + 2)
            segments |= self._segment_words(recording, posteriorgram, script, updated, near)
        for index in learned:
            updated = _with_decoded_pronunciation(updated, index, segments[index])
        segments = {
            index: each for index, each in segments.items() if index in learned or not each.is_unusual
        }
        return self._with_detected_stress(utterance, updated, segments) if learned else segments

    def _segment_words(
        self,
        recording: Recording,
        posteriorgram: Posteriorgram,
        script: Script,
        updated: Script,
        among: range | None = None,
    ) -> dict[int, WordSegment]:
        """Segments of the words in `among`, or all, aligned by `updated` and compared with `script`."""
        alignment, segments = align(posteriorgram, updated), {}
        for index, written in enumerate(script.words):
            word = headword(written.text)
            if (among and index not in among) or not is_headword(word) or word in WEAK_FORMS:
                continue
            if found := _word_posteriors(posteriorgram, alignment, index, written):
                excerpt, start, end = found
                listed = [each.arpabet for each in written.pronunciations]
                segment = WordSegment.of(
                    word, excerpt, listed, self.model.rules, guessed=written.pronunciations[0].guessed
                )
                segments[index] = replace(segment, start=recording.time_of(start), end=recording.time_of(end))
        return segments

    def _with_detected_stress(
        self, utterance: UtteranceFeatures, updated: Script, segments: dict[int, WordSegment]
    ) -> dict[int, WordSegment]:
        """The segments with detected stress on each new pronunciation, as G2P often misplaces it too."""
        with suppress(Refusal):
            for word in self.phones.score(utterance, updated).words:
                segment = segments.get(word.index)
                if segment and segment.is_unusual and word.stressed is not None:
                    segments[word.index] = replace(
                        segment, heard=with_main_stress(segment.heard, word.stressed)
                    )
        return segments


def _with_decoded_pronunciation(script: Script, index: int, segment: WordSegment) -> Script:
    """`script` with the decoded pronunciation as the only one of word `index`."""
    syllables = syllabify_written_word(segment.word, [(segment.word, segment.heard)], is_british=False)
    word = replace(script.words[index], pronunciations=(Pronunciation(syllables),))
    return replace(script, words=(*script.words[:index], word, *script.words[index + 1 :]))


def _word_posteriors(
    posteriorgram: Posteriorgram, alignment: ForcedAlignment, index: int, written: WrittenWord
) -> tuple[WordPosteriors, int, int] | None:
    """A word's posteriors with its start and end frames, or None where it was not spoken.

    A word takes all the speech between its neighbours if the aligner skipped it or its phones come from G2P.
    """
    spans, codes, frames = alignment.spans.tolist(), alignment.codes.tolist(), len(posteriorgram.spikes)
    first = sum(len(word.pronunciation.phones) for word in alignment.words if word.index < index)
    last = sum(len(word.pronunciation.phones) for word in alignment.words if word.index <= index)
    gap = spans[first - 1][1] if first else 0, spans[last][0] if last < len(spans) else frames
    edges = [spans[first][0], spans[last - 1][1]] if last > first else []
    if written.pronunciations[0].guessed or not edges:
        speech = gap[0] + np.flatnonzero(posteriorgram.speech[slice(*gap)] > 0.5)
        edges += [int(speech[0]), int(speech[-1]) + 1] if len(speech) else []
    if not edges or max(edges) - min(edges) > _LONGEST_WORD:
        return None
    start, end = min(edges), max(edges)
    joins_before = first > 0 and start - gap[0] <= _EDGE_FRAMES
    joins_after = last < len(spans) and gap[1] - end <= _EDGE_FRAMES
    window = slice(
        spans[first - 1][0] if joins_before else max(start - _EDGE_FRAMES, gap[0]),
        spans[last][1] if joins_after else min(end + _EDGE_FRAMES, gap[1]),
    )
    before, after = codes[first - 1] if joins_before else BLANK, codes[last] if joins_after else BLANK
    return WordPosteriors(posteriorgram.spikes[window], before, after), start, end
