"""The pronunciations proposed to a teacher after one native reading of a sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.variants.recognition import corrupt_pronunciation
from engine.manifest import Row
from engine.text.amendments import headword, is_headword
from engine.text.frontend import read_text
from engine.text.orthographic_syllables import syllabify_written_word
from engine.text.script import Pronunciation, Script
from engine.variants.decoder import VariantDecoder
from engine.variants.phone_warping import PhoneCodes, codes_of
from engine.variants.proposals import Proposal, TeacherVocabulary
from engine.variants.word_segment import copy_stress

_NAME = "xqname"
"""A spelling that no dictionary has."""
_SHORTEST_NAME = 4  # phones


def proposal_figures(decoder: VariantDecoder, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """False proposals for dictionary words, and recovery from a wrong G2P pronunciation.

    For the second, one rare word of each sentence is respelled as an unknown name, and given a pronunciation
    with one wrong phone.
    """
    vocabulary, rng = TeacherVocabulary.of(decoder.model, ()), np.random.default_rng(0)

    def proposals(row: Row, script: Script) -> list[Proposal]:
        return vocabulary.propose(list(decoder.segments(row.audio, script).values()))

    false_proposals, named = [], []
    for row in rows:
        script = read_text(row.text)
        offered = {each.word for each in proposals(row, script)}
        listed = [word for word in script.words if not word.pronunciations[0].guessed]
        false_proposals += [(row.id, headword(word.text) in offered) for word in listed]
        rare = [
            word
            for word in listed
            if is_headword(headword(word.text))
            and len(word.pronunciations[0].phones) >= _SHORTEST_NAME
            and not any(vocabulary.sounds_like(_NAME, each.arpabet) for each in word.pronunciations)
        ]
        if rare:
            word = rare[rng.integers(len(rare))]
            correct = [codes_of(each.phones) for each in word.pronunciations]
            changed = _with_name(
                script, script.words.index(word), corrupt_pronunciation(correct[0], correct, rng)
            )
            found = [codes_of(each.phones) for each in proposals(row, changed) if each.word == _NAME]
            named.append((row.id, bool(found), any(codes in correct for codes in found)))
    for name, cases in (
        ("Dictionary words that one native reading makes a proposal for", false_proposals),
        ("Wrong guesses that one reading makes a proposal for", [(clip, made) for clip, made, _ in named]),
        (
            "Such proposals that are the dictionary's, phone for phone",
            [(c, ok) for c, made, ok in named if made],
        ),
    ):
        clips, outcomes = [clip for clip, _ in cases], [outcome for _, outcome in cases]
        yield bootstrap_figure(name, data, mean, clips, outcomes, unit="percent")


def _with_name(script: Script, index: int, guess: PhoneCodes) -> Script:
    """`script` with word `index` replaced by an out-of-vocabulary name that is pronounced as `guess`."""
    word = script.words[index]
    phones = copy_stress(guess, word.pronunciations[0].arpabet)
    syllables = syllabify_written_word(_NAME, [(_NAME, phones)], is_british=False)
    name = replace(word, text=_NAME, pronunciations=(Pronunciation(syllables, guessed=True),))
    return replace(script, words=(*script.words[:index], name, *script.words[index + 1 :]))
