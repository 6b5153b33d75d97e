"""Each reference scorer's power to tell a single word from a similar one, with several real references."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.evaluation.figures import Column, Figure, auc, bootstrap_figure
from engine.evaluation.reference.harness import EvaluationHarness, sample_rows, speaker_of
from engine.manifest import Row
from engine.scoring.fusion.likeness import MEASURES

PAIRS = (("no", "go"), ("on", "off"), ("up", "off"), ("three", "tree"))
_REFERENCES = 8
_DATA = f"commands, up to {_REFERENCES} references"


def rival_figures(harness: EvaluationHarness, train: Sequence[Row], test: Sequence[Row]) -> Iterator[Figure]:
    """The AUC of each scorer's evidence for a word against its rival, in both directions of `PAIRS`.

    A recording that the phone scorer refuses has no evidence. It is left out, as the credit is not theirs.
    """
    directions = [*PAIRS, *(pair[::-1] for pair in PAIRS)]
    cases = []
    for number, (word, rival) in enumerate(directions):
        teachers = filter(
            harness.accepts, sample_rows((row for row in train if row.text == word), len(train))
        )
        item = harness.prepare(word, references=[row.audio for row in islice(teachers, _REFERENCES)])
        for row in (each for each in test if each.text in (word, rival)):
            for said in harness.assess_item(row.audio, item).words:
                scores = [getattr(said.evidence, name) for name in MEASURES]
                if None not in scores:
                    cases.append((speaker_of(row), number, row.text == word, *scores))
    speakers, items, is_word, *evidence = zip(*cases, strict=True)
    for name, column in zip(MEASURES, evidence, strict=True):
        measure = f"evidence.{name}: a word against its rival, mean AUC"
        yield bootstrap_figure(measure, _DATA, _mean_auc, speakers, column, is_word, items)
    hmm, own = np.array(evidence[MEASURES.index("afcc_hmm")]), np.array(is_word)
    for number, (word, rival) in enumerate(directions):
        chosen = np.equal(items, number)
        measure = f"evidence.afcc_hmm: “{word}” against “{rival}”, AUC"
        yield Figure(measure, _DATA, auc(hmm[chosen], own[chosen]), None, int(chosen.sum()))
    natives = np.array(speakers)[own].tolist()
    yield bootstrap_figure(
        "evidence.afcc_hmm: natives' median", _DATA, np.median, natives, hmm[own], unit="points"
    )


def _mean_auc(scores: Column, is_word: Column, items: Column) -> float:
    """The mean over the items that have cases of both kinds."""
    return float(
        np.nanmean([auc(scores[items == item], is_word[items == item]) for item in np.unique(items)])
    )
