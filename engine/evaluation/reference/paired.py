"""The text-only scorer's figures once more, on the same recordings without references and with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from cachetools import LRUCache

from engine.assess import Assessor, FixedPhones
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
    """Stands in for an assessor before the probes. `teachers` has a real reference for some texts, and Piper
    speaks the others. `quick` leaves out the word checks, for probes whose outcome they have no part in.
    """

    rig: EvaluationHarness
    teachers: dict[str, Path] = field(default_factory=dict)
    quick: bool = False
    results: dict[tuple[AudioSource, Script], Assessment] = field(default_factory=dict, init=False)
    _asked: list[Script] = field(default_factory=list, init=False)
    _items: LRUCache[Script, PreparedItem] = field(
        default_factory=lambda: LRUCache(_CACHED_ITEMS), init=False
    )
    _has_references: bool = field(default=False, init=False)

    def figures(self, rows: Sequence[Row], probes: Sequence[Probe], data: str) -> Iterator[Figure]:
        """The first pass also finds out which texts the voices must learn."""
        alone = list(probe_figures(cast(Assessor, self), rows, probes, f"{data}, text alone"))
        if self.quick:
            for voice in neural_voices(self._asked[0]):
                self.rig.voices.learn((each for each in self._asked if voice_for(each) == voice), voice)
        else:
            self.rig.voices.learn_all(self._asked)
        self._has_references = True
        before = {figure.measure: figure for figure in alone}
        for figure in probe_figures(cast(Assessor, self), rows, probes, f"{data}, with a reference"):
            yield from (before[figure.measure], figure) if figure.measure in before else (figure,)

    def assess(
        self, audio: AudioSource, text: str, *, language: str, phones: FixedPhones | None
    ) -> Assessment:
        try:
            script = read_text(text, language=language, phones=phones)
            if not self._has_references:
                self._asked.append(script)
                return self.rig.assess(audio, text, language=language, phones=phones)
            if script not in self._items:
                reference = self.teachers.get(text) or self.rig.synthetic_reference(script)
                self._items[script] = self.rig.prepare(
                    text, language=language, phones=phones, references=[reference], quick=self.quick
                )
            result = self.rig.assess_item(audio, self._items[script])
        except Refusal as refusal:
            result = refused_result(refusal, self.rig.model_version)
        self.results[audio, script] = result
        return result

    def result_of(self, row: Row) -> Assessment:
        """What the second pass made of the row as it stands."""
        return self.results[row.audio, read_text(row.text, language=row.language, phones=row.phones)]
