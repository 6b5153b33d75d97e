"""Loading accent-model training speakers from a manifest of external recordings."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from app.core.errors import Invalid
from app.features.accounts import first_languages
from engine.api.accent import AccentFeatureExtractor, AccentFeatures, AccentSpeaker, learnable_accents
from engine.errors import Refusal, SayableError
from engine.manifest import Row, read_manifest

Warn: TypeAlias = Callable[[str], None]


@dataclass(frozen=True)
class ManifestSpeaker:
    """One speaker's first language and manifest rows."""

    first_language: str
    rows: list[Row] = field(default_factory=list)


def read_speakers(manifest: Path, *, warn: Warn) -> list[ManifestSpeaker]:
    """Group a manifest's rows by speaker.

    Rows without a `speaker` count as separate speakers, unless they name the same file. Raises `SayableError`
    if there are too few speakers, before any audio is processed.
    """
    listed: dict[str | Path, ManifestSpeaker] = {}
    for number, row in enumerate(read_manifest(manifest), start=1):
        try:
            language = _first_language(row)
        except (Invalid, Refusal) as fault:
            warn(f"Leaving out row {number}: {fault}")
            continue
        speaker = row.fields.get("speaker")
        name = "" if speaker is None else str(speaker).strip()
        own = listed.setdefault(name or row.audio, ManifestSpeaker(language))
        if own.first_language != language:
            raise SayableError(
                f"Row {number} gives {name or row.audio} the first language {language.title()}, and an "
                f'earlier row {own.first_language.title()}. Give each person a "speaker" of their own.'
            )
        own.rows.append(row)
    learnable_accents(Counter(each.first_language for each in listed.values()))
    return list(listed.values())


def extract_speakers(
    listed: Iterable[ManifestSpeaker], extractor: AccentFeatureExtractor, *, warn: Warn
) -> list[AccentSpeaker]:
    """Extract accent features from each speaker's recordings, skipping those that the engine refuses."""
    found = []
    for each in listed:
        recordings: list[tuple[str, AccentFeatures]] = []
        for row in each.rows:
            try:
                recordings.append((" ".join(row.text.casefold().split()), extractor.extract(row.audio)))
            except Refusal as refusal:
                warn(f"Leaving out {row.audio}: {refusal}")
        if recordings:
            found.append(AccentSpeaker(each.first_language, recordings))
    return found


def _first_language(row: Row) -> str:
    if row.fault:
        raise row.fault
    if row.language.strip().lower().replace("_", "-").partition("-")[0] != "en":
        raise Invalid(f'Its "language" is {row.language}, and accents are told from English.')
    typed = row.fields.get("l1")
    if not isinstance(typed, str) or not (language := first_languages.normalise(typed)):
        raise Invalid('It needs the speaker\'s first language as "l1", such as "spanish".')
    return language
