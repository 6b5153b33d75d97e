"""Prepares an item: segments its references, builds DTW templates and fits the word checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import Analyse
from engine.arrays import Arrays
from engine.audio.decode import AudioSource
from engine.errors import Refusal
from engine.memory import release_memory
from engine.preparation.corrections import with_syllable_counts
from engine.preparation.examples import MAX_ADDED_EXAMPLES, augmented_examples, example_of
from engine.preparation.item import PreparedItem
from engine.preparation.references import ReferenceLoader
from engine.preparation.segmented import SegmentedRecording
from engine.preparation.segmenter import ReferenceSegmenter
from engine.preparation.timings import Progress, TimedReference
from engine.result import Seconds
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.exemplars import ExampleReading, WordCheck
from engine.scoring.raw_scores import ScoresPhones
from engine.synthesis.stand_ins import SyntheticVoices
from engine.text.script import Script

_PROGRESS_SEGMENTED, _PROGRESS_AUGMENTED = 0.2, 0.7
"""The progress that is reported after segmenting the references, and after augmentation."""
_LONGEST_CHECKED: Seconds = 60
"""A longer passage gets no word checks, as their examples would take gigabytes and many minutes."""


def _ignore(_: float) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class ItemPreparer:
    """Makes `PreparedItem`s. If `phones` is None, English is prepared as any other language is."""

    analyse: Analyse
    encoder: Encoder
    phones: ScoresPhones | None
    dtw: DtwScorer
    checks: Sequence[WordCheck]
    voices: SyntheticVoices
    model_version: str

    def prepare(
        self,
        script: Script,
        references: Sequence[AudioSource | TimedReference],
        poor_examples: Sequence[AudioSource] = (),
        *,
        quick: bool = False,
        progress: Progress | None = None,
    ) -> PreparedItem:
        """Prepare an item. Raises `Refusal` for an unusable reference, or with no reference or voice."""
        report = progress or _ignore
        item, examples = self.gather(script, references, poor_examples, quick=quick, progress=report)
        if examples:
            checks = {check.name: _fit(check, script, examples, report) for check in self.checks}
            item = replace(item, checks=checks)
        del examples
        release_memory()
        report(1.0)
        return item

    def gather(
        self,
        script: Script,
        references: Sequence[AudioSource | TimedReference],
        poor_examples: Sequence[AudioSource] = (),
        *,
        quick: bool = False,
        progress: Progress = _ignore,
    ) -> tuple[PreparedItem, list[ExampleReading]]:
        """The item without its word checks and, unless `quick`, the examples to fit them on."""
        if self.phones and self.phones.can_score(script) and not references:
            return PreparedItem(script=script, model_version=self.model_version, is_quick=quick), []
        loader = self._loader(script, references)
        good = []
        for number, source in enumerate(references, start=1):
            progress(_PROGRESS_SEGMENTED * (number - 1) / len(references))
            good.append(loader.reference(source, _name("Reference", number, references)))
            loader.segmenter.follow(good[0].template)
        models = good or _stand_ins(loader)
        examples: list[ExampleReading] = []
        if not quick and all(each.speech_seconds <= _LONGEST_CHECKED for each in models):
            for example in augmented_examples(good, loader.segmenter, self.encoder):
                examples.append(example)
                done = len(examples) / (len(good) + MAX_ADDED_EXAMPLES + len(poor_examples))
                progress(_PROGRESS_SEGMENTED + (_PROGRESS_AUGMENTED - _PROGRESS_SEGMENTED) * done)
            for number, poor in enumerate(poor_examples, start=1):
                if reading := loader.poor_example(poor, _name("Poor example", number, poor_examples)):
                    examples += example_of(reading, f"poor {number}", good=False)
            progress(_PROGRESS_AUGMENTED)
        item = PreparedItem(
            script=script,
            model_version=self.model_version,
            warnings=tuple(loader.warnings),
            is_quick=quick,
            templates=tuple(each.template for each in models),
            timebases=tuple(each.timebase for each in models),
        )
        return item, examples

    def _loader(self, script: Script, references: Sequence[AudioSource | TimedReference]) -> ReferenceLoader:
        for source in references:
            if isinstance(source, TimedReference):
                script = with_syllable_counts(script, source.syllables)
        phones = self.phones if self.phones and self.phones.can_score(script) else None
        return ReferenceLoader(
            script, ReferenceSegmenter(script, phones, self.dtw, self.voices, self.encoder), self.analyse
        )


def _name(kind: str, number: int, among: Sequence[object]) -> str:
    return f"{kind} {number}" if len(among) > 1 else f"The {kind.lower()}"


def _stand_ins(loader: ReferenceLoader) -> list[SegmentedRecording]:
    if not loader.segmenter.can_speak:
        language = loader.script.language
        raise Refusal(
            "needs_reference", f"No voice can read this text in “{language}”. Add a reference recording."
        )
    return loader.segmenter.espeak_readings


def _fit(check: WordCheck, script: Script, examples: Sequence[ExampleReading], progress: Progress) -> Arrays:
    if isinstance(check, AfccHmmCheck) and check.can_search(examples):
        return check.search(
            script, examples, lambda done: progress(_PROGRESS_AUGMENTED + (1 - _PROGRESS_AUGMENTED) * done)
        )
    return check.fit(script, examples)
