"""Phone names in Azure's IPA and SAPI alphabets. SAPI exists only for English and Mandarin."""

import unicodedata

from engine.api.text import PHONES
from engine.result import Phone, Syllable

_TONE_MARKS = dict.fromkeys(map(ord, "\u0304\u0301\u030c\u0300"))


def phone_name(phone: Phone, *, is_ipa: bool) -> str:
    return _name(phone.phone, phone.ipa, is_ipa=is_ipa)


def rival_name(phone: Phone, *, is_ipa: bool) -> str | None:
    """The sound that was heard in a phone's place, or else that it leaned to. None if the result has none.

    A sound that English lacks has no SAPI name, and keeps its IPA.
    """
    code: str | None
    if phone.heard is not None or phone.heard_ipa:
        code, ipa = phone.heard, phone.heard_ipa
    elif phone.leaning:
        code, ipa = phone.leaning.heard, phone.leaning.heard_ipa
    else:
        code, ipa = phone.between, None
    if not code:
        return ipa or None
    return _name(code, ipa or (PHONES[code].ipa if code in PHONES else code), is_ipa=is_ipa)


def pinyin_name(syllable: Syllable, tone: int) -> str:
    """A Mandarin syllable in SAPI: `lǜ` is `lv 4`."""
    letters = unicodedata.normalize("NFD", syllable.romanised or "").translate(_TONE_MARKS)
    return f"{unicodedata.normalize('NFC', letters).replace('ü', 'v')} {tone}"


def _name(code: str, ipa: str, *, is_ipa: bool) -> str:
    if code not in PHONES:  # Only English has ARPAbet codes.
        return ipa
    if is_ipa:
        return "ɹ" if code == "R" else ipa.replace("ː", "")
    return "ax" if (code, ipa) == ("AH", "ə") else "h" if code == "HH" else code.lower()
