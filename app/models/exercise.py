"""One screen of a drill, as `DrillStep.content` stores it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from app.core.prompt import Prompt
from engine import Assessment
from engine.api.patterns import TONE_LETTERS

Kind: TypeAlias = Literal["hear", "pair", "word", "sentence"]


class ListeningQuestion(NamedTuple):
    """A minimal-pair identification question. The voice says `answer`, one of the two words."""

    word: str
    other: str
    answer: str


@dataclass(frozen=True)
class Exercise:
    """A `text` to say or `questions` to answer, targeting `word` or the contrast of `sound` and `rival`."""

    kind: Kind
    text: str = ""
    language: str = "en"
    sound: str | None = None
    rival: str | None = None
    word: str | None = None
    questions: tuple[ListeningQuestion, ...] = ()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            **{**data, "questions": tuple(ListeningQuestion(*question) for question in data["questions"])}
        )

    @property
    def prompt(self) -> Prompt:
        return self.prompt_for(self.text)

    def prompt_for(self, text: str) -> Prompt:
        return Prompt(text=text, language=self.language)

    def score_of_answers(self, chosen: Sequence[str]) -> int:
        right = sum(word == question.answer for word, question in zip(chosen, self.questions, strict=True))
        return round(100 * right / len(self.questions))

    def score_of_reading(self, result: Assessment) -> int:
        """Score, 0 to 100, of the target phones, tones or word alone. The rest of the sentence is ignored."""
        if self.word:
            scores = [word.score for word in result.words if word.text.casefold() == self.word]
        else:
            scores = [
                0 if word.verdict == "omitted" else phone.score
                for word in result.words
                for syllable in word.syllables
                for phone in syllable.phones
                if phone.phone in (self.sound, self.rival)
            ]
            scores += [
                0 if word.verdict == "omitted" else syllable.score
                for word in result.words
                for syllable in word.syllables
                if syllable.tone and TONE_LETTERS[syllable.tone.expected] in (self.sound, self.rival)
            ]
        if not scores:  # An accepted reading may lack the sound.
            return result.scores.overall if result.scores else 0
        # One wrong sound in a pair makes it the other word. In a sentence it is one slip among several.
        return round(sum(scores) / len(scores)) if self.kind == "sentence" else min(scores)
