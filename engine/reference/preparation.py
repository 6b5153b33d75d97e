"""Does once all that depends only on an item's text and references."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.acoustic.encoder import Encoder
from engine.audio.decode import AudioSource
from engine.errors import Refusal
from engine.reference.filling import MOST_ADDED, example_of, fill_out
from engine.reference.intake import Intake, Listen
from engine.reference.item import PreparedItem
from engine.reference.locating import PhoneJudge, fitting
from engine.reference.locator import Locator
from engine.reference.public import Progress, TimedReference
from engine.reference.reading import Reading
from engine.reference.synthetic import SyntheticVoices
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.dtw.comparer import Comparer
from engine.scoring.examples import Arrays, Example, WordCheck
from engine.text.script import Script

_TIMED, _FILLED = 0.2, 0.7
"""How much of a preparation is done when the references are timed, and when the examples are filled out."""


def _ignore(_: float) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Preparer:
    """Without `phones`, English is prepared as any other language is."""

    listen: Listen
    encoder: Encoder
    phones: PhoneJudge | None
    comparer: Comparer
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
        """Raises `Refusal` for a reference that is no good, or where there is none and no voice either."""
        report = progress or _ignore
        item, examples = self.gather(script, references, poor_examples, quick=quick, progress=report)
        if examples:
            checks = {check.name: _fit(check, script, examples, report) for check in self.checks}
            item = replace(item, checks=checks)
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
    ) -> tuple[PreparedItem, list[Example]]:
        """The item without its word checks, and unless `quick`, the examples that they learn from."""
        if self.phones and script.is_english and not references:
            return PreparedItem(script=script, model_version=self.model_version, is_quick=quick), []
        intake = self._intake(script, references)
        good, templates = [], []
        for number, source in enumerate(references, start=1):
            progress(_TIMED * (number - 1) / len(references))
            good.append(intake.reference(source, _name("Reference", number, references)))
            templates.append(good[-1].template(self.comparer.space))
            intake.locator.follow(templates[0])
        models = good or _stand_ins(intake)
        examples: list[Example] = []
        if not quick:
            for example in fill_out(good, intake.locator, self.encoder):
                examples.append(example)
                done = len(examples) / (len(good) + MOST_ADDED + len(poor_examples))
                progress(_TIMED + (_FILLED - _TIMED) * done)
            for number, poor in enumerate(poor_examples, start=1):
                if reading := intake.poor_example(poor, _name("Poor example", number, poor_examples)):
                    examples.append(example_of(reading, f"poor {number}", good=False))
            progress(_FILLED)
        item = PreparedItem(
            script=script,
            model_version=self.model_version,
            warnings=tuple(intake.warnings),
            is_quick=quick,
            templates=tuple(templates or (guide.template(self.comparer.space) for guide in models)),
            clocks=tuple((each.recording.offset, each.recording.seconds) for each in models),
        )
        return item, examples

    def _intake(self, script: Script, references: Sequence[AudioSource | TimedReference]) -> Intake:
        for source in references:
            if isinstance(source, TimedReference):
                script = fitting(script, source.syllables)
        phones = self.phones if script.is_english else None
        return Intake(script, Locator(script, phones, self.comparer, self.voices, self.encoder), self.listen)


def _name(kind: str, number: int, among: Sequence[object]) -> str:
    return f"{kind} {number}" if len(among) > 1 else f"The {kind.lower()}"


def _stand_ins(intake: Intake) -> list[Reading]:
    if not intake.locator.can_speak:
        language = intake.script.language
        raise Refusal(
            "needs_reference", f"No voice can read this text in “{language}”. Add a reference recording."
        )
    return intake.locator.guides


def _fit(check: WordCheck, script: Script, examples: Sequence[Example], progress: Progress) -> Arrays:
    if isinstance(check, AfccHmmCheck) and check.can_search(examples):
        return check.search(script, examples, lambda done: progress(_FILLED + (1 - _FILLED) * done))
    return check.fit(script, examples)
