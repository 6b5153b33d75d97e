"""Native against non-native classification: the second PCA check, and word HMMs on each frequency scale."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from engine.audio.cepstra import BARK, LINEAR, MEL
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.word_checks.decisions import BinaryDecisions
from engine.evaluation.word_checks.segments import FeatureExtractor, WordSegmentLoader
from engine.scoring.afcc_hmm.frontend import CepstralFrontend
from engine.scoring.afcc_hmm.search import ScaleSearch
from engine.scoring.afcc_hmm.word import WordHmmTrainer
from engine.scoring.exemplars import ExemplarSet, WordExemplar
from engine.scoring.pca import PcaCheck
from engine.scoring.pca.classifiers import NATIVE
from engine.scoring.thresholds import Gaussian, bayes_threshold

_DIGITS = ("six", "nine")
_DIGIT_FOLDS = 2
"""One fold for each of the corpus's two native speakers."""


@dataclass(frozen=True)
class SpeakerFolds:
    """Speaker-disjoint cross-validation folds of one word, as (training, test) exemplar sets."""

    all_speakers: ExemplarSet
    folds: Sequence[tuple[ExemplarSet, ExemplarSet]]

    @classmethod
    def of(cls, train: Sequence[WordExemplar], test: Sequence[WordExemplar], count: int) -> "SpeakerFolds":
        """Assign the speakers of `test` to `count` folds in turn, natives first.

        A fold trains on the exemplars in `train` of all other speakers.
        """
        order = sorted({(not exemplar.good, exemplar.speaker) for exemplar in test})
        folds = []
        for fold in range(count):
            held_out = {speaker for _, speaker in order[fold::count]}
            exemplar_set = ExemplarSet.of(
                [exemplar for exemplar in train if exemplar.speaker not in held_out]
            )
            folds.append(
                (exemplar_set, ExemplarSet([exemplar for exemplar in test if exemplar.speaker in held_out]))
            )
        return cls(ExemplarSet.of(train), folds)


def archive_folds(words: Iterable[Sequence[WordExemplar]], folds: int) -> list[SpeakerFolds]:
    """Folds for each word, in which every exemplar is tested once."""
    return [SpeakerFolds.of(exemplars, exemplars, folds) for exemplars in words]


def digit_folds(loader: WordSegmentLoader, features: FeatureExtractor) -> list[SpeakerFolds]:
    """Folds for each of `_DIGITS`.

    One native is too few to set a threshold, so the same words from `commands` are added to the training set.
    """
    train, held_out = (
        loader.isolated_words((row for row in loader.rows("digits", part) if row.text in _DIGITS), features)
        for part in ("train", "eval")
    )
    rows = [row for row in loader.rows("commands", "train") if row.text in train]
    extra = loader.isolated_words(rows, features, narrowband=True)
    return [SpeakerFolds.of(train[text] + extra[text], held_out[text], _DIGIT_FOLDS) for text in train]


def pca_figures(check: PcaCheck, words: Sequence[SpeakerFolds], data: str) -> Iterator[Figure]:
    """The balanced error of the PCA nativeness check."""
    decisions = BinaryDecisions()
    for word, splits in enumerate(words):
        for exemplar_set, test in splits.folds:
            decisions.add(
                word,
                test.exemplars,
                test.good,
                check.fit_classifier(NATIVE, exemplar_set).scores(test.exemplars) >= 50,
            )
    yield decisions.error("PCA native against non-native: balanced error per word", data)


def scale_figures(search: ScaleSearch, words: Sequence[SpeakerFolds], data: str) -> Iterator[Figure]:
    """Balanced accuracy on the adaptive, mel, Bark and linear scales.

    The scale, the HMM and the word's Bayes threshold are all fitted without the test speakers.
    """
    decisions: dict[str, BinaryDecisions] = defaultdict(BinaryDecisions)
    for word, splits in enumerate(words):
        for exemplar_set, test in splits.folds:
            trainer = WordHmmTrainer.of(exemplar_set)
            for scale in (search.best(exemplar_set), MEL, BARK, LINEAR):
                model, departures = trainer.train(CepstralFrontend.of(scale, search.spectra), search.prior)
                threshold = bayes_threshold(
                    Gaussian.of(departures[exemplar_set.good]), Gaussian.of(departures[~exemplar_set.good])
                )
                decisions[scale.name].add(
                    word, test.exemplars, test.good, model.departures(test.exemplars) <= threshold
                )
    for name, decided in decisions.items():
        yield decided.accuracy(f"AFCC-HMM native against non-native: rate, {name} scale", data)
    yield decisions["adaptive"].gain_over(
        decisions["mel"], "AFCC-HMM: adaptive scale above mel, in points", data
    )
    adapted = [search.validated(splits.all_speakers) != MEL for splits in words]
    yield bootstrap_figure(
        "AFCC-HMM: words that leave mel", data, mean, range(len(words)), adapted, unit="percent"
    )
