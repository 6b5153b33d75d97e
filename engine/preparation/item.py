"""`PreparedItem`, and its serialisation as an npz archive."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from engine.acoustic.features import ProsodyFeatures
from engine.acoustic.segmentation import Segmentation, TextLayout
from engine.arrays import Arrays
from engine.audio.cepstra import MEL, NYQUIST_HZ, FilterbankScale
from engine.audio.recording import Recording
from engine.errors import ModelError
from engine.preparation.timings import FrequencyScale, SyllableTiming, WordTiming
from engine.scoring.afcc_hmm import AfccHmmCheck, word_scale
from engine.scoring.dtw.template import Template
from engine.text.script import Pronunciation, Script, SpokenSyllable, WrittenWord
from engine.weights import array_group, flatten_groups, pack_arrays, unpack_arrays

_FORMAT = 1
_SCALE_POINTS = 41


@dataclass(frozen=True, kw_only=True, eq=False)
class PreparedItem:
    """All that depends only on a text and its references. It suits the `model_version` that made it.

    `warnings` are for whoever supplied the references. An item that `is_quick` has no word checks yet,
    so its `pca` and `afcc_hmm` evidence is null. Fields that its `repr` leaves out are the engine's own.
    """

    script: Script
    model_version: str
    warnings: tuple[str, ...] = ()
    is_quick: bool = False
    templates: tuple[Template, ...] = field(default=(), repr=False)
    timebases: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """For each template, its recording's `offset` and `seconds`."""
    checks: Mapping[str, Arrays] = field(default_factory=dict, repr=False)
    """Each word check's fitted model, by the name of its evidence."""

    @property
    def has_stand_in(self) -> bool:
        """Whether a synthetic voice takes the place of a reference."""
        return any(template.is_espeak for template in self.templates)

    @cached_property
    def timings(self) -> tuple[tuple[WordTiming, ...], ...]:
        """For each reference, in the order given, where each written word and its syllables lie."""
        return () if self.has_stand_in else tuple(map(self.timing_of, range(len(self.templates))))

    @cached_property
    def scales(self) -> tuple[FrequencyScale | None, ...]:
        """For each written word, the frequency scale of its HMM, or None where it has none."""
        model = self.checks.get(AfccHmmCheck.name, {})
        return tuple(_public_scale(word_scale(model, index)) for index in range(len(self.script.words)))

    def clock(self, template: int) -> Recording:
        """An empty `Recording` that converts a template's frames to times in its file."""
        return Recording(np.zeros(0, np.float32), *self.timebases[template])

    def timing_of(self, template: int) -> tuple[WordTiming, ...]:
        return word_timings(self.script, self.templates[template].segmentation, self.clock(template))

    def to_bytes(self) -> bytes:
        layout = self.templates[0].segmentation.layout.pronunciations if self.templates else ()
        header = {
            "format": _FORMAT,
            "script": asdict(self.script),
            "model_version": self.model_version,
            "warnings": self.warnings,
            "is_quick": self.is_quick,
            "clocks": self.timebases,
            "layout": [asdict(pronunciation) for pronunciation in layout],
            "checks": list(self.checks),
        }
        groups = {**self.checks, **{str(index): _arrays(each) for index, each in enumerate(self.templates)}}
        encoded = np.frombuffer(json.dumps(header).encode(), np.uint8)
        return pack_arrays({"header": encoded, **flatten_groups(groups)}, compress=False)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read what `to_bytes` wrote. Raises `ModelError` where it is damaged or of another format."""
        try:
            return cls._from_arrays(unpack_arrays(data))
        except (
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            OSError,
            NotImplementedError,
            zipfile.BadZipFile,
        ) as error:
            raise ModelError("This prepared item is damaged. Prepare it again.") from error

    @classmethod
    def _from_arrays(cls, arrays: Arrays) -> Self:
        header = json.loads(arrays["header"].tobytes())
        if header["format"] != _FORMAT:
            raise ModelError("This item was prepared by another release of Sayable. Prepare it again.")
        layout = TextLayout(tuple(map(_pronunciation, header["layout"])))
        return cls(
            script=_script(header["script"]),
            model_version=header["model_version"],
            warnings=tuple(header["warnings"]),
            is_quick=header["is_quick"],
            templates=tuple(
                _template(array_group(arrays, str(index)), layout) for index in range(len(header["clocks"]))
            ),
            timebases=tuple((offset, seconds) for offset, seconds in header["clocks"]),
            checks={name: array_group(arrays, name) for name in header["checks"]},
        )


def word_timings(script: Script, segmentation: Segmentation, recording: Recording) -> tuple[WordTiming, ...]:
    words = []
    for index, (written, spoken) in enumerate(
        zip(script.words, segmentation.layout.pronunciations, strict=True)
    ):
        spans = segmentation.syllables[segmentation.layout.syllables(index)].tolist()
        syllables = tuple(
            SyllableTiming(text=syllable.text, start=recording.time_of(start), end=recording.time_of(end))
            for syllable, (start, end) in zip(spoken.syllables, spans, strict=True)
        )
        words.append(
            WordTiming(
                text=written.text, start=syllables[0].start, end=syllables[-1].end, syllables=syllables
            )
        )
    return tuple(words)


def _public_scale(scale: FilterbankScale | None) -> FrequencyScale | None:
    if scale is None:
        return None
    hertz = np.linspace(0, NYQUIST_HZ, _SCALE_POINTS, dtype=np.float32)
    warped, mel = (tuple(round(float(point), 4) for point in each.warp(hertz)) for each in (scale, MEL))
    return FrequencyScale(name=scale.name, hertz=tuple(hertz.tolist()), warped=warped, mel=mel)


def _arrays(template: Template) -> Arrays:
    return {
        "frames": template.frames.astype(np.float16),
        "syllables": template.segmentation.syllables,
        "phones": template.segmentation.phones,
        "starts_unit": template.starts_unit,
        "semitones": template.prosody.semitones,
        "decibels": template.prosody.decibels,
        "is_mechanical": np.array(template.is_espeak),
    }


def _template(arrays: Arrays, layout: TextLayout) -> Template:
    return Template(
        frames=arrays["frames"].astype(np.float32),
        segmentation=Segmentation(layout, arrays["syllables"], arrays["phones"]),
        starts_unit=arrays["starts_unit"],
        prosody=ProsodyFeatures(arrays["semitones"], arrays["decibels"]),
        is_espeak=bool(arrays["is_mechanical"]),
    )


def _script(fields: dict[str, Any]) -> Script:
    words = tuple(
        WrittenWord(**word | {"pronunciations": tuple(map(_pronunciation, word["pronunciations"]))})
        for word in fields["words"]
    )
    return replace(Script(**fields), words=words)


def _pronunciation(fields: dict[str, Any]) -> Pronunciation:
    syllables = tuple(
        SpokenSyllable(**syllable | {"phones": tuple(syllable["phones"]), "ipa": tuple(syllable["ipa"])})
        for syllable in fields["syllables"]
    )
    return replace(Pronunciation(**fields), syllables=syllables)
