"""Splitting pasted text into lines or sentences, each with its starting line number."""

from collections.abc import Iterator
from itertools import pairwise

import regex

from engine.api.text import TextToken, blank_asides, precedes_name, tokenise

_BULLET = regex.compile(
    r"^(?:[•◦▪*\-–]|\d{1,3}[.)](?! (?:Jan|Feb|Mär|Apr|Mai|Ju[nl]i|Aug|Sep|Okt|Nov|Dez)\w*\b ?\d))\s+"
)
# A stop with the marks that close after it, and then a space, which Chinese and Japanese do without.
_SENTENCE_END = regex.compile(
    r"\p{Sentence_Terminal}+(?:[\p{Pe}\p{Pf}\"'“*†]|\s»|\[ +\])*\s+|[。！？]+[\p{Pe}\p{Pf}]*"
)
_ENDS_A_LINE = regex.compile(r"[\p{Sentence_Terminal}:…][\p{Pe}\p{Pf}\"']*$")
_MIN_WRAPPED_LINE_LENGTH = 40
_STREETS = frozenset({"st", "dr"})
_MAX_ABBREVIATION_LENGTH = 4
_MAX_ORDINAL_DIGITS = 3


def _by_language(**listed: str) -> dict[str, frozenset[str]]:
    return {language: frozenset(words.split()) for language, words in listed.items()}


# Abbreviations that lead on to something, and so never end a sentence.
_LEADING = _by_language(
    de="hr hrn fr frl dr prof st bzw ca vgl bspw ggf evtl inkl exkl zzgl sog z.b d.h u.a z.t v.a hl geb",
    es="sr sra srta sres sras dr dra dña prof profa lic ing av avda sto sta gral pág núm aprox ej p.ej",
    fr="mm mme mmes mlle mlles dr pr st ste mgr av bd cf env ex p.ex",
    it="sig sigg sig.ra dott prof avv ing egr gent es",
    pt="sr sra srta dr dra prof profa eng av exmo exma sto sta",
    nl="dhr mevr mw dr drs ir ing prof mr bijv o.a ca st",
    pl="dr prof mgr inż ul al np tzw tzn św ks m.in",
    ru="ул им проф св напр тов",
)
# Abbreviations that may stand anywhere in a sentence.
_TRAILING = _by_language(de="usw etc str mio mrd jh tel", es="ud uds vd vds ee uu etc", fr="etc")
# Words that are no names, so that a capital shows the start of a sentence.
_OPENERS = _by_language(
    en="""i you he she it we they the a an my your his her its our their this that these those there here
    what who why when where how which and but so then now if in on at for with after before is are was were do
    does did can let yes no please some all every everyone not next today""",
    de="""ich du er sie es wir ihr man der die das den dem ein eine einen mein meine dein deine sein seine
    ihre unser unsere dieser diese dieses dort da hier dann danach heute jetzt und aber wer was wie wo wann
    warum im in am an auf mit nach bei ist sind hast hat ja nein bitte alle""",
    es="""yo tú él ella nosotros ellos ellas el la los las un una mi mis tu su sus este esta eso y pero qué
    cómo dónde cuándo en es son hay hoy luego no sí me se""",
    fr="je tu il elle on nous vous ils elles le la les un une mon ma mes ce cette et mais puis dans en oui",
)
_ORDINALS_WITH_STOP = frozenset("de da nb nn no fi et lv pl cs sk sl hr sr hu tr is".split())  # noqa: SIM905


def lines_of(typed: str) -> list[tuple[int, str]]:
    lines = (" ".join(line.replace("\0", " ").split()) for line in typed.splitlines())
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def sentences_of(typed: str, language: str = "en") -> list[tuple[int, str]]:
    """Split text into sentences, removing list bullets and joining hard-wrapped lines."""
    paragraphs: list[tuple[int, str]] = []
    last_number, last_line = 0, ""
    for number, line in lines_of(typed):
        if number == last_number + 1 and _is_wrapped(last_line, line):
            start, text = paragraphs.pop()
            paragraphs.append((start, f"{text} {line}"))
        elif any(map(str.isalnum, line)):  # Not a rule such as * * *.
            paragraphs.append((number, _BULLET.sub("", line)))
        else:
            continue
        last_number, last_line = number, line
    base = language.partition("-")[0]
    return [(number, sentence) for number, text in paragraphs for sentence in _sentences(text, base)]


def _is_wrapped(line: str, following: str) -> bool:
    if len(line) < _MIN_WRAPPED_LINE_LENGTH or _ENDS_A_LINE.search(line) or _BULLET.match(following):
        return False
    return following[0].islower() or _SENTENCE_END.search(f"{following} ") is not None


def _sentences(paragraph: str, language: str) -> Iterator[str]:
    start, before = 0, ""
    for word, following in pairwise(tokenise(blank_asides(paragraph, is_english=language == "en"))):
        end = _SENTENCE_END.search(word.gap)
        if end and not following.text[0].islower() and not _continues(before, word, following, language):
            stop = word.offset + len(word.text) + end.end()
            yield paragraph[start:stop].strip()
            start, before = stop, ""
        else:
            # A sentence's first word has a capital whatever it is, so it says nothing about the next.
            before = word.text if before else word.text.lower()
    yield paragraph[start:].strip()


def _continues(before: str, word: TextToken, following: TextToken, language: str) -> bool:
    """Whether a full stop marks an abbreviation or an ordinal: “Dr. Lee”, “J. Smith”, “im 2. Stock”."""
    key = word.plain.lower()
    if word.gap.strip() != ".":
        return False
    if language == "en" and key in _STREETS and before[:1].isupper():  # “on Elm St. He…”
        return False
    if not {key, f"{before.lower()}.{key}"}.isdisjoint(_LEADING.get(language, ())):
        return True
    if following.text[0].isdigit() and key.isalpha():
        return len(key) <= _MAX_ABBREVIATION_LENGTH
    is_letter = len(key) == 1 and key.isalpha()
    if not is_letter and precedes_name(key) and (language == "en" or language not in _LEADING):
        return True
    is_ordinal = language in _ORDINALS_WITH_STOP and regex.fullmatch(
        rf"\d{{1,{_MAX_ORDINAL_DIGITS}}}(?:\.\d\d?)?|[IVX]+", word.plain
    )
    is_initial = is_letter and (language != "en" or (word.plain.isupper() and word.plain != "I"))
    if not (is_ordinal or is_initial or key in _TRAILING.get(language, ())):
        return False
    if len(following.plain) == 1 and following.gap.startswith("."):  # “J. A. Smith”
        return True
    is_grade = language == "en" and before.lower() in ("a", "an", "plan", "vitamin", "grade", "letter")
    opener = following.plain.lower().partition("'")[0]
    return not is_grade and opener not in _OPENERS.get(language, ())
