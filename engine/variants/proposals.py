"""The pronunciations to put to a teacher, from the readings that they made or approved."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.acoustic.codes import BLANK, SYMBOLS
from engine.text.amendments import Amendment, amended_pronunciations
from engine.text.phones import CONFUSED_PAIRS, Phones
from engine.variants.ctc_likelihood import WordPosteriorBatch
from engine.variants.mce_selection import pool_candidates, select_variants
from engine.variants.model import VariantModel
from engine.variants.phone_warping import PhoneCodes, codes_of, pair_phones
from engine.variants.trie import PronunciationTrie
from engine.variants.word_segment import WordSegment, copy_stress

_COMPETITORS = 10
"""How many everyday words, and as many of the teacher's, compete with each pronunciation."""


@dataclass(frozen=True)
class Proposal:
    """`evidence` holds the places, among the sayings given, of those that this explains best."""

    word: str
    phones: Phones
    evidence: tuple[int, ...]


@dataclass(frozen=True)
class TeacherVocabulary:
    """The words of one teacher's lessons, and what that teacher has ruled. `refused` is never proposed."""

    knowledge: VariantModel
    by_sound: Mapping[PhoneCodes, Sequence[str]]
    amendments: tuple[Amendment, ...]
    refused: Collection[tuple[str, PhoneCodes]]

    @classmethod
    def of(
        cls,
        knowledge: VariantModel,
        words: Iterable[str],
        amendments: Sequence[Amendment] = (),
        rejected: Iterable[tuple[str, Phones]] = (),
    ) -> "TeacherVocabulary":
        ruled = tuple(amendments)
        # The index keeps one word for a sound, and a guess must not hide a word that is known to have it.
        listed = sorted(
            ((word, *amended_pronunciations(word, ruled)) for word in words), key=lambda entry: entry[2]
        )
        by_sound: dict[PhoneCodes, list[str]] = {}
        for word, forms, _ in listed:
            for phones in forms:
                by_sound.setdefault(codes_of(phones), []).append(word)
        removed = [(each.word, each.phones) for each in ruled if not each.accepted]
        refused = {(word, codes_of(each)) for word, each in (*removed, *rejected)}
        return cls(knowledge, by_sound, ruled, refused)

    @cached_property
    def index(self) -> PronunciationTrie:
        return PronunciationTrie.of((words[0], codes) for codes, words in self.by_sound.items())

    def competitors(self, sayings: Iterable[WordSegment]) -> dict[str, list[PhoneCodes]]:
        """The words that sound most like those that were said in an unusual way."""
        warp, found = self.knowledge.warp, dict[str, set[PhoneCodes]]()
        for codes in {each for saying in sayings if saying.is_unusual for each in saying.candidates}:
            for index in (self.knowledge.everyday, self.index):
                for near in index.nearest(codes, warp, within=warp.indel, most=_COMPETITORS):
                    found.setdefault(near.word.lower(), set()).add(near.codes)
        return {word: sorted(found[word]) for word in sorted(found)}

    def sounds_like(self, word: str, phones: Phones) -> str | None:
        """Another word, everyday or the teacher's, that has these very sounds."""
        codes = codes_of(phones)
        everyday = self.knowledge.everyday.nearest(codes, self.knowledge.warp, within=0, most=1)
        twins = (*(near.word for near in everyday), *self.by_sound.get(codes, ()))
        return next((twin for twin in twins if twin.lower() != word), None)

    def propose(self, sayings: Sequence[WordSegment], *, by_learners: Collection[int] = ()) -> list[Proposal]:
        """`sayings` are of the words in question and of their `competitors`.

        Those at the places `by_learners` are approved attempts, which may still hold the usual errors.
        """
        places: dict[str, list[int]] = {}
        for place, saying in enumerate(sayings):
            places.setdefault(saying.word, []).append(place)
        known = {word: self._known(word, [sayings[place] for place in own]) for word, own in places.items()}
        pools = {
            word: pool
            for word, own in places.items()
            if (
                pool := pool_candidates(
                    self._candidates(sayings[place], place in by_learners) for place in own
                )
            )
        }
        if not pools:
            return []
        guesses = {
            w
            for w in pools
            if sayings[places[w][0]].guessed and amended_pronunciations(w, self.amendments)[1]
        }
        lexicon = self.competitors(sayings) | known
        chosen = select_variants(lexicon, sayings, pools, guesses=guesses)
        return [
            proposal
            for word, variants in chosen.items()
            for proposal in _proposals(
                variants, known[word], {place: sayings[place] for place in places[word]}
            )
        ]

    def _candidates(self, saying: WordSegment, by_learner: bool) -> list[PhoneCodes]:
        if not saying.is_unusual or self._is_settled(saying):
            return []
        # What sounded most like another word is that word, and not the next best thing to it.
        if self.sounds_like(saying.word, saying.heard):
            return []
        if not by_learner or saying.guessed:
            return list(saying.candidates)
        # Likewise for a common error.
        kept = [each for each in saying.candidates if not _is_common_error(codes_of(saying.expected), each)]
        return kept if saying.candidates[0] in kept else []

    def _known(self, word: str, sayings: Sequence[WordSegment]) -> list[PhoneCodes]:
        """A word's pronunciations alone, and those that it had among its neighbours."""
        listed, guessed = amended_pronunciations(word, self.amendments)
        known = {codes_of(each.expected) for each in sayings if guessed or not each.guessed}
        if not sayings[0].guessed or not guessed:
            known = {codes for codes in known if (word, codes) not in self.refused} | set(
                map(codes_of, listed)
            )
        return sorted(known)

    def _is_settled(self, saying: WordSegment) -> bool:
        """Once a teacher has ruled on what was heard, its runners-up are not put to them in turn."""
        ruled = [codes for word, codes in self.refused if word == saying.word]
        ruled += [codes_of(each.phones) for each in self.amendments if each.word == saying.word]
        alone = WordPosteriorBatch.of([saying.excerpt])
        return any(codes in saying.candidates or alone.fit(codes)[0] >= saying.bar for codes in ruled)


def _proposals(
    variants: list[PhoneCodes], known: list[PhoneCodes], sayings: Mapping[int, WordSegment]
) -> Iterable[Proposal]:
    excerpts = WordPosteriorBatch.of([saying.excerpt for saying in sayings.values()])
    fits = {codes: excerpts.fit(codes) for codes in (*known, *variants)}
    for codes in variants:
        evidence = tuple(
            place
            for row, (place, saying) in enumerate(sayings.items())
            if saying.is_unusual
            and fits[codes][row] >= max(saying.bar, *(each[row] for each in fits.values()))
        )
        if evidence and codes not in known:
            first = sayings[evidence[0]]
            yield Proposal(first.word, copy_stress(codes, first.heard), evidence)


def _is_common_error(expected: PhoneCodes, said: PhoneCodes) -> bool:
    """Whether a sound was dropped or added, or swapped as learners often swap it."""
    for ours, theirs in pair_phones(expected, said):
        pair = SYMBOLS[ours], SYMBOLS[theirs]
        if BLANK in (ours, theirs) or pair in CONFUSED_PAIRS or pair[::-1] in CONFUSED_PAIRS:
            return True
    return False
