"""Is it this word? The first PCA check, on isolated words."""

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


def verification_figures(check: PcaCheck, listener: WordSegmentLoader) -> Iterator[Figure]:
    """Each word's check is fitted on the train part, and asked about all ten words of the eval part."""
    parts = [listener.rows("commands", part) for part in ("train", "eval")]
    texts = [text for text, _ in Counter(row.text for row in parts[0]).most_common(_WORDS)]
    train, unseen = (
        listener.lone_words([row for row in rows if row.text in texts], check.features) for rows in parts
    )
    panels = {index: ExemplarSet.of(train[text]) for index, text in enumerate(texts)}
    decisions = BinaryDecisions()
    for index, panel in panels.items():
        answerer = check.answerer(WORD, panel, other_words(panels, texts, index))
        for text, sayings in unseen.items():
            decisions.add(index, sayings, text == texts[index], answerer.scores(sayings) >= 50)
    yield decisions.error("PCA word verification: balanced error", _DATA)
    heard = {(saying.speaker, text) for text, sayings in unseen.items() for saying in sayings}
    rows = [row for row in parts[1] if row.text in texts]
    speakers = [row.fields["speaker"] for row in rows]
    lost = [(speaker, row.text) not in heard for speaker, row in zip(speakers, rows, strict=True)]
    yield bootstrap_figure(
        "PCA word verification: left out, as no speech was found", _DATA, mean, speakers, lost, unit="percent"
    )
