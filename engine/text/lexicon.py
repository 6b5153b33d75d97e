"""The English lexicon: CMUdict with corrections, then spelling and inflection rules, then G2P."""

import re
import unicodedata
from functools import lru_cache

from engine.text.cmu_dictionary import look_up
from engine.text.g2p import predict_phones
from engine.text.phones import PHONES, Phones, nuclei, parse_pronunciations, strip_stress

PREFIXES = {"re": "R IY1", "de": "D IY1", "bi": "B AY1", "co": "K OW1", "un": "AH1 N", "wi": "W AY1"}

# Words that CMUdict lacks, or for which it lists a slip, an abbreviation or another word.
_CORRECTED = {
    "for": "F AO1 R", "good": "G UH1 D", "get": "G EH1 T", "gets": "G EH1 T S", "just": "JH AH1 S T",
    "getting": "G EH1 T IH0 NG", "when": "W EH1 N|HH W EH1 N", "him": "HH IH1 M", "last": "L AE1 S T",
    "most": "M OW1 S T", "next": "N EH1 K S T", "rep": "R EH1 P", "corp": "K AO1 R P", "ga": "G AA1",
    "gov": "G AH1 V", "tv": "T IY2 V IY1", "aol": "EY2 OW2 EH1 L", "mpg": "EH2 M P IY2 JH IY1",
    "jan": "JH AE1 N", "sen": "S EH1 N", "co": "K OW1", "nought": "N AO1 T", "missus": "M IH1 S IH0 Z",
    "miz": "M IH1 Z", "asap": "EY1 S AE2 P", "fi": "F AY1", "maths": "M AE1 TH S",
    "ok": "OW2 K EY1|OW1 K EY2", "okay": "OW2 K EY1|OW1 K EY2", "'n": "AH0 N", "n": "AH0 N",
    "halfs": "HH AE1 V Z", "been": "B IH1 N|B IY1 N", "nice": "N AY1 S", "job": "JH AA1 B", "won": "W AH1 N",
    "kept": "K EH1 P T", "says": "S EH1 Z", "color": "K AH1 L ER0", "regular": "R EH1 G Y AH0 L ER0",
    "going": "G OW1 IH0 NG", "catch": "K AE1 CH", "thirty": "TH ER1 T IY0|TH ER1 D IY0",
    "ielts": "AY1 EH0 L T S", "jpeg": "JH EY1 P EH2 G", "toefl": "T OW1 F AH0 L", "covid": "K OW1 V IH0 D",
    "psst": "P S T", "brr": "B ER1", "tsk": "T IH1 S K", "mmm": "M", "zzz": "Z", "grr": "G ER1",
    "read": "R IY1 D|R EH1 D", "live": "L IH1 V|L AY1 V", "use": "Y UW1 Z|Y UW1 S",
    "wind": "W IH1 N D|W AY1 N D",
}  # fmt: skip
# Interjections are drawn out at will, as in “awww” and “eeew”, and are never initials.
_INTERJECTIONS = {
    "e+w+": "IY1 UW0|Y UW1|IH1 UW0", "a+w+": "AO1|AA1", "o+w+": "AW1", "a+h+": "AA1", "oh+": "OW1",
    "oo+h*": "UW1", "u+h+": "AH1", "u+m+": "AH1 M", "u+g+h+": "AH1 G|AH1", "a+r+g+h+": "AA1 R G",
    "h+m+": "HH M", "s+hh+": "SH",
}  # fmt: skip
_INTERJECTION = re.compile("|".join(f"({spelling})" for spelling in _INTERJECTIONS))
_LETTER_NAMES = {"A": "EY1", "Z": "Z IY1", "W": "D AH1 B AH0 L Y UW0"}
_UNACCENTED = str.maketrans(
    dict(zip("øłđıəɛɔħ", "oldieeoh", strict=True))
    | {"ß": "ss", "æ": "ae", "œ": "oe", "ð": "th", "þ": "th", "ŋ": "ng", "ʻ": ""}
)
_AMERICAN_SPELLINGS = (
    (r"(?<=\w\w)our", "or"), (r"(?<=\w\w[iy])s(?=e|ing|ation|able)", "z"), (r"(?<=[tbg])re(?=s?$)", "er"),
    (r"(?<=[tbg])red$", "ered"), (r"ll(?=ed|ing|er|or|ous)", "l"), (r"ence(?=s?$)", "ense"),
    (r"[ao]e(?=\w\w)", "e"), (r"ogue(?=s?$)", "og"), (r"mme(?=s?$)", "m"), (r"^practis", "practic"),
    (r"(?<=[io])l(?=ful|ment|s?$)", "ll"),
)  # fmt: skip
_ENDINGS = {
    "'ll": "AH0 L", "'ve": "AH0 V", "'re": "ER0", "'d": "AH0 D", "ing": "IH0 NG", "ness": "N AH0 S",
    "less": "L AH0 S", "ful": "F AH0 L", "ment": "M AH0 N T", "ly": "L IY0", "er": "ER0", "est": "AH0 S T",
}  # fmt: skip
_SHORTEST_STEM = 4  # letters: shorter entries match the start of too many unrelated names
_SIBILANTS = frozenset({"S", "Z", "SH", "ZH", "CH", "JH"})


def fold(word: str) -> str:
    """A word in lower case without its accents."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFKD", word.lower()).translate(_UNACCENTED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def pronounce(word: str) -> tuple[tuple[Phones, ...], bool]:
    """A spoken word's American pronunciations, and whether they come from G2P.

    A word with letters outside the English alphabet, accents apart, has none.
    """
    if not fold(word).isascii():
        return (), True
    if word[0].isupper() and len(word) == 1:
        return (_letter_name(word),), False
    if word.endswith("-"):
        return parse_pronunciations(PREFIXES[word[:-1]]), False
    if known := _known(word):
        return known, False
    if word.endswith("'s"):
        stems, guessed = pronounce(word[:-2])
        return tuple(add_s(stem) for stem in stems), guessed
    return tuple(dict.fromkeys(filter(None, (predict_phones(word), predict_phones(fold(word)))))), True


def is_listed(word: str) -> bool:
    """Whether the lexicon has this exact spelling."""
    return bool(_listed(word))


def is_known(word: str) -> bool:
    """Whether a word can be pronounced without G2P."""
    return bool(_known(word))


def is_initialism(word: str) -> bool:
    """Whether a word can only be spelled out, like bbc."""
    if listed := _listed(word):
        # CMUdict has slips in some of these, such as a hard G in gdp.
        has_letter_names = not re.search("[aeiouy]", word) and len(nuclei(listed[0])) == len(word)
        return has_letter_names or all(_is_spelled(word, phones) for phones in listed)
    return not re.search(r"[aeiouy]|(.)\1\1.*(?<!www)$", word)


def may_be_spelled(word: str) -> bool:
    """Whether CMUdict has a letter-by-letter pronunciation of the word."""
    return any(_is_spelled(word, phones) for phones in look_up(word))


def _letter_name(letter: str) -> Phones:
    return (
        parse_pronunciations(_LETTER_NAMES[letter])[0]
        if letter in _LETTER_NAMES
        else look_up(f"{fold(letter)}.")[0]
    )


def _is_spelled(word: str, phones: Phones) -> bool:
    """Whether `phones` are the names of the word's letters."""
    if len(nuclei(phones)) < len(word) or not (word.isascii() and word.isalpha()):
        return False
    names = [strip_stress(phone) for letter in word.upper() for phone in _letter_name(letter)]
    return len(word) > 1 and (names == list(map(strip_stress, phones)) or ("w" in word and "B" in phones))


@lru_cache(maxsize=4096)
def _listed(word: str) -> tuple[Phones, ...]:
    """CMUdict's pronunciations after corrections, without spelled-out or clipped forms."""
    if word in _CORRECTED:
        return parse_pronunciations(_CORRECTED[word])
    if found := _INTERJECTION.fullmatch(word):
        return parse_pronunciations(list(_INTERJECTIONS.values())[found.groups().index(word)])
    listed = look_up(word)
    if len(listed) == 1:
        return listed
    # CMUdict also lists some words with their last consonant dropped, which is right only before another.
    clipped = [] if word.endswith("n't") else [phones[:-1] for phones in listed if phones[-1] in ("T", "D")]
    kept = (phones for phones in listed if phones not in clipped or word.endswith("et"))
    return tuple(phones for phones in kept if not _is_spelled(word, phones)) or listed[:1]


def _known(word: str) -> tuple[Phones, ...]:
    """The pronunciations of a word that is listed, or is derived from a listed word by rule."""
    if word[0].isupper():
        return ()
    plain = fold(word)
    found = _respelled(plain) or _mistyped(plain) or _inflected(plain)
    if word.endswith(("é", "és")):  # résumé is not resume
        return tuple(phones for phones in found if "EY" in map(strip_stress, phones[-2:]))
    return found


def _respelled(word: str) -> tuple[Phones, ...]:
    """The pronunciations of a word as it stands, or else in its American spelling."""
    if listed := _listed(word):
        return listed
    for british, american in _AMERICAN_SPELLINGS if len(word) > _SHORTEST_STEM else ():
        if (respelled := re.sub(british, american, word)) != word and (listed := _listed(respelled)):
            return listed
    return ()


def _mistyped(word: str) -> tuple[Phones, ...]:
    """The pronunciations of a contraction without its apostrophe, or a drawn-out word: didnt, sooo."""
    meant = [
        re.sub(r"(\wn(?=t$)|^(?:i|you|they|\w+ould)(?=(?:ve|re|ll|d)$))", r"\1'", word),
        re.sub(r"(.)\1\1+", r"\1" if re.search(r"([aeiouy])\1\1$", word) else r"\1\1", word),
        re.sub(r"(.)\1\1+", r"\1", word),
    ]
    return next(filter(None, map(_listed, meant)), ())


def _inflected(word: str) -> tuple[Phones, ...]:
    """The pronunciations of a listed stem with a regular suffix."""
    if word.endswith("'s"):
        return tuple(map(add_s, _known(word[:-2]))) if word[:-2] else ()
    if word.endswith("s") and not word.endswith("ss"):
        singulars = [word[:-1], re.sub(r"ies$", "y", word), re.sub(r"(?<=[sxzho])es$", "", word)]
        return tuple(map(add_s, _first_listed(singulars)))
    if word.endswith("ed"):
        return tuple(map(add_ed, _stems(word[:-2])))
    if word.endswith("in") and len(word) > 5 and (full := _listed(word + "g")):
        return tuple((*phones[:-1], "N") for phones in full)
    for ending, sounds in _ENDINGS.items():
        if word.endswith(ending):
            stem, added = word.removesuffix(ending), parse_pronunciations(sounds)[0]
            stems = _stems(stem) if ending[0] in "ei" else _first_listed([stem, re.sub(r"i$", "y", stem)])
            return tuple(phones + added[phones[-1] == added[0] == "L" :] for phones in stems)
    return ()


def _stems(start: str) -> tuple[Phones, ...]:
    """The pronunciations of the stem before a vowel-initial suffix: hop(ing), hopp(ing), tidi(ed)."""
    return _first_listed([start + "e", start, re.sub(r"(.)\1$", r"\1", start), re.sub(r"i$", "y", start)])


def _first_listed(words: list[str]) -> tuple[Phones, ...]:
    return next(filter(None, (_respelled(word) for word in words if len(word) >= _SHORTEST_STEM)), ())


def add_s(stem: Phones) -> Phones:
    """A stem with the plural or possessive suffix."""
    if stem[-1] in _SIBILANTS:
        return (*stem, "IH0", "Z")
    return (*stem, "Z" if _is_voiced(stem[-1]) else "S")


def add_ed(stem: Phones) -> Phones:
    """A stem with the past-tense suffix."""
    if stem[-1] in ("T", "D"):
        return (*stem, "IH0", "D")
    return (*stem, "D" if _is_voiced(stem[-1]) else "T")


def _is_voiced(phone: str) -> bool:
    return phone not in PHONES or PHONES[phone].voiced
