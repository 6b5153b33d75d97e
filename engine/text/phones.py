"""The 39 English phones: ARPAbet and IPA symbols, articulation and confusable pairs."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class PhoneInfo:
    """One phone. `example_letters` are the letters that spell it, at their first place in `example`.

    A consonant has `place` and `manner`. A vowel has `height` (0 open to 1 close) and `backness` (0 front to
    1 back), and a diphthong also has `glide`, the vowel that it moves towards.
    """

    ipa: str
    example: str
    example_letters: str
    manner: str = "vowel"
    place: str | None = None
    voiced: bool = True
    height: float | None = None
    backness: float | None = None
    rounded: bool = False
    tense: bool = False
    glide: str | None = None


# symbol, IPA, example, its letters, place, manner, voiced
_CONSONANTS = (
    ("B", "b", "bag", "b", "bilabial", "stop", True),
    ("CH", "tʃ", "chair", "ch", "postalveolar", "affricate", False),
    ("D", "d", "dog", "d", "alveolar", "stop", True),
    ("DH", "ð", "this", "th", "dental", "fricative", True),
    ("F", "f", "fish", "f", "labiodental", "fricative", False),
    ("G", "ɡ", "go", "g", "velar", "stop", True),
    ("HH", "h", "hat", "h", "glottal", "fricative", False),
    ("JH", "dʒ", "jump", "j", "postalveolar", "affricate", True),
    ("K", "k", "key", "k", "velar", "stop", False),
    ("L", "l", "leg", "l", "alveolar", "lateral", True),
    ("M", "m", "man", "m", "bilabial", "nasal", True),
    ("N", "n", "no", "n", "alveolar", "nasal", True),
    ("NG", "ŋ", "sing", "ng", "velar", "nasal", True),
    ("P", "p", "pen", "p", "bilabial", "stop", False),
    ("R", "r", "red", "r", "postalveolar", "approximant", True),
    ("S", "s", "sun", "s", "alveolar", "fricative", False),
    ("SH", "ʃ", "shoe", "sh", "postalveolar", "fricative", False),
    ("T", "t", "ten", "t", "alveolar", "stop", False),
    ("TH", "θ", "think", "th", "dental", "fricative", False),
    ("V", "v", "van", "v", "labiodental", "fricative", True),
    ("W", "w", "we", "w", "bilabial", "approximant", True),
    ("Y", "j", "yes", "y", "palatal", "approximant", True),
    ("Z", "z", "zoo", "z", "alveolar", "fricative", True),
    ("ZH", "ʒ", "usual", "s", "postalveolar", "fricative", True),
)

# symbol, IPA, example, its letters, height, backness, rounded, tense, glide
_VOWELS = (
    ("AA", "ɑ", "father", "a", 0.0, 0.9, False, True, None),
    ("AE", "æ", "cat", "a", 0.15, 0.1, False, False, None),
    ("AH", "ʌ", "cup", "u", 0.4, 0.6, False, False, None),
    ("AO", "ɔ", "saw", "aw", 0.3, 1.0, True, True, None),
    ("AW", "aʊ", "now", "ow", 0.0, 0.4, False, True, "UH"),
    ("AY", "aɪ", "my", "y", 0.0, 0.5, False, True, "IH"),
    ("EH", "ɛ", "bed", "e", 0.4, 0.1, False, False, None),
    ("ER", "ɝ", "bird", "ir", 0.5, 0.5, False, True, None),
    ("EY", "eɪ", "day", "ay", 0.65, 0.0, False, True, "IH"),
    ("IH", "ɪ", "sit", "i", 0.8, 0.15, False, False, None),
    ("IY", "i", "see", "ee", 1.0, 0.0, False, True, None),
    ("OW", "oʊ", "go", "o", 0.6, 0.9, True, True, "UH"),
    ("OY", "ɔɪ", "boy", "oy", 0.4, 1.0, True, True, "IH"),
    ("UH", "ʊ", "book", "oo", 0.8, 0.8, True, False, None),
    ("UW", "u", "food", "oo", 1.0, 0.9, True, True, None),
)

PHONES: Mapping[str, PhoneInfo] = MappingProxyType(
    {
        symbol: PhoneInfo(ipa, example, letters, manner, place, voiced)
        for symbol, ipa, example, letters, place, manner, voiced in _CONSONANTS
    }
    | {
        symbol: PhoneInfo(
            ipa,
            word,
            letters,
            height=high,
            backness=back,
            rounded=lips,
            tense=tense,
            glide=glide,
        )
        for symbol, ipa, word, letters, high, back, lips, tense, glide in _VOWELS
    }
)
ARPABET: tuple[str, ...] = tuple(sorted(PHONES))
VOWELS: frozenset[str] = frozenset(row[0] for row in _VOWELS)

CONFUSED_PAIRS: tuple[tuple[str, str], ...] = (
    ("TH", "S"), ("TH", "F"), ("TH", "T"), ("DH", "D"), ("DH", "Z"), ("R", "L"), ("V", "W"), ("V", "B"),
    ("F", "P"), ("P", "B"), ("T", "D"), ("K", "G"), ("S", "Z"), ("S", "SH"), ("CH", "SH"), ("JH", "Y"),
    ("N", "NG"), ("N", "L"), ("M", "N"), ("IY", "IH"), ("EH", "AE"), ("UW", "UH"), ("AE", "AH"),
    ("AA", "AH"), ("EY", "EH"), ("OW", "AO"), ("ER", "AO"),
)  # fmt: skip

# An ARPAbet pronunciation in which each vowel carries its stress digit.
Phones = tuple[str, ...]


def strip_stress(phone: str) -> str:
    """An ARPAbet symbol without its stress digit."""
    return phone.rstrip("012")


def is_vowel(phone: str) -> bool:
    return strip_stress(phone) in VOWELS


def nuclei(phones: Phones) -> list[int]:
    """The indices of the syllable nuclei: the phones that have a stress digit."""
    return [index for index, phone in enumerate(phones) if phone[-1].isdigit()]


def parse_pronunciations(written: str) -> tuple[Phones, ...]:
    """Pronunciations from a string in which spaces separate phones and | separates pronunciations."""
    return tuple(tuple(phones.split()) for phones in written.split("|"))
