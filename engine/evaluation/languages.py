"""The figures of Spanish, French, German and Mandarin, from the text alone and with one reference."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.assessor import Assessor
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from engine.audio.timebase import SAMPLE_RATE
from engine.downloads import ModelFolder
from engine.evaluation.contrasts import contrast_probe
from engine.evaluation.false_alarms import false_alarm_probe
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.probes import CachingAssessor, is_flagged
from engine.evaluation.suite import manifest_figures, probe_figures
from engine.manifest import Row
from engine.result import Assessment
from engine.synthesis.voices import synthesise_many, voices_for
from engine.training.data.corpora import read_rows, seeded_subset

_CORPORA = ("common-voice", "words", "emodb", "mandarin", "tones")
_SYNTHETIC_WORDS = 50
_COGNATE_LIST = """
actor animal area base canal capital central chocolate civil club color control cruel doctor error favor
federal festival final general horror hospital hotel humor idea ideal legal local material metal moral
motor musical natural normal original personal piano plan popular principal radio real region regular
rural similar simple social superior terrible terror total tropical universal usual visible
"""
_COGNATES = frozenset(_COGNATE_LIST.split())
"""Words that are spelled alike in English and Spanish, accents apart."""


def language_figures(corpora: Path, *, weights: Path, models: ModelFolder) -> Iterator[Figure]:
    assessor = CachingAssessor(model_dir=models.path, weights_dir=weights, threads=1)
    parts = {name: [row for row in read_rows(corpora, name) if row.language != "en"] for name in _CORPORA}
    for name, rows in parts.items():
        yield from manifest_figures(assessor, rows, name)
    yield from _with_a_reference(assessor, parts["emodb"])
    spanish = sorted({row.text for row in parts["words"] if row.language == "es" and " " not in row.text})
    yield _read_by_english_voices(assessor, seeded_subset(spanish, _SYNTHETIC_WORDS, str), models)
    english = [
        row for name in ("arctic", "common-voice") for row in read_rows(corpora, name) if row.language == "en"
    ]
    yield _cognates(assessor, english)


def _with_a_reference(assessor: Assessor, rows: Sequence[Row]) -> Iterator[Figure]:
    """The same swaps again. The reference says the unchanged text, so it speaks against each of them."""
    teachers = {row.text: row for row in reversed(rows) if row.fields.get("emotion") == "neutral"}
    items = {
        text: assessor.prepare(text, language="de", references=[row.audio]) for text, row in teachers.items()
    }
    others = [
        row
        for row in rows
        if row.text in items and row.fields["speaker"] != teachers[row.text].fields["speaker"]
    ]
    probes = (false_alarm_probe, contrast_probe)
    yield from probe_figures(
        assessor, others, probes, "emodb, other speakers than the reference's, text alone"
    )
    yield from probe_figures(assessor, others, probes, "emodb, with one reference", items=items)


def _read_by_english_voices(assessor: Assessor, words: Sequence[str], models: ModelFolder) -> Figure:
    outcomes = [
        (word, _is_caught(assessor.assess(encode_wav(sound), word, language="es")))
        for voice in voices_for("en")
        for word, sound in zip(words, synthesise_many(words, voice=voice, models=models), strict=True)
    ]
    return _english_way("Piper's two American voices", outcomes)


def _cognates(assessor: Assessor, rows: Sequence[Row]) -> Figure:
    outcomes = []
    for row in (
        row for row in rows if _COGNATES & set(row.text.lower().replace(",", " ").replace(".", " ").split())
    ):
        samples = decode(row.audio)
        for word in assessor.assess(row.audio, row.text).words:
            if word.text.lower() in _COGNATES and word.end > word.start:
                cut = samples[round(word.start * SAMPLE_RATE) : round(word.end * SAMPLE_RATE)]
                outcomes.append(
                    (word.text, _is_caught(assessor.assess(encode_wav(cut), word.text, language="es")))
                )
    return _english_way("cognates cut from arctic and common-voice", outcomes)


def _is_caught(result: Assessment) -> bool:
    return any(map(is_flagged, result.words))


def _english_way(data: str, outcomes: Sequence[tuple[str, bool]]) -> Figure:
    words, caught = list(zip(*outcomes, strict=True)) or ((), ())
    return bootstrap_figure(
        "Spanish words read the English way are flagged", data, mean, words, caught, unit="percent"
    )
