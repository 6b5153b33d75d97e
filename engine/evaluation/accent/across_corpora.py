"""Whether the starter model hears Mandarin or a corpus: tests on corpora and channels that it never heard."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from engine.accent.fitting import AccentSpeaker, train
from engine.accent.model import AccentModel
from engine.evaluation.figures import Figure, auc, bootstrap_figure, mean
from engine.training.accent.archive import ARCHIVE, STARTER_ACCENTS
from engine.training.accent.step import STARTER_KIND
from engine.training.data.corpora import LEARNER_CORPUS

_MANDARIN = "mandarin"
_KINDS: Mapping[str | None, str] = {
    _MANDARIN: "Mandarin",
    "cantonese": "Cantonese",
    "english": "English",
    None: "“unsure”",
}


def held_out_corpus_figures(
    archive: Sequence[AccentSpeaker], added: Sequence[AccentSpeaker], learners: Sequence[AccentSpeaker]
) -> Iterator[Figure]:
    """Learn Mandarin from one corpus alone, and test on the other's Mandarin speakers.

    `added` are the training speakers from outside the `archive`, and `learners` the learners' eval part.
    """
    model = _starter([*archive, *(each for each in added if each.accent != _MANDARIN)])
    data = f"{LEARNER_CORPUS}, with Mandarin learned from {ARCHIVE} alone"
    yield from answer_figures(
        "Mandarin speakers", data, [model.predict(each.speech).accent for each in learners]
    )

    # Half of the other languages' speakers are held out too, as the negatives.
    others = [each for each in archive if each.accent not in STARTER_ACCENTS][::2]
    tested = [*(each for each in archive if each.accent == _MANDARIN), *others]
    model = _starter([*(each for each in archive if each not in tested), *added])
    data = f"{ARCHIVE}, with Mandarin learned from {LEARNER_CORPUS} alone"
    predictions = [model.predict(each.speech) for each in tested]
    yield from answer_figures(
        "Mandarin speakers", data, [each.accent for each in predictions[: -len(others)]]
    )
    yield bootstrap_figure(
        "Mandarin speakers against those of unknown languages, AUC",
        data,
        auc,
        tested,
        [each.probabilities[_MANDARIN] for each in predictions],
        np.array([each.accent == _MANDARIN for each in tested]),
    )


def answer_figures(
    who: str, data: str, answers: Sequence[str | None], speakers: Sequence[str] | None = None
) -> Iterator[Figure]:
    """The shares of `answers` of each kind. Without `speakers`, each answer is another speaker's."""
    kinds = [_KINDS.get(answer, "another accent") for answer in answers]
    for kind in (*_KINDS.values(), "another accent"):
        hits = [each == kind for each in kinds]
        yield bootstrap_figure(
            f"{who} given {kind}", data, mean, speakers or range(len(hits)), hits, unit="percent"
        )


def _starter(speakers: Sequence[AccentSpeaker]) -> AccentModel:
    return train(speakers, [STARTER_KIND], STARTER_ACCENTS)[STARTER_KIND][0]
