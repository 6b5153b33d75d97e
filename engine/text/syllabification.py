"""English syllabification of phones and letters, by maximal onset with spelling and suffix rules."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from engine.text import british
from engine.text.cmu_dictionary import look_up
from engine.text.g2p import BRITISH_SOUNDS
from engine.text.grapheme_alignment import LetterSpan, spread_cuts
from engine.text.phones import PHONES, Phones, nuclei, strip_stress
from engine.text.script import SpokenSyllable
from engine.text.spelling import align_spelling

_ONSET = re.compile(
    r"(?!NG$)\w+|(?:S )?(?:[PK] [LR]|T R|K W|[PK] Y)|[BGF] [LR]|(?:D|TH|SH) R"
    r"|[TS] W|G W|[BFVMG] Y|HH [YW]|S [PTKMNLF]"
)
_SHORT_VOWELS = frozenset({"AE", "EH", "IH", "AH", "UH", "AA", "LOT", "CLOTH"})
_CLOSING_SPELLINGS = frozenset({"ck", "tch", "dg", "ng", "gh"})
# An ending that makes a syllable of its own, and the sounds that it must have.
_ENDING = re.compile(
    r"(.{2,}?)(ings?|ingly|ed|es|est|ers?|ly|ness|less|ful|fully|ments?|nt|out|one|ends?|ache)"
)
_ENDING_SOUNDS = {
    "ing": r"IH NG?", "ings": "IH NG Z", "ingly": "IH NG L IY", "ed": "[AI]H D", "es": "[AI]H Z",
    "est": "[AI]H S T", "er": "(ER|AH)( R)?", "ers": "(ER|AH) Z", "ly": "L IY", "ness": "N [AIE]H S",
    "less": "L [AIE]H S", "ful": "F [AU]H L", "fully": "F [AU]H L IY", "ment": "M [AE]H N T?",
    "ments": "M [AE]H N T S", "nt": "AH N( T)?", "out": "AW T", "one": "W AH N", "end": "EH N D",
    "ends": "EH N D Z", "ache": "EY K",
}  # fmt: skip
_PREFIXES_IN_R = frozenset({"for", "over", "under", "inter", "super", "hyper", "after", "counter", "water"})
_LONG_IPA = {"AA": "ɑː", "AO": "ɔː", "ER": "ɝː", "IY": "iː", "UW": "uː"}
_WEAK_IPA = {"AH0": "ə", "ER0": "ɚ", "IY0": "i", "UW0": "u"}


@lru_cache(maxsize=8192)
def syllabify(word: str, phones: Phones) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The syllable boundaries, as (letter indices, phone indices). `word` has been through `fold`."""
    vowels = nuclei(phones)
    if len(vowels) < 2:
        return (), ()
    sounds = [strip_stress(phone) for phone in phones]
    spans = align_spelling(word, sounds)
    if "AY" in sounds or "AW" in sounds:
        vowels = [index for index in vowels if not _is_offglide(word, phones, spans, index)]
    stem_end = _stem_end(word, sounds)
    letter_cuts, phone_cuts = [], []
    for left, right in pairwise(vowels):
        has_offglide = left + 1 < right and phones[left + 1][-1].isdigit()
        left += has_offglide
        if stem_end and left < stem_end[1] <= right:
            letter, phone = stem_end
            # The letters keep the stem whole, but its last sound begins the ending: teach·er, /ˈtiː.tʃɚ/.
            is_checked = phone == left + 2 and strip_stress(phones[left]) in _SHORT_VOWELS
            if phone == right > left + 1 and not is_checked and sounds[phone - 1] not in ("NG", "R", "GLIDE"):
                phone -= 1
        else:
            phone = _onset_start(word, phones, spans, left, right)
            letter = _cut_at_r(word, phones, spans, phone) or _letter_cut(word, spans, phone)
        letter_cuts.append(letter)
        phone_cuts.append(phone)
    return tuple(spread_cuts(letter_cuts, len(word))), tuple(phone_cuts)


def _is_offglide(word: str, phones: Phones, spans: list[LetterSpan], index: int) -> bool:
    """Whether a weak vowel is only the way into the r of “fire” or “hour”, unlike that of “higher”."""
    if (
        not index
        or phones[index] not in ("ER0", "AH0")
        or strip_stress(phones[index - 1]) not in ("AY", "AW")
    ):
        return False
    return re.match(r"u?[iy]r(?:e|ing)|h?our", word[spans[index - 1][0] :]) is not None


def make_syllable(text: str, phones: Sequence[str], *, is_british: bool) -> SpokenSyllable:
    """A `SpokenSyllable` from its letters and its ARPAbet phones with stress digits."""
    sounds = [strip_stress(phone) for phone in phones]
    ipa = [
        _WEAK_IPA.get(phone) or (british.IPA if is_british else _LONG_IPA).get(sound) or PHONES[sound].ipa
        for phone, sound in zip(phones, sounds, strict=True)
    ]
    stresses = {phone[-1] for phone in phones}
    stress = 1 if "1" in stresses else 2 if "2" in stresses else 0
    return SpokenSyllable(
        text, tuple(BRITISH_SOUNDS.get(sound, sound) for sound in sounds), tuple(ipa), stress
    )


def _onset_start(word: str, phones: Phones, spans: list[LetterSpan], left: int, right: int) -> int:
    """The index of the maximal legal onset between nuclei `left` and `right`.

    The onset gives up its first phone to a coda spelling such as "ck", or an S to a short vowel.
    """
    start = left + 1 + (phones[left + 1] == "GLIDE")
    while start < right and not _ONSET.fullmatch(" ".join(phones[start:right])):
        start += 1
    if start == right:
        return start
    spelling = word[slice(*spans[start])]
    if spelling.startswith("x"):  # Its two sounds part: /ɪɡ.ˈzæm/.
        return start + (spans[start] == spans[start + 1])
    closes = spelling in _CLOSING_SPELLINGS and (spelling, phones[start]) != ("gh", "G")
    is_short = strip_stress(phones[left]) in _SHORT_VOWELS and (
        phones[left][-1] != "0" or word[:3] in ("dis", "mis")
    )
    splits_cluster = is_short and phones[start] == "S" and right - start > 1
    return start + (start == left + 1 and (closes or splits_cluster))


def _letter_cut(word: str, spans: list[LetterSpan], phone: int) -> int:
    """The index of the letter that starts the syllable whose first phone has index `phone`."""
    start, end = spans[phone]
    if word[start : start + 1] == "x":
        return start + 1
    if spans[phone - 1] == (start, end):
        return start + 1 if word[start:end] == "zz" else end
    # A vowel that has dropped out goes with the sound after it: ev·ery, but love·ly.
    is_dropped = spans[phone - 1][1] == start - 1 and re.match(
        r"[aeiou]r[aeiouy]|[aiou][ln]", word[start - 1 :]
    )
    if is_dropped and not (word[start - 1] == "e" and len(word) - start > 3 and look_up(word[start:])):
        return start - 1
    if end - start > 1 and word[start] not in "aeiou" and word[start + 1] in (word[start], "q"):
        return start + 1
    # A silent h belongs to the vowel that follows it: ve·hi·cle.
    return start - (spans[phone - 1][1] < start and word[start - 1] == "h")


def _cut_at_r(word: str, phones: Phones, spans: list[LetterSpan], phone: int) -> int | None:
    """A letter boundary inside the spelling of ER, whose r may begin the next syllable: a·round."""
    start, end = spans[phone - 1]
    if strip_stress(phones[phone - 1]) != "ER" or not phones[phone][-1].isdigit() or end - start < 2:
        return None
    r_is_onset = phones[phone - 1] == "ER0" and phones[phone][-1] != "0" and word[:end] not in _PREFIXES_IN_R
    return end - 1 if word[end - 2 : end] == "rr" or (r_is_onset and word[end - 1] == "r") else None


def _stem_end(word: str, sounds: list[str]) -> tuple[int, int] | None:
    """The (letter, phone) indices at which a suffix joins a real stem, as in think·ing, or None."""
    if not (match := _ENDING.fullmatch(word)):
        return None
    stem, ending = match.groups()
    if not (suffix := re.search(f" (?:{_ENDING_SOUNDS[ending]})$", " ".join(sounds))):
        return None
    cut = len(sounds) - len(suffix[0].split())
    if ending == "nt":
        return (len(stem), cut) if look_up(f"{stem}n't") else None
    takes_e = ending in ("ed", "es", "est") or ending[0] == "i"
    if re.search(r"[^aeiourl]l$", stem) or (len(stem) < 4 and re.match("er|en|o|a", ending)):
        return None
    if ending.startswith("er") and not (look_up(f"{stem}ing") or look_up(f"{stem}est")):  # not wint·er
        return None
    if stem[-1] == stem[-2] and stem[-1] not in "lsfz" and ending[0] in "ei":
        return (len(stem) - 1, cut) if stem[-1] not in "aeiou" and len(stem) > 3 else None
    for candidate in (stem, stem + "e") if takes_e else (stem,):
        if any(
            _consonant_skeleton(map(strip_stress, phones)) == _consonant_skeleton(sounds[:cut])
            for phones in look_up(candidate)
        ):
            return len(stem), cut
    return None


def _consonant_skeleton(sounds: Iterable[str]) -> list[str]:
    """The consonants apart from R and Y, which are the same in every accent."""
    return [sound for sound in sounds if sound in PHONES and PHONES[sound].place and sound not in ("R", "Y")]
