"""Paired comparison: the same probes on the same recordings, without references and with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from cachetools import LRUCache

from engine.assess import FixedPhones
from engine.assessor import Assessor
from engine.audio.decode import AudioSource
from engine.errors import Refusal, refused_result
from engine.evaluation.figures import Figure
from engine.evaluation.probes import Probe
from engine.evaluation.reference.harness import EvaluationHarness, voice_for
from engine.evaluation.suite import probe_figures
from engine.manifest import Row
from engine.preparation.item import PreparedItem
from engine.result import Assessment
from engine.synthesis.stand_ins import neural_voices
from engine.text.frontend import read_text
from engine.text.script import Script

_CACHED_ITEMS = 40


@dataclass
class PairedEvaluation:
    """Runs probes twice, acting as their assessor: first text-only, then with a reference.

    `references` maps some texts to a human recording, and Piper reads the rest. `quick` skips the word
    checks, for probes that they cannot affect.
    """

    harness: EvaluationHarness
    references: dict[str, Path] = field(default_factory=dict)
    quick: bool = False
    results: dict[tuple[AudioSource, Script], Assessment] = field(default_factory=dict, init=False)
    _scripts: list[Script] = field(default_factory=list, init=False)
    _items: LRUCache[Script, PreparedItem] = field(
        default_factory=lambda: LRUCache(_CACHED_ITEMS), init=False
    )
    _has_references: bool = field(default=False, init=False)

    def figures(self, rows: Sequence[Row], probes: Sequence[Probe], data: str) -> Iterator[Figure]:
        """Each text-only figure, followed by its counterpart with a reference.

        The first pass also collects the texts to synthesise, so that this can be done in batches.
        """
        text_only = list(probe_figures(cast(Assessor, self), rows, probes, f"{data}, text alone"))
        if self.quick:
            for voice in neural_voices(self._scripts[0]):
                self.harness.voices.synthesise(
                    (each for each in self._scripts if voice_for(each) == voice), voice
                )
        else:
            self.harness.voices.synthesise_all(self._scripts)
        self._has_references = True
        before = {figure.measure: figure for figure in text_only}
        for figure in probe_figures(cast(Assessor, self), rows, probes, f"{data}, with a reference"):
            yield from (before[figure.measure], figure) if figure.measure in before else (figure,)

    def assess(
        self, audio: AudioSource, text: str, *, language: str, phones: FixedPhones | None
    ) -> Assessment:
        """`Assessor.assess` for the probes, with a reference during the second pass."""
        try:
            script = read_text(text, language=language, phones=phones)
            if not self._has_references:
                self._scripts.append(script)
                return self.harness.assess(audio, text, language=language, phones=phones)
            if script not in self._items:
                reference = self.references.get(text) or self.harness.synthetic_reference(script)
                self._items[script] = self.harness.prepare(
                    text, language=language, phones=phones, references=[reference], quick=self.quick
                )
            result = self.harness.assess_item(audio, self._items[script])
        except Refusal as refusal:
            result = refused_result(refusal, self.harness.model_version)
        self.results[audio, script] = result
        return result

    def result_of(self, row: Row) -> Assessment:
        """The second pass's result for the unmodified row."""
        return self.results[row.audio, read_text(row.text, language=row.language, phones=row.phones)]
