"""British pronunciation variants, expressed in the American phone set that the recogniser knows."""

import re

from engine.text.connected_speech import WEAK_FORMS, PhoneticContext
from engine.text.g2p import BRITISH_SOUNDS, predict_phones
from engine.text.lexicon import add_ed, add_s
from engine.text.phones import Phones, nuclei, parse_pronunciations, strip_stress

IPA = {
    "AA": "ɑː", "AO": "ɔː", "EH": "e", "ER": "ɜː", "IY": "iː", "OW": "əʊ", "UW": "uː", "LOT": "ɒ",
    "CLOTH": "ɒ", "GLIDE": "ə",
}  # fmt: skip

_LEXICAL = {
    "Z": "Z EH1 D", "H": "EY1 CH|HH EY1 CH", "schedule": "SH EH1 D Y UW0 L|SH EH1 JH UW0 L",
    "herb": "HH ER1 B", "lieutenant": "L EH0 F T EH1 N AH0 N T", "garage": "G AE1 R AA0 ZH|G AE1 R IH0 JH",
    "leisure": "L EH1 ZH AH0", "clerk": "K L AA1 K", "vase": "V AA1 Z", "zebra": "Z EH1 B R AH0",
    "vitamin": "V IH1 T AH0 M IH0 N", "privacy": "P R IH1 V AH0 S IY0", "either": "AY1 DH AH0",
    "neither": "N AY1 DH AH0", "been": "B IY1 N", "ate": "EY1 T|EH1 T",
    "advertisement": "AH0 D V ER1 T IH0 S M AH0 N T", "laboratory": "L AH0 B LOT1 R AH0 T R IY0",
    "yogurt": "Y LOT1 G AH0 T", "yoghurt": "Y LOT1 G AH0 T", "water": "W AO1 T AH0", "of": "LOT1 V",
    "from": "F R LOT1 M", "was": "W LOT1 Z", "what": "W LOT1 T", "because": "B IH0 K LOT1 Z", "on": "LOT1 N",
    "our": "AW1 GLIDE|AA1", "your": "Y AO1", "sure": "SH AO1", "poor": "P AO1", "were": "W ER1|W AH0",
    "plastic": "P L AE1 S T IH0 K", "pants": "P AE1 N T S", "pasta": "P AE1 S T AH0", "niche": "N IY1 SH",
    "herbal": "HH ER1 B AH0 L", "tomato": "T AH0 M AA1 T OW0", "none": "N AH1 N|N LOT1 N", "route": "R UW1 T",
    "mobile": "M OW1 B AY0 L", "one": "W AH1 N|W LOT1 N", "again": "AH0 G EH1 N|AH0 G EY1 N",
}  # fmt: skip
_VOWEL = r"[A-Z]+\d"
_NOT_BEFORE_VOWEL = rf"(?! {_VOWEL})"
_NON_RHOTIC = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"ER0(?= {_VOWEL})", "AH0 R"),
        (r"ER0", "AH0"),
        (rf"(ER\d)(?= {_VOWEL})", r"\1 R"),
        (rf"I[HY](\d) R{_NOT_BEFORE_VOWEL}", r"IH\1 GLIDE"),
        (rf"(EH|UH|AY|AW)(\d) R{_NOT_BEFORE_VOWEL}", r"\1\2 GLIDE"),
        (rf"(?<=\d) R{_NOT_BEFORE_VOWEL}", ""),
    )
)


def british_variants(
    word: str, american: list[Phones], guessed: bool, context: PhoneticContext
) -> list[Phones]:
    """A word's British pronunciations, then its American ones, which many British speakers partly share."""
    derived = [as_british(word, phones) for phones in american]
    forms = _lexical(word)
    if not forms and word.islower() and word.replace("'", "").isalpha() and word not in WEAK_FORMS:
        # eSpeak knows BATH words, yods and stress shifts, but slips on rare words and knows no context.
        suggested = predict_phones(word, british=True)
        is_new = len(nuclei(suggested)) > 1 or list(map(strip_stress, suggested)) != list(
            map(strip_stress, derived[0])
        )
        if suggested and is_new and (guessed or _consonants(suggested) == _consonants(derived[0])):
            forms.append(suggested)
    forms += derived
    if context.following == "vowel" and re.search(r"re?$", word, re.IGNORECASE):
        linked = [(*phones, "R") for phones in forms[:3] if phones[-1] != "R"]
        forms = linked[:1] + forms + linked[1:]
    heard = [other for phones in forms[:3] for other in _recogniser_variants(phones)]
    return list(dict.fromkeys([*forms[:2], *heard[:2], american[0], *forms[2:], *heard[2:], *american]))


def as_british(word: str, phones: Phones) -> Phones:
    """An American pronunciation converted by rule: the LOT vowel, and no non-prevocalic R."""
    return _drop_r(_apply_lot_vowel(word, phones))


def _lexical(word: str) -> list[Phones]:
    """The listed British pronunciations of a word or of its stem, for differences that no rule gives."""
    if word in _LEXICAL:
        return list(parse_pronunciations(_LEXICAL[word]))
    for ending, add in (("s", add_s), ("'s", add_s), ("d", add_ed)):
        if (stem := word.removesuffix(ending)) in _LEXICAL and len(stem) > 3:
            return [add(phones) for phones in parse_pronunciations(_LEXICAL[stem])]
    return []


def _consonants(phones: Phones) -> list[str]:
    return [p for p in phones if not p[-1].isdigit() and p not in ("R", "Y") and p not in BRITISH_SOUNDS]


def _apply_lot_vowel(word: str, phones: Phones) -> Phones:
    """Give the LOT vowel /ɒ/ to a short written o, and to the a of “want”."""
    if not re.search(r"o(?![ruw])|(?:w|wh|qu)a(?![rl])", word) or re.search(r"a[uwl]", word):
        return phones
    written = re.sub(r"AA(?=\d(?! R))", "LOT", " ".join(phones))
    return tuple(re.sub(r"AO(?=\d(?! R))", "CLOTH", written).split())


def _drop_r(phones: Phones) -> Phones:
    written = " ".join(phones)
    for pattern, replacement in _NON_RHOTIC:
        written = pattern.sub(replacement, written)
    return tuple(written.split())


def _recogniser_variants(phones: Phones) -> list[Phones]:
    """Further forms that the recogniser may hear: /ɒ/ as AO, a smoothed “square”, and yod coalescence."""
    written = " ".join(phones)
    forms = (
        re.sub(r"\bLOT", "CLOTH", written),
        re.sub(r"(?<=[EI]H\d) GLIDE", "", written),
        written.replace("T Y UW", "CH UW").replace("D Y UW", "JH UW"),
    )
    return [tuple(form.split()) for form in forms if form != written]
