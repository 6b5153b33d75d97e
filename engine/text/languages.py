"""Language tags (BCP 47), with each language's name, text direction and eSpeak NG voice."""

import re

from engine.errors import Refusal
from engine.text import espeak

# For a drop-down. Any other well-formed tag works too.
LANGUAGES: tuple[tuple[str, str], ...] = (
    ("en", "English (American)"), ("en-GB", "English (British)"), ("af", "Afrikaans"), ("sq", "Albanian"),
    ("am", "Amharic"), ("ar", "Arabic"), ("hy", "Armenian"), ("az", "Azerbaijani"), ("eu", "Basque"),
    ("bn", "Bengali"), ("bs", "Bosnian"), ("bg", "Bulgarian"), ("yue", "Cantonese"), ("ca", "Catalan"),
    ("zh", "Chinese (Mandarin)"), ("hr", "Croatian"), ("cs", "Czech"), ("da", "Danish"), ("nl", "Dutch"),
    ("eo", "Esperanto"), ("et", "Estonian"), ("fi", "Finnish"), ("fr", "French"), ("ka", "Georgian"),
    ("de", "German"), ("el", "Greek"), ("gu", "Gujarati"), ("ht", "Haitian Creole"), ("haw", "Hawaiian"),
    ("he", "Hebrew"), ("hi", "Hindi"), ("hu", "Hungarian"), ("is", "Icelandic"), ("id", "Indonesian"),
    ("ga", "Irish"), ("it", "Italian"), ("ja", "Japanese"), ("kn", "Kannada"), ("kk", "Kazakh"),
    ("ko", "Korean"), ("ku", "Kurdish"), ("la", "Latin"), ("lv", "Latvian"), ("lt", "Lithuanian"),
    ("mk", "Macedonian"), ("ms", "Malay"), ("ml", "Malayalam"), ("mt", "Maltese"), ("mi", "Māori"),
    ("mr", "Marathi"), ("ne", "Nepali"), ("nb", "Norwegian"), ("fa", "Persian"), ("pl", "Polish"),
    ("pt-BR", "Portuguese (Brazil)"), ("pt", "Portuguese (Portugal)"), ("pa", "Punjabi"), ("ro", "Romanian"),
    ("ru", "Russian"), ("gd", "Scottish Gaelic"), ("sr", "Serbian"), ("sk", "Slovak"), ("sl", "Slovenian"),
    ("so", "Somali"), ("es-419", "Spanish (Latin America)"), ("es", "Spanish"),
    ("es-ES", "Spanish (Spain)"), ("sw", "Swahili"),
    ("sv", "Swedish"), ("tl", "Tagalog"), ("ta", "Tamil"), ("te", "Telugu"), ("th", "Thai"),
    ("tr", "Turkish"), ("uk", "Ukrainian"), ("ur", "Urdu"), ("uz", "Uzbek"), ("vi", "Vietnamese"),
    ("cy", "Welsh"), ("yo", "Yoruba"), ("zu", "Zulu"),
)  # fmt: skip

_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{1,8}){0,5}")
_SAME_LANGUAGE = {
    "eng": "en", "spa": "es", "fra": "fr", "deu": "de", "ita": "it", "por": "pt", "rus": "ru", "ara": "ar",
    "jpn": "ja", "zho": "zh", "iw": "he", "in": "id",
}  # fmt: skip
_BRITISH_REGIONS = frozenset({"GB", "IE", "AU", "NZ", "ZA", "IN", "SG", "HK", "NG", "KE"})
_RIGHT_TO_LEFT = frozenset({"ar", "arz", "ckb", "dv", "fa", "he", "prs", "ps", "sd", "syr", "ug", "ur", "yi"})
_RIGHT_TO_LEFT_SCRIPTS = frozenset({"Adlm", "Arab", "Hebr", "Nkoo", "Syrc", "Thaa"})
# The plain `cmn` voice reads some common characters as English letters and digits.
_VOICES = {"zh": "cmn-latn-pinyin", "cmn": "cmn-latn-pinyin", "no": "nb", "nn": "nb"}


def normalise_tag(tag: str) -> str:
    """A tag in canonical form: `es_mx` becomes `es-MX`. Raises `Refusal` if it is malformed."""
    plain = tag.strip().lower().replace("_", "-")
    if not _TAG.fullmatch(plain):
        raise Refusal("bad_text", f"“{tag[:40]}” is not a language tag. Use one such as en, en-GB or de.")
    language, *rest = plain.split("-")
    language = _SAME_LANGUAGE.get(language, language)
    rest = [part.upper() if len(part) == 2 else part.title() if len(part) == 4 else part for part in rest]
    return "-".join([language, *("GB" if (language, part) == ("en", "UK") else part for part in rest)])


def is_british(tag: str) -> bool:
    """Whether this is a variety of English that follows British pronunciation."""
    language, *rest = normalise_tag(tag).split("-")
    return language == "en" and not _BRITISH_REGIONS.isdisjoint(rest)


def is_right_to_left(tag: str) -> bool:
    language, *rest = normalise_tag(tag).split("-")
    if rest and len(rest[0]) == 4:
        return rest[0] in _RIGHT_TO_LEFT_SCRIPTS
    return language in _RIGHT_TO_LEFT


def espeak_voice(tag: str) -> str | None:
    """The name to give `espeak_SetVoiceByName`, or None where eSpeak NG lacks the language."""
    language, *rest = normalise_tag(tag).lower().split("-")
    if language == "en":
        return "en-gb-x-rp" if is_british(tag) else "en-us"
    if language == "zh" and not {"hk", "mo", "yue"}.isdisjoint(rest):
        return "yue"
    if language == "es" and rest and "es" not in rest:
        return "es-419"
    names = (*(f"{language}-{part}" for part in rest), language)
    return _VOICES.get(language) or next((name for name in names if name in espeak.voices()), None)
