"""Native variants beyond the lexicon: weak forms, vowel mergers, assimilation and elision.

No rule here removes a suffix or a consonant contrast from a content word, as that would hide a learner's
error.
"""

import re
from typing import NamedTuple

from engine.text.phones import Phones, nuclei, parse_pronunciations

WEAK_FORMS = {
    "a": "AH0", "an": "AH0 N", "am": "AH0 M", "and": "AH0 N|AE1 N|AH0 N D", "are": "ER0", "as": "AH0 Z",
    "at": "AH0 T", "be": "B IH0", "been": "B IH0 N", "but": "B AH0 T", "can": "K AH0 N|K IH0 N",
    "could": "K AH0 D", "do": "D AH0", "does": "D AH0 Z", "for": "F ER0", "from": "F R AH0 M|F ER0 M",
    "had": "HH AH0 D", "has": "HH AH0 Z", "have": "HH AH0 V", "her": "HH ER0|HH AH0", "in": "AH0 N",
    "into": "IH1 N T AH0", "is": "AH0 Z", "it": "AH0 T", "just": "JH AH0 S T", "of": "AH0 V", "or": "ER0",
    "shall": "SH AH0 L", "should": "SH AH0 D", "than": "DH AH0 N|DH EH1 N", "that": "DH AH0 T",
    "them": "DH AH0 M", "there": "DH ER0", "to": "T AH0", "was": "W AH0 Z", "were": "W ER0",
    "will": "W AH0 L", "would": "W AH0 D", "you": "Y AH0", "your": "Y ER0", "you're": "Y ER0|Y AO1 R",
    "we're": "W ER0", "i'll": "AA1 L", "we'll": "W IH1 L", "you'll": "Y UH1 L", "they'll": "DH EH1 L",
    "he'll": "HH IH1 L", "she'll": "SH IH1 L", "the": "DH AH0", "because": "B IH0 K AH0 Z",
    "onto": "AA1 N T AH0", "there's": "DH ER0 Z",
}  # fmt: skip
# Only these are weak before a pause: “Yes, I can” ends with the full vowel.
_WEAK_AT_END = frozenset({"you", "her", "them", "it", "and", "but", "or", "that", "because"})
# These lose their first sound, but never at the start of a phrase.
_CLIPPED = {
    "he": "IY0", "her": "ER0|AH0", "him": "IH0 M", "his": "IH0 Z", "have": "AH0 V", "has": "AH0 Z",
    "had": "AH0 D", "them": "AH0 M",
}  # fmt: skip
_BEFORE_TO = {
    "have": "HH AE1 F", "has": "HH AE1 S", "used": "Y UW1 S T|Y UW1 S", "want": "W AA1 N|W AH1 N",
    "went": "W EH1 N", "supposed": "S AH0 P OW1 S T|S AH0 P OW1 S", "going": "G OW1 IH0 N|G AH1 N",
}  # fmt: skip
ABSORBING_T = frozenset({"want", "going", "got", "ought"})
_CASUAL_FORMS = {
    "asked": "AE1 S T", "months": "M AH1 N S", "sandwich": "S AE1 N W IH0 CH", "fifth": "F IH1 TH",
    "probably": "P R AA1 B L IY0", "length": "L EH1 NG TH", "strength": "S T R EH1 NG TH", "sure": "SH ER1",
    "poor": "P AO1 R|P UH1 R", "tour": "T AO1 R",
    "comfortable": "K AH1 M F T ER0 B AH0 L|K AH1 M F T AH0 B AH0 L", "seventy": "S EH1 V AH0 N D IY0",
    "ninety": "N AY1 N D IY0", "of": "AA1 V", "from": "F R AA1 M", "what": "W AA1 T",
    "was": "W AH1 Z", "friends": "F R EH1 N Z", "hands": "HH AE1 N Z",
}  # fmt: skip
# Short words that lose a last T or D before a consonant and stay themselves; “cold” would become “coal”.
_ELIDING = frozenset({
    "just", "must", "first", "next", "last", "best", "most", "old", "kind", "friend", "don't", "won't",
    "hand", "stand", "sound", "round", "left", "kept", "soft",
})  # fmt: skip
_ASSIMILATED = {("S", "SH"): "SH", ("Z", "SH"): "ZH", ("V", "F"): "F"}
_MERGED_SPELLING = re.compile(r"a[uwl]|ough|o(?:g|ng|nk|f|ss|st|th|l)")


class PhoneticContext(NamedTuple):
    """A spoken word's context. `following` is "to", "you", "vowel", "consonant" or "pause"."""

    following: str = "pause"
    starts_phrase: bool = True
    absorbs_t: bool = False
    """The previous word contracts with “to”: wanna, gonna, gotta."""
    after_sh: bool = False
    next_fricative: str = ""
    """SH or F, if the next word begins with it."""


def american_variants(word: str, listed: tuple[Phones, ...], context: PhoneticContext) -> list[Phones]:
    """The `listed` pronunciations and their connected-speech variants, the most usual first."""
    following = context.following
    forms = list(listed)
    if following == "to" and word in _BEFORE_TO:
        joined = list(parse_pronunciations(_BEFORE_TO[word]))
        forms = joined + forms if word in ("have", "has", "used", "supposed") else forms + joined
    if word == "the" and following == "vowel":
        forms.insert(0, ("DH", "IY0"))
    may_weaken = following != "pause" or (word in _WEAK_AT_END and not context.starts_phrase)
    if word in WEAK_FORMS and may_weaken:
        forms += parse_pronunciations(WEAK_FORMS[word])
    elif word in WEAK_FORMS and word not in ("a", "the"):
        forms = [phones for phones in forms if any(phone[-1] == "1" for phone in phones)] or forms
    if word in _CLIPPED and not context.starts_phrase and (may_weaken or word in ("he", "him")):
        forms += parse_pronunciations(_CLIPPED[word])
    if word in _CASUAL_FORMS:
        forms += parse_pronunciations(_CASUAL_FORMS[word])
    if (
        (word == "of" and following not in ("vowel", "pause"))
        or (word == "to" and context.absorbs_t)
        or (word == "are" and following == "you" and not context.starts_phrase)
    ):
        forms.append(("AH0",))
    forms += [merged for phones in forms for merged in _vowel_mergers(word, phones)]
    forms += [linked for phones in forms[:2] for linked in _boundary_variants(word, phones, following)]
    forms += [joined for phones in forms[:1] for joined in _fricative_variants(phones, context)]
    forms += [reduced for phones in listed for reduced in _weak_vowel_variants(phones)]
    return list(dict.fromkeys(forms))


def _vowel_mergers(word: str, phones: Phones) -> list[Phones]:
    """Variants with the cot-caught and marry-merry mergers, which most Americans have."""
    written = " ".join(phones)
    forms = [re.sub(r"AO(?=\d(?! R))", "AA", written), re.sub(r"AE(?=\d R)", "EH", written)]
    if _MERGED_SPELLING.search(word):
        forms.append(re.sub(r"AA(?=[12](?! R))", "AO", written))
    return [tuple(form.split()) for form in forms if form != written]


def _weak_vowel_variants(phones: Phones) -> list[Phones]:
    """Variants that exchange unstressed IH and AH, as in “roses”, where CMUdict picks either."""
    written = " ".join(phones)
    if len(nuclei(phones)) < 2:
        return []
    forms = [
        re.sub(r"IH0(?= (?!NG|ER|[AEIOU]))", "AH0", written),
        re.sub(r"(?<=[A-Z] )AH0(?= (?:[DTSZ]|S T)$)", "IH0", written),
        re.sub(r"^(B|D|R|P R) IY0(?= [^AEIOU])", r"\1 IH0", written),
    ]
    return [tuple(form.split()) for form in forms if form != written]


def _fricative_variants(phones: Phones, context: PhoneticContext) -> list[Phones]:
    """Variants in which a fricative assimilates to its neighbour, as in “this shop” and “have fun”."""
    forms = [("SH", *phones[1:])] if context.after_sh and phones[0] == "S" else []
    if last := _ASSIMILATED.get((phones[-1], context.next_fricative)):
        forms.append((*phones[:-1], last))
    return forms


def _boundary_variants(word: str, phones: Phones, following: str) -> list[Phones]:
    """Variants of a final T or D: coalescence before “you”, and elision between consonants."""
    if phones[-1] not in ("T", "D") or len(phones) < 2:
        return []
    if following == "you":
        return [(*phones[:-1], "CH" if phones[-1] == "T" else "JH")]
    in_cluster = phones[-2] in ("S", "N", "K", "P", "F", "L")
    is_long = len(nuclei(phones)) > 1 and not word.endswith(("ed", "'d"))
    if following in ("consonant", "to") and in_cluster and (is_long or word in _ELIDING):
        return [phones[:-1]]
    return []
