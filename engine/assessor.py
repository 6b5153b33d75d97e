"""`Assessor`, the public face of the pipeline."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.assess import FixedPhones, Pipeline
from engine.audio.decode import AudioSource
from engine.downloads import ModelFolder
from engine.errors import Refusal, refused_result
from engine.limits import Limits
from engine.preparation.alignment_view import alignment_view
from engine.preparation.cache import RecentItemCache
from engine.preparation.item import PreparedItem
from engine.preparation.preparer import ItemPreparer
from engine.preparation.timings import Alignment, Progress, TimedReference
from engine.result import Assessment, Seconds
from engine.synthesis.stand_ins import SyntheticVoices
from engine.text.amendments import Amendment
from engine.weights import current_weights


class Assessor:
    """Scores recordings. Make one and share it: it is slow to load and safe to use from many threads.

    `model_dir` holds the downloaded encoder and voices, and `weights_dir` weights from `sayable train`.
    `threads` is how many cores one assessment may use; the default is all.
    The `pipeline` attribute serves the web app, and is not public.
    """

    _pipeline_class: type[Pipeline] = Pipeline

    def __init__(
        self,
        *,
        model_dir: Path | None = None,
        weights_dir: Path | None = None,
        limits: Limits = Limits(),
        threads: int | None = None,
    ) -> None:
        models = ModelFolder(model_dir)
        self.pipeline = self._pipeline_class(models, current_weights(weights_dir), limits, threads)
        self.model_version = self.pipeline.model_version
        self._preparer = ItemPreparer(
            analyse=self.pipeline.analyse,
            encoder=self.pipeline.encoder,
            phones=self.pipeline.phone_scorer,
            dtw=self.pipeline.reference_scorer.dtw,
            checks=self.pipeline.reference_scorer.checks,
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
        timed: Seconds | None = None,
    ) -> Assessment:
        """Score `audio` as a reading of `text`. Input that cannot be scored gets a status, not an error.

        With `timed`, only that many seconds count, and the words that were not reached lower no score.
        """
        try:
            script = self.pipeline.read(text, language, phones, amendments)
            if self.pipeline.phone_scorer.can_score(script) and not references:
                item = PreparedItem(script=script, model_version=self.model_version)
            else:
                item = self._recent.prepared(script, references, poor_examples)
        except Refusal as refusal:
            return refused_result(refusal, self.model_version)
        return self.pipeline.assess(audio, item, warnings=item.warnings, timed=timed).result

    def assess_item(
        self, audio: AudioSource, item: PreparedItem, *, timed: Seconds | None = None
    ) -> Assessment:
        """Score `audio` as `assess` would with the text and references that `item` was prepared from."""
        return self.pipeline.assess(audio, item, timed=timed).result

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
        script = self.pipeline.read(text, language, phones, amendments)
        timed = next((len(each.syllables) for each in references if isinstance(each, TimedReference)), 0)
        if phones is None and timed and timed != len(script.words):
            # Like fixed phones, timings may count the words of an aside and the parts of an address.
            with suppress(Refusal):
                script = self.pipeline.read(text, language, [None] * timed, amendments)
        return self._preparer.prepare(script, references, poor_examples, quick=quick, progress=progress)

    def align(self, audio: AudioSource, item: PreparedItem) -> Alignment:
        """Lay `audio` beside the reference most like it. Raises `Refusal` where it cannot be compared."""
        if not (item.templates or item.script.is_english):
            item = replace(self._preparer, phones=None).prepare(item.script, (), quick=True)  # A stand-in.
        recording, utterance = self.pipeline.analyse(audio)
        phone_scores = self.pipeline.score_phones(utterance, item.script)
        return alignment_view(self.pipeline.reference_scorer.dtw, recording, utterance, item, phone_scores)
