"""Pronunciation variants to propose to a teacher, from the readings that they made or approved."""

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
"""How many everyday words, and as many of the teacher's words, compete with each pronunciation."""


@dataclass(frozen=True)
class Proposal:
    """A proposed pronunciation. `evidence` indexes the given segments that it explains best."""

    word: str
    phones: Phones
    evidence: tuple[int, ...]


@dataclass(frozen=True)
class TeacherVocabulary:
    """The lexicon of one teacher's lessons, with their amendments.

    `by_sound` maps a pronunciation to the words that have it. `refused` holds the (word, pronunciation) pairs
    that the teacher removed or rejected, which are never proposed.
    """

    model: VariantModel
    by_sound: Mapping[PhoneCodes, Sequence[str]]
    amendments: tuple[Amendment, ...]
    refused: Collection[tuple[str, PhoneCodes]]

    @classmethod
    def of(
        cls,
        model: VariantModel,
        words: Iterable[str],
        amendments: Sequence[Amendment] = (),
        rejected: Iterable[tuple[str, Phones]] = (),
    ) -> "TeacherVocabulary":
        decided = tuple(amendments)
        # The trie keeps one word per pronunciation, so G2P words go last and hide no dictionary word.
        listed = sorted(
            ((word, *amended_pronunciations(word, decided)) for word in words), key=lambda entry: entry[2]
        )
        by_sound: dict[PhoneCodes, list[str]] = {}
        for word, forms, _ in listed:
            for phones in forms:
                by_sound.setdefault(codes_of(phones), []).append(word)
        removed = [(each.word, each.phones) for each in decided if not each.accepted]
        refused = {(word, codes_of(each)) for word, each in (*removed, *rejected)}
        return cls(model, by_sound, decided, refused)

    @cached_property
    def index(self) -> PronunciationTrie:
        return PronunciationTrie.of((words[0], codes) for codes, words in self.by_sound.items())

    def competitors(self, segments: Iterable[WordSegment]) -> dict[str, list[PhoneCodes]]:
        """The words nearest to the candidates of the unusual `segments`, with their pronunciations."""
        warp, found = self.model.warp, dict[str, set[PhoneCodes]]()
        for codes in {each for segment in segments if segment.is_unusual for each in segment.candidates}:
            for index in (self.model.everyday, self.index):
                for near in index.nearest(codes, warp, within=warp.indel, most=_COMPETITORS):
                    found.setdefault(near.word.lower(), set()).add(near.codes)
        return {word: sorted(found[word]) for word in sorted(found)}

    def sounds_like(self, word: str, phones: Phones) -> str | None:
        """Another word, everyday or the teacher's, that is pronounced exactly as `phones`."""
        codes = codes_of(phones)
        everyday = self.model.everyday.nearest(codes, self.model.warp, within=0, most=1)
        homophones = (*(near.word for near in everyday), *self.by_sound.get(codes, ()))
        return next((homophone for homophone in homophones if homophone.lower() != word), None)

    def propose(
        self, segments: Sequence[WordSegment], *, by_learners: Collection[int] = ()
    ) -> list[Proposal]:
        """Select variants by MCE, given `segments` of the words in question and of their `competitors`.

        `by_learners` indexes the segments from approved attempts, which may still hold common learner errors.
        """
        indices: dict[str, list[int]] = {}
        for position, segment in enumerate(segments):
            indices.setdefault(segment.word, []).append(position)
        known = {
            word: self._known(word, [segments[position] for position in own]) for word, own in indices.items()
        }
        pools = {
            word: pool
            for word, own in indices.items()
            if (
                pool := pool_candidates(
                    self._candidates(segments[position], position in by_learners) for position in own
                )
            )
        }
        if not pools:
            return []
        guesses = {
            w
            for w in pools
            if segments[indices[w][0]].guessed and amended_pronunciations(w, self.amendments)[1]
        }
        lexicon = self.competitors(segments) | known
        chosen = select_variants(lexicon, segments, pools, guesses=guesses)
        return [
            proposal
            for word, variants in chosen.items()
            for proposal in _proposals(
                variants, known[word], {position: segments[position] for position in indices[word]}
            )
        ]

    def _candidates(self, segment: WordSegment, by_learner: bool) -> list[PhoneCodes]:
        """A segment's candidate pronunciations, without homophones of other words or learner errors."""
        if not segment.is_unusual or self._is_settled(segment):
            return []
        # If the best candidate is another word, that word was said: the runners-up are no variants.
        if self.sounds_like(segment.word, segment.heard):
            return []
        if not by_learner or segment.guessed:
            return list(segment.candidates)
        # Likewise if the best candidate is a common learner error.
        kept = [each for each in segment.candidates if not _is_common_error(codes_of(segment.expected), each)]
        return kept if segment.candidates[0] in kept else []

    def _known(self, word: str, segments: Sequence[WordSegment]) -> list[PhoneCodes]:
        """A word's accepted pronunciations: the lexicon's, and the connected-speech forms in `segments`."""
        listed, guessed = amended_pronunciations(word, self.amendments)
        known = {codes_of(each.expected) for each in segments if guessed or not each.guessed}
        if not segments[0].guessed or not guessed:
            known = {codes for codes in known if (word, codes) not in self.refused} | set(
                map(codes_of, listed)
            )
        return sorted(known)

    def _is_settled(self, segment: WordSegment) -> bool:
        """Whether the teacher has decided on a pronunciation that explains this segment.

        Its runners-up are then not proposed in turn.
        """
        decided = [codes for word, codes in self.refused if word == segment.word]
        decided += [codes_of(each.phones) for each in self.amendments if each.word == segment.word]
        batch = WordPosteriorBatch.of([segment.excerpt])
        return any(
            codes in segment.candidates or batch.log_likelihoods(codes)[0] >= segment.threshold
            for codes in decided
        )


def _proposals(
    variants: list[PhoneCodes], known: list[PhoneCodes], segments: Mapping[int, WordSegment]
) -> Iterable[Proposal]:
    """A proposal for each new variant that is the best explanation of at least one unusual segment."""
    batch = WordPosteriorBatch.of([segment.excerpt for segment in segments.values()])
    likelihoods = {codes: batch.log_likelihoods(codes) for codes in (*known, *variants)}
    for codes in variants:
        evidence = tuple(
            position
            for row, (position, segment) in enumerate(segments.items())
            if segment.is_unusual
            and likelihoods[codes][row]
            >= max(segment.threshold, *(each[row] for each in likelihoods.values()))
        )
        if evidence and codes not in known:
            first = segments[evidence[0]]
            yield Proposal(first.word, copy_stress(codes, first.heard), evidence)


def _is_common_error(expected: PhoneCodes, said: PhoneCodes) -> bool:
    """Whether `said` has a deletion, an insertion, or a substitution that learners often make."""
    for expected_code, said_code in pair_phones(expected, said):
        pair = SYMBOLS[expected_code], SYMBOLS[said_code]
        if BLANK in (expected_code, said_code) or pair in CONFUSED_PAIRS or pair[::-1] in CONFUSED_PAIRS:
            return True
    return False
