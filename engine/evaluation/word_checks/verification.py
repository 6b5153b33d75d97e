"""Word verification (the first PCA check) on isolated words."""

from collections import Counter
from collections.abc import Iterator

from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.word_checks.decisions import BinaryDecisions
from engine.evaluation.word_checks.segments import WordSegmentLoader
from engine.scoring.exemplars import ExemplarSet
from engine.scoring.pca import PcaCheck
from engine.scoring.pca.check import other_words
from engine.scoring.pca.classifiers import WORD

_WORDS = 10
_DATA = "commands, ten commonest words"


def verification_figures(check: PcaCheck, loader: WordSegmentLoader) -> Iterator[Figure]:
    """Fit each word's check on the train part, and test it on all ten words of the eval part."""
    parts = [loader.rows("commands", part) for part in ("train", "eval")]
    texts = [text for text, _ in Counter(row.text for row in parts[0]).most_common(_WORDS)]
    train, test = (
        loader.isolated_words([row for row in rows if row.text in texts], check.features) for rows in parts
    )
    exemplar_sets = {index: ExemplarSet.of(train[text]) for index, text in enumerate(texts)}
    decisions = BinaryDecisions()
    for index, exemplar_set in exemplar_sets.items():
        classifier = check.fit_classifier(WORD, exemplar_set, other_words(exemplar_sets, texts, index))
        for text, exemplars in test.items():
            decisions.add(index, exemplars, text == texts[index], classifier.scores(exemplars) >= 50)
    yield decisions.error("PCA word verification: balanced error", _DATA)
    loaded = {(exemplar.speaker, text) for text, exemplars in test.items() for exemplar in exemplars}
    rows = [row for row in parts[1] if row.text in texts]
    speakers = [row.fields["speaker"] for row in rows]
    dropped = [(speaker, row.text) not in loaded for speaker, row in zip(speakers, rows, strict=True)]
    yield bootstrap_figure(
        "PCA word verification: left out, as no speech was found",
        _DATA,
        mean,
        speakers,
        dropped,
        unit="percent",
    )
