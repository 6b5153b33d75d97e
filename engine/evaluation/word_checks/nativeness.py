"""Is it native-like? The second PCA check, and the word HMMs on each frequency scale."""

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

_DIGIT_FOLDS = 2
"""There are two natives."""


@dataclass(frozen=True)
class SpeakerFolds:
    """One word. Each of `folds` is a panel to learn from, and sayings by other speakers to be asked about."""

    everyone: ExemplarSet
    folds: Sequence[tuple[ExemplarSet, ExemplarSet]]

    @classmethod
    def of(cls, learned: Sequence[WordExemplar], asked: Sequence[WordExemplar], count: int) -> "SpeakerFolds":
        """The speakers of `asked` are dealt into `count` folds, natives first."""
        order = sorted({(not saying.good, saying.speaker) for saying in asked})
        folds = []
        for fold in range(count):
            unseen = {speaker for _, speaker in order[fold::count]}
            panel = ExemplarSet.of([saying for saying in learned if saying.speaker not in unseen])
            folds.append((panel, ExemplarSet([saying for saying in asked if saying.speaker in unseen])))
        return cls(ExemplarSet.of(learned), folds)


def archive_folds(words: Iterable[Sequence[WordExemplar]], folds: int) -> list[SpeakerFolds]:
    return [SpeakerFolds.of(sayings, sayings, folds) for sayings in words]


def digit_folds(listener: WordSegmentLoader, features: FeatureExtractor) -> list[SpeakerFolds]:
    """One native cannot set a threshold, so the same words from `commands` join the good examples."""
    train, unseen = (
        listener.lone_words(listener.rows("digits", part), features) for part in ("train", "eval")
    )
    rows = [row for row in listener.rows("commands", "train") if row.text in train]
    extra = listener.lone_words(rows, features, narrow=True)
    return [SpeakerFolds.of(train[text] + extra[text], unseen[text], _DIGIT_FOLDS) for text in train]


def pca_figures(check: PcaCheck, words: Sequence[SpeakerFolds], data: str) -> Iterator[Figure]:
    decisions = BinaryDecisions()
    for word, splits in enumerate(words):
        for panel, asked in splits.folds:
            decisions.add(
                word, asked.sayings, asked.good, check.answerer(NATIVE, panel).scores(asked.sayings) >= 50
            )
    yield decisions.error("PCA native against non-native: balanced error per word", data)


def scale_figures(finder: ScaleSearch, words: Sequence[SpeakerFolds], data: str) -> Iterator[Figure]:
    """The scale, the HMM and the word's Bayes threshold come from speakers who are not asked about."""
    decisions: dict[str, BinaryDecisions] = defaultdict(BinaryDecisions)
    for word, splits in enumerate(words):
        for panel, asked in splits.folds:
            drill = WordHmmTrainer.of(panel)
            for scale in (finder.best(panel), MEL, BARK, LINEAR):
                model, scores = drill.train(CepstralFrontend.of(scale, finder.spectra), finder.prior)
                limit = bayes_threshold(Gaussian.of(-scores[panel.good]), Gaussian.of(-scores[~panel.good]))
                decisions[scale.name].add(
                    word, asked.sayings, asked.good, -model.scores(asked.sayings) <= limit
                )
    for name, decided in decisions.items():
        yield decided.rate(f"AFCC-HMM native against non-native: rate, {name} scale", data)
    yield decisions["adaptive"].gain_over(
        decisions["mel"], "AFCC-HMM: adaptive scale above mel, in points", data
    )
    left = [finder.proven(splits.everyone) != MEL for splits in words]
    yield bootstrap_figure(
        "AFCC-HMM: words that leave mel", data, mean, range(len(words)), left, unit="percent"
    )
