"""English grapheme-to-phoneme conversion (G2P) by eSpeak NG, and conversion of IPA to ARPAbet."""

import re

from engine.text.espeak import phonemise
from engine.text.phones import PHONES, VOWELS, Phones

# British phones that ARPAbet lacks, each with its nearest American phone. LOT and CLOTH are the two
# mappings of /ɒ/. GLIDE is the /ə/ that ends “here”, and makes no syllable of its own.
BRITISH_SOUNDS = {"LOT": "AA", "CLOTH": "AO", "GLIDE": "AH"}

_SHARED = {info.ipa: symbol for symbol, info in PHONES.items()} | {
    "ɹ": "R", "ɾ": "T", "ʔ": "T", "x": "K", "ç": "HH", "ɬ": "L", "ɲ": "N Y", "n̩": "AH N", "ə": "AH",
    "ɐ": "AH", "ᵻ": "IH", "ɚ": "ER", "ɜ": "ER", "a": "AE", "e": "EY", "o": "OW", "oːɹ": "AO R",
    "əʊ": "OW", "ɑ̃": "AA N", "ɔ̃": "AO N",
}  # fmt: skip
_AMERICAN = _SHARED | {"ɒ": "AA"}
_BRITISH = _SHARED | {"ɒ": "LOT", "iə": "IH GLIDE", "eə": "EH GLIDE", "ʊə": "UH GLIDE"}
_ESPEAK_PHONE = {
    british: re.compile("|".join(sorted(table, key=len, reverse=True)))
    for british, table in ((False, _AMERICAN), (True, _BRITISH))
}
_STRESS_MARKS = {"ˈ": "1", "'": "1", "’": "1", "ˌ": "2"}
_SUPERSCRIPTS = str.maketrans("ᵊʳʲ", "ərj")
_DICTIONARY_IPA = _AMERICAN | {
    "e": "EH", "g": "G", "ʧ": "CH", "ʤ": "JH", "ər": "ER", "ɜr": "ER", "ɝr": "ER", "ɪər": "IH R",
    "eər": "EH R", "ɛər": "EH R", "ʊər": "UH R", "l̩": "AH L", "m̩": "AH M", "t̬": "T",
}  # fmt: skip
_DICTIONARY_PHONE = re.compile("|".join([*sorted(_DICTIONARY_IPA, key=len, reverse=True), "."]))


def predict_phones(word: str, *, british: bool = False) -> Phones:
    """G2P for one word, as ARPAbet with stress digits. A British result may hold `BRITISH_SOUNDS`."""
    table = _BRITISH if british else _AMERICAN
    phones: list[str] = []
    for spoken in phonemise(word, "en-gb-x-rp" if british else "en-us"):
        for sound in spoken:
            stress = {"ˈ": "1", "ˌ": "2"}.get(sound[0], "0")
            for symbol in " ".join(table[found] for found in _ESPEAK_PHONE[british].findall(sound)).split():
                if symbol in VOWELS or symbol == "LOT":
                    phones.append(symbol + stress)
                    stress = "0"
                elif not (phones and (phones[-1] == symbol or (symbol == "R" and phones[-1][:2] == "ER"))):
                    phones.append(symbol)
    if british and phones[-1:] == ["R"]:
        phones.pop()
    # The voice ends “happy” with the short vowel of older speakers.
    if british and phones[-1:] == ["IH0"]:
        phones[-1] = "IY0"
    if british and phones[-2:] == ["IH0", "Z"] and word.endswith(("ies", "ys", "y's")):
        phones[-2] = "IY0"
    return tuple(phones)


def from_ipa(written: str) -> Phones:
    """IPA as printed in learners' dictionaries, as ARPAbet. Raises `KeyError` with any unknown symbol."""
    phones, stress = [], "0"
    # A sound that may be left out is kept, whether in brackets or raised: /ˈbʌt(ə)n/, /ˈbʌtᵊn/.
    plain = re.sub(r"[\s/\[\]().·ːˑ:ʰ‿\u0361-]", "", written).translate(_SUPERSCRIPTS)
    for sound in _DICTIONARY_PHONE.findall(plain):
        if sound in _STRESS_MARKS:
            stress = _STRESS_MARKS[sound]
            continue
        for symbol in _DICTIONARY_IPA[sound].split():
            phones.append(symbol + stress if symbol in VOWELS else symbol)
            stress = "0" if symbol in VOWELS else stress
    return tuple(phones)
