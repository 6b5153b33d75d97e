"""Intonation, sentence stress and the stability of verdicts, on seeded subsets of eval."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.evaluation.figures import Figure
from engine.evaluation.pitch_resynthesis import flatten_pitch, with_final_glide, without_accent
from engine.evaluation.probes import Observation, Probe, ProbeContext, ProbeMetric
from engine.evaluation.stability import stability_probe
from engine.evaluation.suite import probe_figures
from engine.manifest import Row
from engine.result import Assessment, StressedWord
from engine.training.data.corpora import read_rows, seeded_subset

_MONOTONE = ProbeMetric("Called monotone")
_ENDING_FAULT = ProbeMetric("Sentence endings called wrong")
_FLAT_MONOTONE = ProbeMetric("Pitch flattened: called monotone")
_FLAT_PROSODY = ProbeMetric("Pitch flattened: prosody lost", unit="points")
_FLAT_ACCURACY = ProbeMetric("Pitch flattened: accuracy lost", unit="points")
_GLIDE = ProbeMetric("A final rise or fall, by resynthesis, is heard as such")
_STRESS_MISSED = ProbeMetric("Another native's stressed words called unstressed")
_STRESS_REMOVED = ProbeMetric("Another native's stressed words, lowered by resynthesis, called unstressed")
_GLIDES = {"rise": 6.0, "fall": -5.0}
"""Semitones from the speaker's median at the end."""

logger = logging.getLogger(__name__)


def prosody_figures(assessor: Assessor, corpora: Path) -> Iterator[Figure]:
    """Every figure of this module. Those that need Praat are left out without it."""
    arctic, voices, learners = (
        read_rows(corpora, name) for name in ("arctic", "common-voice", "speechocean762")
    )
    english = _subset(arctic, 40) + _subset([row for row in voices if row.language.startswith("en")], 30)
    probes: list[Probe] = [melody_probe]
    if find_spec("parselmouth"):
        yield from probe_figures(
            assessor, _subset(arctic, 40), [partial(sentence_stress_probe, teachers=arctic)], "arctic"
        )
        probes += [flattening_probe, final_glide_probe]
    else:
        logger.warning("Leaving out changed pitch, which needs Praat. Install the `train` extra for it.")
    yield from probe_figures(assessor, english, probes, "arctic and common-voice, English")
    others = _subset([row for row in voices if not row.language.startswith("en")], 30)
    others += _subset(read_rows(corpora, "emodb"), 10)
    yield from probe_figures(assessor, others, [melody_probe], "common-voice and emodb, other languages")
    for name, rows in (("arctic, natives", arctic), ("speechocean762, learners", learners)):
        yield from probe_figures(assessor, _subset(rows, 40), [stability_probe], name)


def melody_probe(context: ProbeContext) -> Iterator[Observation]:
    """False alarms on a native's own melody."""
    if intonation := context.result.intonation:
        yield _MONOTONE, intonation.monotone
        for ending in intonation.endings:
            yield _ENDING_FAULT, ending.heard != ending.expected


def flattening_probe(context: ProbeContext) -> Iterator[Observation]:
    """The same reading on one note. A refusal loses every point, and is not called monotone."""
    if before := context.result.scores:
        flat = context.assess_samples(flatten_pitch(context.samples))
        yield _FLAT_MONOTONE, bool(flat.intonation and flat.intonation.monotone)
        yield _FLAT_PROSODY, before.prosody - (flat.scores.prosody if flat.scores else 0)
        yield _FLAT_ACCURACY, before.accuracy - (flat.scores.accuracy if flat.scores else 0)


def final_glide_probe(context: ProbeContext) -> Iterator[Observation]:
    """A sentence with a rise, and then a fall, on its end. No verdict counts as a miss."""
    if (words := context.result.words) and context.row.text.endswith("."):
        for tune, semitones in _GLIDES.items():
            heard = context.assess_samples(with_final_glide(context.samples, words[-1].end, semitones))
            endings = heard.intonation.endings if heard.intonation else ()
            yield _GLIDE, any((each.word, each.heard) == (len(words) - 1, tune) for each in endings)


def sentence_stress_probe(context: ProbeContext, teachers: Sequence[Row]) -> Iterator[Observation]:
    """A reading against another speaker's, as it is and with one stressed word lowered."""
    row, assessor = context.row, context.assessor
    teacher = next((each for each in teachers if each.text == row.text and each.id != row.id), None)
    if teacher is None:
        return
    item = assessor.prepare(row.text, references=[teacher.audio], quick=True)
    result = assessor.assess_item(row.audio, item)
    for index, stress in _stresses(result).items():
        yield _STRESS_MISSED, not stress.heard
        lowered = without_accent(context.samples, result.words[index].start, result.words[index].end)
        again = _stresses(assessor.assess_item(encode_wav(lowered / abs(lowered).max()), item))
        yield _STRESS_REMOVED, index in again and not again[index].heard


def _stresses(result: Assessment) -> Mapping[int, StressedWord]:
    return {each.word: each for each in result.intonation.stresses} if result.intonation else {}


def _subset(rows: Sequence[Row], count: int) -> list[Row]:
    return seeded_subset(rows, count, key=lambda row: row.id)
