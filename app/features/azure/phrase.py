"""An `Assessment` in the JSON of Azure's recognised phrase."""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from app.features.azure import alphabets
from app.features.azure.parameters import AssessmentParameters, BadSpeechRequest
from engine import Assessment
from engine.api.text import Script
from engine.result import Phone, Scores, Seconds, Syllable, Word

Json: TypeAlias = dict[str, Any]

INSERTED_WORD = "…"
"""Sayable finds inserted speech, but does not transcribe it."""

_STATUSES = {"no_speech": "InitialSilenceTimeout", "wrong_text": "NoMatch"}
_STRONG_PUNCTUATION = frozenset(".!?;:。！？；：")
"""Fluent readers often run over a comma, so only these call for a break."""
_SHORTEST_BREAK: Seconds = 0.05


def ticks(seconds: Seconds) -> int:
    """A time in Azure's unit of 100 nanoseconds."""
    return round(seconds * 10_000_000)


@dataclass(frozen=True)
class PhraseWriter:
    """Formats the results for one `script`.

    With `is_flat`, as in the REST API, scores lie beside the times and not under `PronunciationAssessment`.
    `offset` is where the scored audio starts in the stream.
    """

    parameters: AssessmentParameters
    script: Script
    is_flat: bool = False
    is_continuous: bool = False
    offset: Seconds = 0.0

    def phrase(self, result: Assessment) -> Json:
        """Raises `BadSpeechRequest` for a refusal that Azure has no status for."""
        head = {"Id": secrets.token_hex(16), "Channel": 0}
        if result.scores is None:
            if result.status not in _STATUSES:
                raise BadSpeechRequest(result.message)
            status = {"RecognitionStatus": _STATUSES[result.status], "Message": result.message}
            return head | status | self._span(0, result.seconds or 0)
        spoken = [word for word in result.words if word.verdict != "omitted"]
        lexical = " ".join(word.text.lower() for word in spoken)
        is_whole = len(spoken) == len(result.words)
        display = self.script.text if is_whole else " ".join(word.text for word in spoken)
        best: Json = {"Confidence": round(len(spoken) / len(result.words), 4), "Display": display}
        best |= {"Lexical": lexical, "ITN": lexical, "MaskedITN": lexical}
        best |= self._assessed(self._totals(result.scores))
        if self.parameters.granularity != "FullText":
            best["Words"] = list(self._words(result))
        timed = spoken or result.words
        return {
            **head,
            "RecognitionStatus": "Success",
            **self._span(timed[0].start, timed[-1].end),
            "DisplayText": display,
            "NBest": [best],
            **({"Warnings": list(result.warnings)} if result.warnings else {}),
        }

    def _totals(self, scores: Scores) -> Json:
        totals = {"AccuracyScore": scores.accuracy}
        if self.parameters.is_comprehensive:
            totals |= {"FluencyScore": scores.fluency, "CompletenessScore": scores.completeness}
            totals["PronScore"] = scores.overall
        if self.parameters.with_prosody:
            totals["ProsodyScore"] = scores.prosody
        return {name: self._mark(score) for name, score in totals.items()}

    def _words(self, result: Assessment) -> Iterator[Json]:
        with_miscues = self.parameters.with_miscues
        for index in range(len(result.words) + 1):
            for extra in result.insertions if with_miscues else ():
                if extra.before_word == index:
                    marks = self._assessed({"AccuracyScore": 0.0, "ErrorType": "Insertion"})
                    yield {"Word": INSERTED_WORD, **self._span(extra.start, extra.end), **marks}
            if index == len(result.words):
                return
            # In continuous recognition, apps find omissions by comparing the words with their text.
            if result.words[index].verdict != "omitted" or with_miscues or not self.is_continuous:
                yield self._word(result, index)

    def _word(self, result: Assessment, index: int) -> Json:
        word, asked = result.words[index], self.parameters
        marks: Json = {"AccuracyScore": self._mark(word.score)}
        if asked.is_comprehensive or asked.with_miscues:
            marks["ErrorType"] = self._error_type(word)
        if asked.with_prosody and word.verdict != "omitted":
            marks["Feedback"] = {
                "Prosody": {"Break": self._break(result, index), "Intonation": _intonation(result)}
            }
        entry = {"Word": word.text.lower(), **self._span(word.start, word.end), **self._assessed(marks)}
        if asked.granularity == "Phoneme":
            entry["Syllables"] = [self._syllable(each) for each in word.syllables]
            entry["Phonemes"] = [phoneme for each in word.syllables for phoneme in self._phonemes(each)]
        return entry

    def _error_type(self, word: Word) -> str:
        if word.verdict == "omitted" and self.parameters.with_miscues:
            return "Omission"
        return "Mispronunciation" if word.verdict in ("wrong", "omitted") else "None"

    def _break(self, result: Assessment, index: int) -> Json:
        """The break before a word. Each confidence is Sayable's decision, as 0 or 1."""
        before = next((at for at in reversed(range(index)) if result.words[at].verdict != "omitted"), None)
        if before is None:
            return {"ErrorTypes": ["None"], "BreakLength": 0}
        gap = max(result.words[index].start - result.words[before].end, 0)
        written = self.script.words
        between = self.script.text[written[before].offset + len(written[before].text) : written[index].offset]
        needs_break = written[before].ends_phrase and not _STRONG_PUNCTUATION.isdisjoint(between)
        errors = {
            "UnexpectedBreak": any(pause.before_word == index for pause in result.pauses),
            "MissingBreak": needs_break and gap < _SHORTEST_BREAK,
        }
        return {
            "ErrorTypes": [name for name, is_found in errors.items() if is_found] or ["None"],
            **{name: {"Confidence": float(is_found)} for name, is_found in errors.items()},
            "BreakLength": ticks(gap),
        }

    def _syllable(self, syllable: Syllable) -> Json:
        if syllable.tone and not self.parameters.is_ipa:
            name = alphabets.pinyin_name(syllable, syllable.tone.expected)
        else:
            name = "".join(map(self._name, syllable.phones)) or syllable.ipa
        return {
            "Syllable": name,
            "Grapheme": syllable.text.lower(),
            **self._span(syllable.start, syllable.end),
            **self._assessed({"AccuracyScore": self._mark(syllable.score)}),
        }

    def _phonemes(self, syllable: Syllable) -> Iterator[Json]:
        tone, is_ipa = syllable.tone, self.parameters.is_ipa
        if tone and not is_ipa:  # SAPI's unit in Mandarin is the syllable with its tone.
            heard = None if tone.heard == tone.expected else tone.heard
            rival = alphabets.pinyin_name(syllable, heard) if heard else None
            yield self._phoneme(syllable, alphabets.pinyin_name(syllable, tone.expected), rival)
        else:
            for phone in syllable.phones:
                yield self._phoneme(phone, self._name(phone), alphabets.rival_name(phone, is_ipa=is_ipa))

    def _phoneme(self, sound: Phone | Syllable, name: str, rival: str | None) -> Json:
        """The rival, where the result names one, gets the points that the expected sound lost."""
        marks: Json = {"AccuracyScore": self._mark(sound.score)}
        if count := self.parameters.nbest_phonemes:
            scores = {rival: 100 - sound.score} if rival and rival != name else {}
            ranked = sorted((scores | {name: sound.score}).items(), key=lambda pair: -pair[1])[:count]
            marks["NBestPhonemes"] = [{"Phoneme": each, "Score": self._mark(score)} for each, score in ranked]
        return {"Phoneme": name, **self._span(sound.start, sound.end), **self._assessed(marks)}

    def _name(self, phone: Phone) -> str:
        return alphabets.phone_name(phone, is_ipa=self.parameters.is_ipa)

    def _mark(self, score: int) -> float:
        return score * self.parameters.top_mark / 100

    def _span(self, start: Seconds, end: Seconds) -> Json:
        return {"Offset": ticks(self.offset + start), "Duration": ticks(end) - ticks(start)}

    def _assessed(self, marks: Json) -> Json:
        return marks if self.is_flat else {"PronunciationAssessment": marks}


def _intonation(result: Assessment) -> Json:
    """As in Azure, every word carries the whole reading's decision."""
    if result.intonation is None:
        return {"ErrorTypes": []}
    is_monotone = result.intonation.monotone
    confidences = dict.fromkeys(("Confidence", "SyllablePitchDeltaConfidence"), float(is_monotone))
    return {"ErrorTypes": ["Monotone"] if is_monotone else [], "Monotone": confidences}
