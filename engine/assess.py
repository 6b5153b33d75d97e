"""The pipeline: decode, find the speech, encode once, align and score, fuse, and build the result."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

from engine.accent.analyser import AccentAnalyser
from engine.accent.features import AccentFeatures
from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.large_encoder import LargeEncoder
from engine.audio.decode import AudioSource, decode
from engine.audio.recording import Recording, recording_from
from engine.downloads import ModelFolder
from engine.errors import Refusal, refused_result
from engine.limits import Limits
from engine.memory import release_after
from engine.miscues import timed_reading
from engine.preparation.item import PreparedItem
from engine.report import WordLabeller, build_result
from engine.result import Assessment, Seconds, Status
from engine.scoring.fusion import ReferenceScorer
from engine.scoring.intonation import judge_intonation
from engine.scoring.phone.scorer import PhoneScorer
from engine.scoring.raw_scores import RawScores
from engine.scoring.senses import score_in_sense
from engine.stopwatch import stage
from engine.text.amendments import Amendment
from engine.text.frontend import read_text
from engine.text.script import Script
from engine.timed import FirstSeconds, score_part_reached
from engine.variants.accented_words import label_accented_words
from engine.variants.decoder import VariantDecoder
from engine.variants.model import VariantModel
from engine.weights import model_version

FixedPhones: TypeAlias = Sequence[Sequence[str] | None]
"""For each written word, its one accepted pronunciation in ARPAbet, or None for any usual one."""


class PipelineOutput(NamedTuple):
    """A result, with its accent features if they were asked for and it is scored English."""

    result: Assessment
    accent_features: AccentFeatures | None = None


class Pipeline:
    """The loaded models, and the steps that take a recording to a result. Safe to share between threads."""

    _phone_scorer_class: type[PhoneScorer] = PhoneScorer

    def __init__(self, models: ModelFolder, weights: Path, limits: Limits, threads: int | None) -> None:
        self.limits = limits
        self.encoder = Encoder(models.encoder(), threads=threads)
        self._large_encoder = LargeEncoder(models.large_encoder, threads=threads)
        self.phone_scorer = self._phone_scorer_class(weights, self._large_encoder)
        self.reference_scorer = ReferenceScorer.load(weights)
        self.variants = VariantModel.load(weights)
        self.accent = AccentAnalyser(weights)
        self.model_version = model_version(weights)

    def assess(
        self,
        audio: AudioSource,
        item: PreparedItem,
        *,
        warnings: tuple[str, ...] = (),
        accent_features: bool = False,
        raising: Collection[Status] = (),
        timed: Seconds | None = None,
    ) -> PipelineOutput:
        """Score `audio` against `item`, and add the caller's `warnings` to the result.

        A `Refusal` becomes the result's status, unless that status is in `raising`. `timed` is the time
        limit of a timed reading.
        """
        seconds = None
        try:
            recording, utterance = self.analyse(
                audio if timed is None else FirstSeconds(audio, timed, self.limits)
            )
            seconds = recording.seconds
            score = partial(self._score, utterance)
            raw = score(item) if timed is None else score_part_reached(score, item, recording)
        except Refusal as refusal:
            if refusal.status in raising:
                raise
            return PipelineOutput(refused_result(refusal, self.model_version, seconds, warnings=warnings))
        with stage("report"):
            intonation, share = judge_intonation(raw.words, item.script, utterance.prosody, item.templates)
            result = build_result(
                replace(raw, prosody=raw.prosody * share),
                item.script,
                recording,
                utterance.prosody,
                self.model_version,
                labellers=self._labellers(item.script, recording, utterance),
                warnings=warnings,
                timed=timed is not None,
            )
        result = replace(
            result, intonation=intonation, reading=None if timed is None else timed_reading(result)
        )
        if not (accent_features and item.script.is_english):
            return PipelineOutput(result)
        with stage("voice trace"):
            release_after(utterance.samples)
            return PipelineOutput(result, self.accent.features(result, recording, utterance))

    def read(
        self, text: str, language: str, phones: FixedPhones | None, amendments: Sequence[Amendment]
    ) -> Script:
        """Run the text front end: tokenisation, normalisation and G2P. Raises `Refusal`."""
        most = self.limits.max_words
        with stage("text"):
            return read_text(text, language=language, phones=phones, amendments=amendments, max_words=most)

    def analyse(self, audio: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        """Decode `audio`, trim it to its speech, and extract the features. Raises `Refusal`."""
        with stage("decode"):
            samples = decode(audio, self.limits)
        self._large_encoder.make_room_for(samples)
        with stage("find the speech"):
            recording = recording_from(samples, anchored=True)
        del samples
        return recording, UtteranceFeatures.of(recording.samples, self.encoder, recording.correlation)

    def score_phones(self, utterance: UtteranceFeatures, script: Script) -> RawScores | None:
        """Forced alignment and GOP scores, or None in a language whose sounds are not checked."""
        with stage("phone scorer"):
            is_checked = self.phone_scorer.can_score(script)
            return score_in_sense(self.phone_scorer, utterance, script) if is_checked else None

    def variant_decoder(self) -> VariantDecoder:
        """A decoder of pronunciation variants that shares this pipeline's models."""
        return VariantDecoder(self.analyse, self.phone_scorer.recogniser, self.phone_scorer, self.variants)

    def _score(self, utterance: UtteranceFeatures, item: PreparedItem) -> RawScores:
        phone_scores = self.score_phones(utterance, item.script)
        with stage("reference scorers"):
            release_after(utterance.samples)
            return self.reference_scorer.score(utterance, item, phone_scores)

    def _labellers(
        self, script: Script, recording: Recording, utterance: UtteranceFeatures
    ) -> list[WordLabeller]:
        if not script.is_english:
            return []
        return [
            partial(label_accented_words, script=script, model=self.variants),
            partial(self.accent.label_between, recording=recording, utterance=utterance),
        ]
