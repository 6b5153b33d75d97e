"""Agreement with expert ratings of learners, as speechocean762 gives them."""

from collections.abc import Iterator

import numpy as np

from engine.evaluation.figures import Column, correlation, f1, mean
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged, overall_score
from engine.training.data.corpora import ADULT_AGE

MISPRONOUNCED_UP_TO = 6
"""The highest word rating, out of 10, that counts as a mispronunciation."""
_WRONG_STRESS_LABEL = 5
"""The corpus rates stress as 5 (wrong) or 10 (right)."""


def _group_difference(errors: Column, in_group: Column) -> float:
    return mean(errors[in_group]) - mean(errors[~in_group])


_PHONES = ProbeMetric("Correlation with the experts: phones", correlation, "number")
_WORDS = ProbeMetric("Correlation with the experts: words", correlation, "number")
_SENTENCES = ProbeMetric("Correlation with the experts: sentences", correlation, "number")
_FLUENCY = ProbeMetric("Correlation with the experts: fluency", correlation, "number")
_PROSODY = ProbeMetric("Correlation with the experts: prosody", correlation, "number")
_TEXT_ALONE = ProbeMetric("Sentence correlation from the text alone", correlation, "number")
_FLAGS = ProbeMetric("F1 of flagged words against the experts'", f1, "number")
_BY_AGE = ProbeMetric("Mean scoring error, children less adults", _group_difference, "points")
_BY_SEX = ProbeMetric("Mean scoring error, women less men", _group_difference, "points")
_WRONG_STRESS = ProbeMetric("Stress that the experts marked wrong is reported")


def agreement_probe(context: ProbeContext) -> Iterator[Observation]:
    """Scores paired with expert ratings at phone, word and sentence level, and bias by age and sex.

    A refused recording scores 0 throughout, and all its words count as flagged.
    """
    fields, result = context.row.fields, context.result
    labels, scores = fields["scores"], result.scores
    yield _SENTENCES, overall_score(result), labels["total"]
    yield _TEXT_ALONE, overall_score(context.assess_text(context.row.text)), labels["total"]
    yield _FLUENCY, scores.fluency if scores else 0, labels["fluency"]
    yield _PROSODY, scores.prosody if scores else 0, labels["prosodic"]
    error = overall_score(result) - 10 * labels["total"]
    if fields.get("age"):
        yield _BY_AGE, error, fields["age"] < ADULT_AGE
    if fields.get("sex"):
        yield _BY_SEX, error, fields["sex"] == "f"

    for index, annotation in enumerate(fields.get("words") or ()):
        word = result.words[index] if scores else None
        if phone_labels := annotation.get("phone_accuracy"):
            phone_scores = [phone.score for each in word.syllables for phone in each.phones] if word else []
            for score, label in zip(phone_scores or np.zeros(len(phone_labels)), phone_labels, strict=True):
                yield _PHONES, score, label
        if annotation.get("accuracy") is not None:
            yield _WORDS, word.score if word else 0, annotation["accuracy"]
            yield _FLAGS, not word or is_flagged(word), annotation["accuracy"] <= MISPRONOUNCED_UP_TO
        if word and len(word.syllables) > 1 and annotation.get("stress") == _WRONG_STRESS_LABEL:
            yield (
                _WRONG_STRESS,
                any(each.stress.heard and not each.stress.expected for each in word.syllables),
            )
