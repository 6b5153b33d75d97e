"""Pinyin to show over a prompt's characters."""

from app.core.prompt import Prompt
from app.features.lessons.writing import display_text, is_tonal
from engine.errors import Refusal


def with_romanisation(prompt: Prompt) -> list[tuple[str, str]]:
    """A prompt's text in pieces, each with its pinyin or an empty string."""
    try:
        words = prompt.script().words if is_tonal(prompt.language) else ()
    except Refusal:
        words = ()
    pieces, position = [], 0
    for word in words:
        syllables = word.pronunciations[0].syllables
        start = prompt.text.find(word.text, position)
        if start < 0 or not all(syllable.romanised for syllable in syllables):
            continue
        own = [(syllable.text, syllable.romanised or "") for syllable in syllables]
        if "".join(text for text, _pinyin in own) != word.text:  # A number is said in other characters.
            own = [(word.text, " ".join(pinyin for _text, pinyin in own))]
        pieces += [(prompt.text[position:start], ""), *own]
        position = start + len(word.text)
    pieces.append((prompt.text[position:], ""))
    return [
        (display_text(text, prompt.language), "" if pinyin == text.lower() else pinyin)
        for text, pinyin in pieces
        if text
    ]
