"""Puts train recordings before all four scorers, as the product does, and keeps their opinions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import TextLayout
from engine.arrays import Floats
from engine.audio.decode import AudioSource
from engine.audio.recording import Recording
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.preparation.preparer import ItemPreparer
from engine.scoring.fusion.scorer import ReferenceScorer, utterance_scores
from engine.scoring.fusion.weights import evidence_vector
from engine.scoring.raw_scores import RawScores, ScoresPhones
from engine.synthesis.stand_ins import SyntheticVoices
from engine.training.data.utterances import Utterance
from engine.training.reference.attempts import LabelledAttempt, load_features
from engine.training.reference.dtw_scorer import fold_of
from engine.training.reference.items import ReferenceTrainingItem


@dataclass(frozen=True)
class LabelledScores:
    """Each scorer's opinion (cases, scorers), with NaN for none, of cases whose true `marks` are known."""

    scores: Floats
    marks: Floats


@dataclass(frozen=True)
class OutOfFoldScores:
    """One attempt. `readings` holds the phone scorer's four scores for it, and the comparer's."""

    words: LabelledScores
    syllables: LabelledScores
    readings: Floats
    reading_marks: Floats


def out_of_fold_scores(
    lessons: Sequence[ReferenceTrainingItem],
    scorers: Sequence[ReferenceScorer],
    judges: Sequence[ScoresPhones | None],
    encoder: Encoder,
    voices: SyntheticVoices,
) -> list[OutOfFoldScores]:
    """`scorers` and `judges` have one for each fold, and the scorers' fusion is `unweighted`."""
    teachers: dict[AudioSource, Utterance] = {lesson.teacher.stem: lesson.teacher for lesson in lessons}

    def listen(source: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        hearing = load_features(teachers[source])
        return Recording(hearing.samples, 0, len(hearing.samples) / SAMPLE_RATE), hearing

    polls: list[OutOfFoldScores] = []
    for lesson in lessons:
        scorer, phones = scorers[fold := fold_of(lesson.take.speaker)], judges[fold]
        preparer = ItemPreparer(
            listen=listen,
            encoder=encoder,
            phones=phones,
            comparer=scorer.comparer,
            checks=scorer.checks,
            voices=voices,
            model_version="",
        )
        with suppress(Refusal):
            item = preparer.prepare(lesson.take.script(), [lesson.teacher.stem])
            # Splices stand in for the swaps that the phone scorer has already learned from.
            for attempt in (each for each in lesson.attempts if not (phones and each.spliced)):
                hearing = load_features(attempt.take)
                by_phones = phones.judge(hearing, item.script) if phones else None
                judgement = scorer.judge(hearing, item, by_phones)
                polls.append(_collect_scores(attempt, TextLayout.usual(item.script), judgement, by_phones))
    return polls


def _collect_scores(
    attempt: LabelledAttempt, usual: TextLayout, judgement: RawScores, by_phones: RawScores | None
) -> OutOfFoldScores:
    words = judgement.words
    said = {word.index: word.pronunciation for word in words}
    layout = TextLayout(tuple(said.get(index, each) for index, each in enumerate(usual.pronunciations)))
    by_word = [evidence_vector(word.evidence) for word in words]
    by_syllable = [evidence_vector(each) for word in words for each in word.syllable_evidence]
    in_said_word = np.isin(layout.word_of_syllable, list(said))
    return OutOfFoldScores(
        LabelledScores(np.array(by_word, np.float32), attempt.word_marks(layout)[list(said)]),
        LabelledScores(np.array(by_syllable, np.float32), attempt.syllable_marks(layout)[in_said_word]),
        np.array([utterance_scores(by_phones or judgement), utterance_scores(judgement)], np.float32),
        attempt.reading_marks(),
    )
