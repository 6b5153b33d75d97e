"""The parameters of an assessment, from the `Pronunciation-Assessment` header or a `speech.context`."""

import base64
import json
from dataclasses import dataclass
from typing import Any

from app.core.errors import Problem

_NO_TEXT = "Sayable needs a ReferenceText. It cannot transcribe, or assess unscripted speech."


class BadSpeechRequest(Problem):
    """A request that breaks the protocol, or asks for what Sayable cannot do."""


@dataclass(frozen=True, kw_only=True)
class AssessmentParameters:
    """What to assess, and how to report it. `top_mark` is 5 or 100."""

    text: str
    language: str
    top_mark: int
    granularity: str
    is_comprehensive: bool
    with_miscues: bool
    with_prosody: bool
    is_ipa: bool
    nbest_phonemes: int


def from_header(header: str | None, language: str | None) -> AssessmentParameters:
    if not language:
        raise BadSpeechRequest("Add the language to the address, as in ?language=en-US.")
    if not header:
        raise BadSpeechRequest(f"The Pronunciation-Assessment header is missing. {_NO_TEXT}")
    try:
        content = base64.urlsafe_b64decode(header.strip() + "==")
    except ValueError:
        content = b""
    return _parse(json_object(content, "The Base64 Pronunciation-Assessment header"), language, "Basic")


def from_context(context: object, language: str | None) -> AssessmentParameters:
    """`language` is the one in the address, which the context's own overrides."""
    for key, feature in (("translation", "translate"), ("languageId", "detect the language")):
        if lookup(context, key):
            raise BadSpeechRequest(f"Sayable cannot {feature}.")
    enrichment = lookup(context, "phraseDetection", "enrichment")
    if lookup(enrichment, "contentAssessment"):
        raise BadSpeechRequest("Sayable cannot assess vocabulary, grammar or topic.")
    language = str(lookup(context, "phraseDetection", "language") or language or "en-US")
    return _parse(lookup(enrichment, "pronunciationAssessment"), language, "Comprehensive")


def json_object(content: str | bytes, name: str) -> dict[str, Any]:
    try:
        found = json.loads(content)
        json.dumps(found, ensure_ascii=False).encode()  # A lone surrogate could not be sent back.
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise BadSpeechRequest(f"{name} does not hold a JSON object in UTF-8.")
    return found


def lookup(value: object, *path: str) -> object:
    """The value at a path of keys, or None. Case is ignored, as the clients differ in it."""
    for key in path:
        fields = value.items() if isinstance(value, dict) else ()
        value = next((item for name, item in fields if name.lower() == key.lower()), None)
    return value


def _parse(fields: object, language: str, dimension: str) -> AssessmentParameters:
    text = lookup(fields, "ReferenceText")
    if not isinstance(text, str) or not text.strip():
        raise BadSpeechRequest(_NO_TEXT)
    if lookup(fields, "ScenarioId"):
        raise BadSpeechRequest("Sayable has no custom point systems. Leave out ScenarioId.")
    count = str(lookup(fields, "NBestPhonemeCount") or 0)
    if not count.isdecimal() or len(count) > 3:
        raise BadSpeechRequest("NBestPhonemeCount must be a whole number from 0 to 999.")
    return AssessmentParameters(
        text=text,
        language=language,
        top_mark=5 if _choice(fields, "GradingSystem", "FivePoint", "HundredMark") == "FivePoint" else 100,
        granularity=_choice(fields, "Granularity", "Phoneme", "Word", "FullText"),
        is_comprehensive=_choice(fields, "Dimension", dimension, "Basic", "Comprehensive") != "Basic",
        with_miscues=_choice(fields, "EnableMiscue", "False", "True") == "True",
        with_prosody=_choice(fields, "EnableProsodyAssessment", "False", "True") == "True",
        is_ipa=_choice(fields, "PhonemeAlphabet", "SAPI", "IPA") == "IPA",
        nbest_phonemes=int(count),
    )


def _choice(fields: object, name: str, *options: str) -> str:
    """The option that a field names. The first is the default."""
    given = lookup(fields, name)
    if given is None or given == "":
        return options[0]
    for option in options:
        if str(given).lower() == option.lower():
            return option
    raise BadSpeechRequest(f"{name} must be {' or '.join(dict.fromkeys(options))}.")
