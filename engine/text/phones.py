"""The 39 English phones: ARPAbet and IPA symbols, articulation, tips for learners, and confusable pairs."""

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
    tip: str
    manner: str = "vowel"
    place: str | None = None
    voiced: bool = True
    height: float | None = None
    backness: float | None = None
    rounded: bool = False
    tense: bool = False
    glide: str | None = None


_TIPS = {
    "AA": "Open your mouth wide. Keep your tongue low. Say “ah”, as you do for a doctor.",
    "AE": "Open your mouth wide and smile a little. Keep your tongue low and at the front.",
    "AH": "Relax your lips and tongue. Open your mouth a little. Make a short “uh”.",
    "AO": "Open your mouth and make your lips a little round. Hold the sound. Do not move your lips.",
    "AW": "Start with your mouth wide open. Then make your lips small and round.",
    "AY": "Start with your mouth wide open. Then close it into a small smile.",
    "B": "Close your lips. Turn your voice on and open them. Do not blow air.",
    "CH": "Push your lips out. Stop the air with your tongue, then let it out fast, like a sneeze.",
    "D": "Touch the tip of your tongue just behind your top teeth. Turn your voice on and let go.",
    "DH": "Put the tip of your tongue between your teeth. Turn your voice on. Feel your tongue buzz.",
    "EH": "Open your mouth halfway. Relax your lips. Keep the sound short.",
    "ER": "Pull your tongue back and lift it. It must not touch the top of your mouth. Hold the sound.",
    "EY": "Start with your mouth half open. Then close it into a smile. Make the sound long.",
    "F": "Put your top teeth on your bottom lip. Blow air. Keep your voice off.",
    "G": "Lift the back of your tongue to stop the air. Turn your voice on and let go.",
    "HH": "Open your mouth and breathe out softly, as if to warm your hands.",
    "IH": "Open your mouth a little. Relax, and do not smile. Keep the sound very short.",
    "IY": "Smile wide. Keep your tongue high. Make the sound long.",
    "JH": "Push your lips out. Stop the air with your tongue, then let it out with your voice on.",
    "K": "Lift the back of your tongue to stop the air. Let go with a puff of air and no voice.",
    "L": "Press the tip of your tongue just behind your top teeth. Keep it there and turn your voice on.",
    "M": "Close your lips and hum. The sound goes out of your nose.",
    "N": "Press your tongue just behind your top teeth and hum. Keep your lips open.",
    "NG": "Lift the back of your tongue and hum through your nose. Keep the tip of your tongue down.",
    "OW": "Start with your mouth half open. Then make your lips small and round. Make the sound long.",
    "OY": "Start with round, open lips. Then move them into a smile.",
    "P": "Close your lips. Open them with a puff of air. Feel the puff on your hand.",
    "R": "Make your lips a little round. Pull your tongue back. It must not touch the top of your mouth.",
    "S": "Close your teeth and keep your tongue behind them. Blow air, like a snake.",
    "SH": "Push your lips out and pull your tongue back a little. Blow air, as if to say “be quiet”.",
    "T": "Touch the tip of your tongue just behind your top teeth. Let go with a puff of air and no voice.",
    "TH": "Put the tip of your tongue between your teeth. Blow air softly. Keep your voice off.",
    "UH": "Make your lips a little round, and relax them. Keep the sound short.",
    "UW": "Push your lips out into a small circle. Make the sound long.",
    "V": "Put your top teeth on your bottom lip. Turn your voice on. Feel your lip buzz.",
    "W": "Make your lips small and round, then open them fast. Your teeth must not touch your lip.",
    "Y": "Smile and lift the middle of your tongue. Do not let it touch. Slide into the next sound.",
    "Z": "Close your teeth and keep your tongue behind them. Turn your voice on and buzz, like a bee.",
    "ZH": "Push your lips out, as if to say “shh”. Then turn your voice on.",
}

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
        symbol: PhoneInfo(ipa, example, letters, _TIPS[symbol], manner, place, voiced)
        for symbol, ipa, example, letters, place, manner, voiced in _CONSONANTS
    }
    | {
        symbol: PhoneInfo(
            ipa,
            word,
            letters,
            _TIPS[symbol],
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
