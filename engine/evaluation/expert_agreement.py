"""Agreement with the marks that experts gave to learners."""

from collections.abc import Iterator

import numpy as np

from engine.evaluation.figures import Column, correlation, f1, mean
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged, overall_score
from engine.training.data.corpora import ADULT_AGE

MISPRONOUNCED_UP_TO = 6
_WRONG_STRESS_LABEL = 5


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


def agreement_probe(trial: ProbeContext) -> Iterator[Observation]:
    """A refused recording scores 0 throughout, and all its words count as flagged."""
    fields, result = trial.row.fields, trial.result
    marks, scores = fields["scores"], result.scores
    yield _SENTENCES, overall_score(result), marks["total"]
    yield _TEXT_ALONE, overall_score(trial.against(trial.row.text)), marks["total"]
    yield _FLUENCY, scores.fluency if scores else 0, marks["fluency"]
    yield _PROSODY, scores.prosody if scores else 0, marks["prosodic"]
    error = overall_score(result) - 10 * marks["total"]
    if fields.get("age"):
        yield _BY_AGE, error, fields["age"] < ADULT_AGE
    if fields.get("sex"):
        yield _BY_SEX, error, fields["sex"] == "f"

    for index, marked in enumerate(fields.get("words") or ()):
        word = result.words[index] if scores else None
        if phone_marks := marked.get("phone_accuracy"):
            heard = [phone.score for each in word.syllables for phone in each.phones] if word else []
            for score, mark in zip(heard or np.zeros(len(phone_marks)), phone_marks, strict=True):
                yield _PHONES, score, mark
        if marked.get("accuracy") is not None:
            yield _WORDS, word.score if word else 0, marked["accuracy"]
            yield _FLAGS, not word or is_flagged(word), marked["accuracy"] <= MISPRONOUNCED_UP_TO
        if word and len(word.syllables) > 1 and marked.get("stress") == _WRONG_STRESS_LABEL:
            yield (
                _WRONG_STRESS,
                any(each.stress.heard and not each.stress.expected for each in word.syllables),
            )
