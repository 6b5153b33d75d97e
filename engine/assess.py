"""The pipeline: decode, find the speech, encode once, align, score, report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from engine.accent.analyser import AccentAnalyser
from engine.accent.features import AccentFeatures
from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import PhoneRecogniser
from engine.audio.decode import AudioSource
from engine.audio.recording import Recording, load_recording
from engine.downloads import ModelFolder
from engine.errors import Refusal, refused_result
from engine.limits import Limits
from engine.preparation.alignment_view import alignment_view
from engine.preparation.cache import RecentItemCache
from engine.preparation.item import PreparedItem
from engine.preparation.preparer import ItemPreparer
from engine.preparation.timings import Alignment, Progress, TimedReference
from engine.report import build_result
from engine.result import Assessment
from engine.scoring.fusion import ReferenceScorer
from engine.scoring.phone.scorer import PhoneScorer
from engine.scoring.raw_scores import RawScores
from engine.stopwatch import stage
from engine.synthesis.stand_ins import SyntheticVoices
from engine.text.amendments import Amendment
from engine.text.frontend import read_text
from engine.text.script import Script
from engine.variants.accented_words import label_accented_words
from engine.variants.decoder import VariantDecoder
from engine.variants.model import VariantModel
from engine.weights import SHIPPED_WEIGHTS, model_version

FixedPhones: TypeAlias = Sequence[Sequence[str] | None]
"""For each written word, its one accepted pronunciation in ARPAbet, or None for any usual one."""


class _Examination(NamedTuple):
    """`sound` is there only for scored English."""

    result: Assessment
    sound: tuple[Recording, UtteranceFeatures] | None = None


class Assessor:
    """Scores recordings. Make one and share it: it is slow to load and safe to use from many threads.

    `model_dir` holds the downloaded encoder and voices, and `weights_dir` weights from `sayable train`.
    `threads` is how many cores one assessment may use; the default is all.
    """

    def __init__(
        self,
        *,
        model_dir: Path | None = None,
        weights_dir: Path | None = None,
        limits: Limits = Limits(),
        threads: int | None = None,
    ) -> None:
        weights, models = weights_dir or SHIPPED_WEIGHTS, ModelFolder(model_dir)
        self._limits = limits
        self._encoder = Encoder(models.encoder(), threads=threads)
        self._phones = PhoneScorer(weights)
        self._references = ReferenceScorer.load(weights)
        self._variants = VariantModel.load(weights)
        self._accent = AccentAnalyser(weights)
        self._weights = weights
        self.model_version = model_version(weights)
        self._preparer = ItemPreparer(
            listen=self._listen,
            encoder=self._encoder,
            phones=self._phones,
            comparer=self._references.comparer,
            checks=self._references.checks,
            voices=SyntheticVoices(models),
            model_version=self.model_version,
        )
        self._recent = RecentItemCache(self._preparer)

    def assess(
        self,
        audio: AudioSource,
        text: str,
        *,
        language: str = "en",
        phones: FixedPhones | None = None,
        amendments: Sequence[Amendment] = (),
        references: Sequence[AudioSource] = (),
        poor_examples: Sequence[AudioSource] = (),
    ) -> Assessment:
        """Score `audio` as a reading of `text`. Input that cannot be scored gets a status, not an error."""
        try:
            script = self._read(text, language, phones, amendments)
            if script.is_english and not references:
                item = PreparedItem(script=script, model_version=self.model_version)
            else:
                item = self._recent.prepared(script, references, poor_examples)
        except Refusal as refusal:
            return refused_result(refusal, self.model_version)
        result = self.assess_item(audio, item)
        return replace(result, warnings=result.warnings + item.warnings)

    def assess_item(self, audio: AudioSource, item: PreparedItem) -> Assessment:
        """Score `audio` as `assess` would with the text and references that `item` was prepared from."""
        return self._examine(audio, item).result

    def prepare(
        self,
        text: str,
        *,
        language: str = "en",
        phones: FixedPhones | None = None,
        amendments: Sequence[Amendment] = (),
        references: Sequence[AudioSource | TimedReference] = (),
        poor_examples: Sequence[AudioSource] = (),
        quick: bool = False,
        progress: Progress | None = None,
    ) -> PreparedItem:
        """Do once all that depends only on a text and its references. Raises `Refusal` if one is unusable.

        A `quick` item has checked and timed references, but no word checks. An error in `progress` ends it.
        """
        script = self._read(text, language, phones, amendments)
        return self._preparer.prepare(script, references, poor_examples, quick=quick, progress=progress)

    def align(self, audio: AudioSource, item: PreparedItem) -> Alignment:
        """Lay `audio` beside the reference most like it. Raises `Refusal` where it cannot be compared."""
        recording, hearing = self._listen(audio)
        return alignment_view(
            self._references.comparer, recording, hearing, item, self._by_phones(hearing, item)
        )

    def _examine(self, audio: AudioSource, item: PreparedItem) -> _Examination:
        recording = None
        try:
            recording, hearing = self._listen(audio)
            by_phones = self._by_phones(hearing, item)
            with stage("reference scorers"):
                judgement = self._references.judge(hearing, item, by_phones)
        except Refusal as refusal:
            return _Examination(
                refused_result(refusal, self.model_version, recording.seconds if recording else None)
            )
        with stage("report"):
            result = build_result(judgement, item.script, recording, hearing.voice, self.model_version)
            if not item.script.is_english:
                return _Examination(result)
            result = label_accented_words(result, item.script, self._variants)
            return _Examination(self._accent.with_between(result, recording, hearing), (recording, hearing))

    def _read(
        self, text: str, language: str, phones: FixedPhones | None, amendments: Sequence[Amendment]
    ) -> Script:
        most = self._limits.max_words
        with stage("text"):
            return read_text(text, language=language, phones=phones, amendments=amendments, max_words=most)

    def _listen(self, audio: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        recording = load_recording(audio, self._limits)
        return recording, UtteranceFeatures.of(recording.samples, self._encoder)

    def _by_phones(self, hearing: UtteranceFeatures, item: PreparedItem) -> RawScores | None:
        with stage("phone scorer"):
            return self._phones.judge(hearing, item.script) if item.script.is_english else None


# The app needs the rest, but it is no part of the public interface.


def listener_of(assessor: Assessor) -> VariantDecoder:
    """What finds how the words of an approved reading were said, with the assessor's own models."""
    return VariantDecoder(
        assessor._listen, PhoneRecogniser(assessor._weights), assessor._phones, assessor._variants
    )


def assess_with_trace(
    assessor: Assessor, audio: AudioSource, item: PreparedItem
) -> tuple[Assessment, AccentFeatures | None]:
    """As `assess_item`, with what scored English gives to an accent profile, from the same encoder pass."""
    result, sound = assessor._examine(audio, item)
    with stage("voice trace"):
        return result, sound and assessor._accent.trace(result, *sound)
