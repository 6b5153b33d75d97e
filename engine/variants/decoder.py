"""Finds how each word of an approved reading was said."""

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
"""How far a word with no neighbour looks for its first and last spikes."""
_LONGEST_WORD = to_frames(3.0)
_MOST_LEARNED = 12
"""Words of one reading. With more that are unusual, it is the reader who is, not the dictionary."""


@dataclass(frozen=True)
class VariantDecoder:
    listen: Analyse
    recogniser: PhoneRecogniser
    phones: ScoresPhones
    knowledge: VariantModel

    def sayings(self, audio: AudioSource, script: Script) -> dict[int, WordSegment]:
        """By the word's place in `script`. Numbers, compounds and words with weak forms are left out.

        This is Ge's first pruning (section 4.1.5). Only the word that gains most learns a pronunciation. The
        reading is then aligned again, and the next learns one only if it still needs it.
        Raises `Refusal` for audio that is no good.
        """
        recording, hearing = self.listen(audio)
        posteriorgram = self.recogniser.recognise(hearing.encoding)
        taught, learned = script, set[int]()
        sayings = self._cut(recording, posteriorgram, script, taught)
        while len(learned) < _MOST_LEARNED:
            waiting = [
                index for index, saying in sayings.items() if saying.is_unusual and index not in learned
            ]
            if not waiting:
                break
            worst = max(waiting, key=lambda index: sayings[index].gain)
            learned.add(worst)
            taught = _with_decoded_pronunciation(taught, worst, sayings[worst])
            near = range(worst - 1, worst + 2)
            sayings |= self._cut(recording, posteriorgram, script, taught, near)
        for index in learned:
            taught = _with_decoded_pronunciation(taught, index, sayings[index])
        sayings = {index: each for index, each in sayings.items() if index in learned or not each.is_unusual}
        return self._stressed(hearing, taught, sayings) if learned else sayings

    def _cut(
        self,
        recording: Recording,
        posteriorgram: Posteriorgram,
        script: Script,
        taught: Script,
        among: range | None = None,
    ) -> dict[int, WordSegment]:
        """The words lie where `taught` puts them, and are compared with what `script` lists."""
        alignment, sayings = align(posteriorgram, taught), {}
        for index, written in enumerate(script.words):
            word = headword(written.text)
            if (among and index not in among) or not is_headword(word) or word in WEAK_FORMS:
                continue
            if found := _word_posteriors(posteriorgram, alignment, index, written):
                excerpt, start, end = found
                listed = [each.arpabet for each in written.pronunciations]
                saying = WordSegment.of(
                    word, excerpt, listed, self.knowledge.rules, guessed=written.pronunciations[0].guessed
                )
                sayings[index] = replace(saying, start=recording.time_of(start), end=recording.time_of(end))
        return sayings

    def _stressed(
        self, hearing: UtteranceFeatures, taught: Script, sayings: dict[int, WordSegment]
    ) -> dict[int, WordSegment]:
        """A guess that has the wrong sounds often has the wrong stress too, so that is listened for."""
        with suppress(Refusal):
            for word in self.phones.judge(hearing, taught).words:
                saying = sayings.get(word.index)
                if saying and saying.is_unusual and word.stressed is not None:
                    sayings[word.index] = replace(saying, heard=with_main_stress(saying.heard, word.stressed))
        return sayings


def _with_decoded_pronunciation(script: Script, index: int, saying: WordSegment) -> Script:
    syllables = syllabify_written_word(saying.word, [(saying.word, saying.heard)], is_british=False)
    word = replace(script.words[index], pronunciations=(Pronunciation(syllables),))
    return replace(script, words=(*script.words[:index], word, *script.words[index + 1 :]))


def _word_posteriors(
    posteriorgram: Posteriorgram, alignment: ForcedAlignment, index: int, written: WrittenWord
) -> tuple[WordPosteriors, int, int] | None:
    """A word's excerpt and its own first and last frames, or None where it was not said.

    A word takes all the speech between its neighbours if it was not found, or if its length is only a guess.
    """
    spans, codes, frames = alignment.spans.tolist(), alignment.codes.tolist(), len(posteriorgram.spikes)
    first = sum(len(word.pronunciation.phones) for word in alignment.words if word.index < index)
    last = sum(len(word.pronunciation.phones) for word in alignment.words if word.index <= index)
    room = spans[first - 1][1] if first else 0, spans[last][0] if last < len(spans) else frames
    edges = [spans[first][0], spans[last - 1][1]] if last > first else []
    if written.pronunciations[0].guessed or not edges:
        speech = room[0] + np.flatnonzero(posteriorgram.speech[slice(*room)] > 0.5)
        edges += [int(speech[0]), int(speech[-1]) + 1] if len(speech) else []
    if not edges or max(edges) - min(edges) > _LONGEST_WORD:
        return None
    start, end = min(edges), max(edges)
    joins_before = first > 0 and start - room[0] <= _EDGE_FRAMES
    joins_after = last < len(spans) and room[1] - end <= _EDGE_FRAMES
    window = slice(
        spans[first - 1][0] if joins_before else max(start - _EDGE_FRAMES, room[0]),
        spans[last][1] if joins_after else min(end + _EDGE_FRAMES, room[1]),
    )
    before, after = codes[first - 1] if joins_before else BLANK, codes[last] if joins_after else BLANK
    return WordPosteriors(posteriorgram.spikes[window], before, after), start, end
