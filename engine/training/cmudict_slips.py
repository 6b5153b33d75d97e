"""Finds CMUdict's slips by rule. `python -m engine.training.cmudict_slips` writes the corrected entries.

An entry changes only where two independent witnesses agree against it. One is eSpeak NG. The other is the
word's family in CMUdict itself (privatized, privatizing), or a suffix that fixes the stress (-uous).
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import partial

from engine.text.cmu_dictionary import CORRECTIONS, entries
from engine.text.g2p import predict_phones
from engine.text.lexicon import add_ed, add_s
from engine.text.phones import Phones, nuclei, strip_stress
from engine.text.spelling import align_spelling

Dictionary = Mapping[str, Sequence[Phones]]

_SHORTEST_STEM = 4
_SHORTEST_WITH_ONE_RELATIVE = 8
"""Letters. A shorter word with one relative is mostly a name that only looks inflected, as Morales does."""
_MOST_PHONES_CHANGED = 2
_STRESSING_SUFFIX = re.compile(
    r"(?:[uie]ous(?:ly|ness)?|it(?:y|ies)|[ts]ion(?:s|al|ally)?|ical(?:ly)?|(?<=o)(?:log|graph)(?:y|ies|ists?))$"
)
_PREFIX = re.compile("over|under|sub|non|re|up|out|pre|post|anti|inter|mis|dis|un|co|semi|super|counter|air")
_HEADER = """\
# Corrections to CMUdict (Carnegie Mellon University, BSD licence), which replace its entries for these words.
# Written by `python -m engine.training.cmudict_slips`. Do not edit.
"""


def _append(sounds: str, stem: Phones) -> Phones:
    added = tuple(sounds.split())
    return stem + added[stem[-1] == added[0] == "L" :]


_SUFFIXES: dict[str, Callable[[Phones], Phones]] = {
    "": lambda stem: stem,
    "s": add_s,
    "ed": add_ed,
    "ing": partial(_append, "IH0 NG"),
    "er": partial(_append, "ER0"),
    "ers": partial(_append, "ER0 Z"),
    "ly": lambda stem: _append("L IY0", (*stem[:-1], "AH0") if stem[-1] == "IY0" else stem),
    "ness": partial(_append, "N AH0 S"),
    "less": partial(_append, "L AH0 S"),
    "ful": partial(_append, "F AH0 L"),
    "ment": partial(_append, "M AH0 N T"),
    "ist": lambda stem: (*(stem[:-1] if stem[-1] == "IY0" else stem), "IH0", "S", "T"),
    "ists": lambda stem: (*(stem[:-1] if stem[-1] == "IY0" else stem), "IH0", "S", "T", "S"),
}
_STEM_WITNESSES = ("", "s", "ed", "ing")


def find_corrections(dictionary: Dictionary) -> dict[str, list[Phones]]:
    """The pronunciations that replace the dictionary's, for each word that has a slip."""
    found = {}
    for word, proposals in _family_proposals(dictionary).items():
        if corrected := _by_family(word, dictionary[word], proposals):
            found[word] = corrected
    for word, listed in dictionary.items():
        if word not in found and (corrected := _by_suffix(word, listed) or _shorter_first(word, listed)):
            found[word] = corrected
    return found


def _key(phones: Phones) -> str:
    """A pronunciation without what dictionaries and accents differ in: weak vowels and secondary stress."""
    written = " ".join(phones).replace("2", "0").replace("AO", "AA")
    written = re.sub(r"\b(?:AH|IH|IY|UH|EH|AE|OW)0|(?<=Y )UW0|UW0(?= R)", "AH0", written).replace(
        "ER0", "AH0 R"
    )
    written = written.replace("IY1 R", "IH1 R").replace("AE1 R", "EH1 R")
    return re.sub(r"AH0 (?=[LRN] [AEIOU])|(?<=A[YW]\d )AH0 (?=R)|HH (?=W)", "", written)


def _spellings(stem: str, suffix: str) -> list[str]:
    if suffix and re.search(r"[^aeiou]y$", stem) and suffix != "ing":
        return [stem[:-1] + {"s": "ies", "ist": "ist", "ists": "ists"}.get(suffix, f"i{suffix}")]
    if suffix == "s":
        return [stem + ("es" if re.search(r"[sxz]$|[cs]h$", stem) else "s")]
    if not suffix.startswith(("e", "i")):
        return [stem + suffix]
    doubled = [stem + stem[-1] + suffix] if re.search(r"[^aeiou][aeiou][bdglmnprt]$", stem) else []
    return [*doubled, stem.removesuffix("e") + suffix]


def _family_proposals(dictionary: Dictionary) -> dict[str, list[list[Phones]]]:
    """For each word, what each of its relatives says that it should be, the relative's first choice first."""
    proposals = defaultdict(list)
    for stem in dictionary:
        if len(stem) < _SHORTEST_STEM:
            continue
        family = {
            suffix: word
            for suffix in _SUFFIXES
            if (word := next((each for each in _spellings(stem, suffix) if each in dictionary), None))
        }
        stems = {
            suffix: [found for phones in dictionary[family[suffix]] if (found := _stem_of(phones, suffix))]
            for suffix in _STEM_WITNESSES
            if suffix in family and len(family) > 1
        }
        for suffix, word in family.items():
            if (
                suffix in ("er", "ers") and not {"ed", "ing"} <= family.keys()
            ):  # Not a verb, so likely a name.
                continue
            for witness, forms in stems.items():
                if witness != suffix and forms:
                    proposals[word].append([_SUFFIXES[suffix](form) for form in forms])
    return proposals


def _stem_of(phones: Phones, suffix: str) -> Phones | None:
    if not suffix:
        return phones
    stems = (phones[:-cut] for cut in (2, 1) if len(phones) > cut)
    return next((stem for stem in stems if _key(_SUFFIXES[suffix](stem)) == _key(phones)), None)


def _by_family(word: str, listed: Sequence[Phones], proposals: list[list[Phones]]) -> list[Phones] | None:
    keys = {_key(phones) for phones in listed}
    families = [{_key(form): form for form in reversed(forms)} for forms in proposals]
    if 2 * sum(not keys.isdisjoint(family) for family in families) >= len(families):
        return _with_usual_consonants(word, listed, [forms[0] for forms in proposals])
    key = _key(predict_phones(word))
    votes = [family[key] for family in families if key in family]
    if 2 * len(votes) <= len(families) or (len(votes) == 1 and len(word) < _SHORTEST_WITH_ONE_RELATIVE):
        return None
    if not _is_slip(listed[0], votes[0]):
        return None
    if _may_be_another_word(word, listed[0], votes[0]):
        is_as_long = len(nuclei(listed[0])) == len(nuclei(votes[0]))
        return [votes[0], *listed] if len(votes) > 2 and is_as_long else None
    return [votes[0], *listed] if _is_also_heard(word, listed[0], votes[0]) else [votes[0]]


def _with_usual_consonants(word: str, listed: Sequence[Phones], usual: list[Phones]) -> list[Phones] | None:
    """The entries after the family's usual reading, where they have only its one with a yod: matured."""
    keys, others = [_key(phones) for phones in listed], {_key(phones) for phones in usual}
    if len(usual) < 2 or len(others) > 1 or not others.isdisjoint(keys):
        return None
    coalesced = keys[0].replace("T Y", "CH").replace("D Y", "JH").replace("S Y", "SH").replace("Z Y", "ZH")
    is_same_word = others == {coalesced} or others == {keys[0].replace(" Y UW", " UW")}
    return [usual[0], *listed] if is_same_word and _key(predict_phones(word)) in {*others, *keys} else None


def _is_also_heard(word: str, entry: Phones, expected: Phones) -> bool:
    """Whether speakers vary between the two, so that the entry still passes.

    They do in which of two strong syllables is the stronger, in a yod, and in N before K.
    """
    weak = [_key(tuple(re.sub(r"\d", "0", phone) for phone in phones)) for phones in (entry, expected)]
    if len({re.sub(r"\bY |(?<=N)G(?= [KG] )", "", each) for each in weak}) > 1 or not _primary(expected):
        return False
    own, wanted = (
        phones[nuclei(phones)[min(_primary(expected)[0], len(nuclei(phones)) - 1)]]
        for phones in (entry, expected)
    )
    return strip_stress(own) == strip_stress(wanted) and (
        not own.endswith("0") or _PREFIX.match(word) is not None
    )


def _is_slip(entry: Phones, expected: Phones) -> bool:
    """Whether two pronunciations differ in little, or else in no more than their vowels."""
    plain = [list(map(strip_stress, phones)) for phones in (entry, expected)]
    changes = (each for each in SequenceMatcher(None, plain[0], plain[1]).get_opcodes() if each[0] != "equal")
    changed = sum(max(end - start, other_end - other) for _, start, end, other, other_end in changes)
    return changed <= _MOST_PHONES_CHANGED + (len(nuclei(entry)) == len(nuclei(expected)) > 2)


def _may_be_another_word(word: str, entry: Phones, expected: Phones) -> bool:
    """Whether the entry may be a name, or the noun or adjective beside a verb, and so must stay."""
    if len(nuclei(entry)) != len(nuclei(expected)):
        return word.endswith(("es", "e", "ed"))
    if len(word) < _SHORTEST_WITH_ONE_RELATIVE - 1:
        return True
    is_stress_moved = _primary(entry) != _primary(expected) and len(nuclei(entry)) == 2
    has_weak_ending = (
        bool(re.search(r"(?:ate|ment)s?$", word))
        and _key(entry[:-4]) == _key(expected[:-4])
        and len(entry) == len(expected)
    )
    return (is_stress_moved and not word.endswith(("ing", "ed"))) or has_weak_ending


def _primary(phones: Phones) -> list[int]:
    return [place for place, index in enumerate(nuclei(phones)) if phones[index].endswith("1")]


def _by_suffix(word: str, listed: Sequence[Phones]) -> list[Phones] | None:
    """eSpeak's reading, if it has the stress just before a suffix that demands it, and no entry has."""
    suffix = _STRESSING_SUFFIX.search(word)
    if not suffix or len(word) < _SHORTEST_WITH_ONE_RELATIVE:
        return None

    def obeys(phones: Phones) -> bool:
        spans = align_spelling(word, list(map(strip_stress, phones)))
        before = [phones[index] for index in nuclei(phones) if spans[index][0] < suffix.start()]
        return not before or before[-1].endswith("1")

    if any(map(obeys, listed)) or not obeys(guess := predict_phones(word)):
        return None
    if _primary(guess) == _primary(listed[0]):
        return None
    return [guess, *listed] if _is_also_heard(word, listed[0], guess) else [guess]


def _shorter_first(word: str, listed: Sequence[Phones]) -> list[Phones] | None:
    """The entries in another order, if one drops a weak vowel as eSpeak does: every, several."""
    for shorter in listed[1:] if not re.search(r"[^aeiou]l[ei]", word) or "er" in word[:-3] else ():
        if shorter in _without_weak_vowel(listed[0]) and len(nuclei(predict_phones(word))) == len(
            nuclei(shorter)
        ):
            return [shorter, *(phones for phones in listed if phones != shorter)]
    return None


def _without_weak_vowel(phones: Phones) -> Iterator[Phones]:
    for index in nuclei(phones)[1:-1]:
        if phones[index] in ("ER0", "AH0"):
            yield (*phones[:index], *["R"] * (phones[index] == "ER0"), *phones[index + 1 :])


def main() -> None:
    dictionary = defaultdict(list)
    for word, phones in entries():
        if word.isalpha():
            dictionary[word].append(phones)
    found = find_corrections(dict(dictionary))
    lines = (f"{word} {'|'.join(map(' '.join, found[word]))}\n" for word in sorted(found))
    CORRECTIONS.write_text(_HEADER + "".join(lines), encoding="ascii")


if __name__ == "__main__":
    main()
