"""Out-of-fold scores of all four scorers on training attempts, on which the fusion is fitted."""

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
from engine.training.reference.attempts import LabelledAttempt
from engine.training.reference.items import ReferenceTrainingItem


@dataclass(frozen=True)
class LabelledScores:
    """(cases, scorers) scores, with NaN where a scorer gave none, and each case's target score."""

    scores: Floats
    labels: Floats


@dataclass(frozen=True)
class OutOfFoldScores:
    """The scores of one attempt.

    `sentence_scores` is (2, 4): the four sentence scores of the phone scorer, then those of the DTW scorer.
    """

    words: LabelledScores
    syllables: LabelledScores
    sentence_scores: Floats
    sentence_labels: Floats


def out_of_fold_scores(
    items: Sequence[ReferenceTrainingItem],
    scorers: Sequence[ReferenceScorer],
    phone_scorers: Sequence[ScoresPhones | None],
    encoder: Encoder,
    voices: SyntheticVoices,
) -> list[OutOfFoldScores]:
    """Prepare and score each item as the product does, with the scorers that did not train on its speaker.

    `scorers` and `phone_scorers` have one entry per fold. The scorers must use `initial_fusion`.
    """
    teachers: dict[AudioSource, Utterance] = {
        training_item.teacher.stem: training_item.teacher for training_item in items
    }

    def listen(source: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        features = teachers[source].features()
        return Recording(features.samples, 0, len(features.samples) / SAMPLE_RATE), features

    results: list[OutOfFoldScores] = []
    for training_item in items:
        scorer, phone_scorer = scorers[fold := training_item.utterance.fold], phone_scorers[fold]
        preparer = ItemPreparer(
            analyse=listen,
            encoder=encoder,
            phones=phone_scorer,
            dtw=scorer.dtw,
            checks=scorer.checks,
            voices=voices,
            model_version="",
        )
        with suppress(Refusal):
            item = preparer.prepare(training_item.utterance.script(), [training_item.teacher.stem])
            # The phone scorer has trained on swaps, so splices are used only without it.
            for attempt in (each for each in training_item.attempts if not (phone_scorer and each.spliced)):
                features = attempt.utterance.features()
                phone_scores = phone_scorer.score(features, item.script) if phone_scorer else None
                raw_scores = scorer.score(features, item, phone_scores)
                results.append(
                    _collect_scores(attempt, TextLayout.default(item.script), raw_scores, phone_scores)
                )
    return results


def _collect_scores(
    attempt: LabelledAttempt,
    default_layout: TextLayout,
    raw_scores: RawScores,
    phone_scores: RawScores | None,
) -> OutOfFoldScores:
    words = raw_scores.words
    said = {word.index: word.pronunciation for word in words}
    layout = TextLayout(
        tuple(said.get(index, each) for index, each in enumerate(default_layout.pronunciations))
    )
    by_word = [evidence_vector(word.evidence) for word in words]
    by_syllable = [evidence_vector(each) for word in words for each in word.syllable_evidence]
    in_said_word = np.isin(layout.word_of_syllable, list(said))
    return OutOfFoldScores(
        LabelledScores(np.array(by_word, np.float32), attempt.word_labels(layout)[list(said)]),
        LabelledScores(np.array(by_syllable, np.float32), attempt.syllable_labels(layout)[in_said_word]),
        np.array([utterance_scores(phone_scores or raw_scores), utterance_scores(raw_scores)], np.float32),
        attempt.sentence_labels(),
    )
