"""The usual English spellings of each phone, and letter-to-phone alignment with them."""

from collections.abc import Iterator, Sequence

from engine.text.grapheme_alignment import LetterSpan, align_graphemes
from engine.text.phones import VOWELS

_SPELLINGS = {
    "B": "b bb", "CH": "ch tch t c cc cz ti tsch", "D": "d dd t", "DH": "th", "F": "f ff ph gh v pf",
    "G": "g gg gh gu", "HH": "h wh j ch", "JH": "j g dg gg d dj gi", "K": "k c ck cc ch q qu cq kk kh cqu",
    "L": "l ll", "M": "m mm mb mn", "N": "n nn kn gn pn", "NG": "ng n", "P": "p pp", "R": "r rr wr rh",
    "S": "s ss c sc z ps", "SH": "sh ti ci ssi si ch s ss c t sch sci sz", "T": "t tt d th dt bt pt",
    "TH": "th", "V": "v vv f w ph", "W": "w wh u o", "Y": "y i j e ll", "Z": "z zz s ss x",
    "ZH": "s si g z j zh", "K S": "x xc", "G Z": "x", "K SH": "x xi", "G ZH": "x", "T S": "z zz c",
    "N Y": "gn n", "Y UW": "u ew eu ue eau iew", "Y UH": "u eu", "Y AH": "u", "Y ER": "ur", "W AH": "o",
    "W AA": "oi", "AH L": "le l", "M AH K": "mc",
    "ER": "er ir ur or ar yr ear our r re err urr arr orr irr eur", "GLIDE": "r re a ar er",
    "AA": "a o ah al au aw ar", "AE": "a au al", "AH": "a e i o u y ou io ia ai ah oo er or ar our ur",
    "AO": "o a au aw ou augh ough al oa oo or", "AW": "ou ow au ough",
    "AY": "i y igh ie ei ai uy eigh ey eye ay", "EH": "e ea a ai ie", "EY": "a ai ay ey ei eigh aigh e ea et",
    "IH": "i y e a ui u ee ea ie", "IY": "e ee ea i y ie ei ey", "OW": "o oa ow ou oe ough eau oh",
    "OY": "oi oy eu", "UH": "oo u oul ou o", "UW": "oo u ew ue ou o ui ough eu wo", "LOT": "o a ou au",
    "CLOTH": "o a ou au",
}  # fmt: skip
_VOWEL_LETTERS = frozenset("aeiouy")
_BY_FIRST: dict[tuple[str, str], list[tuple[list[str], list[str]]]] = {}
for _sounds, _spellings in _SPELLINGS.items():
    for _spelling in _spellings.split():
        _BY_FIRST.setdefault((_spelling[0], _sounds.split()[0]), []).append(
            (list(_spelling), _sounds.split())
        )


def align_spelling(letters: Sequence[str], phones: Sequence[str]) -> list[LetterSpan]:
    """The letter span of each phone. Letters are lower case without accents, and phones have no stress."""
    letters, phones = list(letters), list(phones)

    def transitions(letter: int, phone: int) -> Iterator[tuple[int, int, int]]:
        written = letters[letter]
        if written == "e" or not written.isalpha():
            yield 1, 0, int(written == "e")
        if phone == len(phones):
            return
        for spelling, sounds in _BY_FIRST.get((written, phones[phone]), ()):
            if (
                letters[letter : letter + len(spelling)] == spelling
                and phones[phone : phone + len(sounds)] == sounds
            ):
                # Where it can, ER takes its vowel letter: bar·ri·er.
                yield len(spelling), len(sounds), int(spelling == ["r"] and sounds != ["R"])
        if written in _VOWEL_LETTERS and phones[phone] in VOWELS:
            yield 1, 1, 2
        if phones[phone] in ("AH", "Y", "W"):  # rhythm, and the glide in fuel
            yield 0, 1, 3

    return align_graphemes(len(letters), len(phones), transitions)
