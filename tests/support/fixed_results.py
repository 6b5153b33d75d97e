"""Fixed answers in place of the models', so that a test of a page or a rule holds for any weights."""

from dataclasses import replace

from app.cli.benchmark.fake_results import result_for
from app.jobs.engine_jobs import EngineJobs
from engine.api.patterns import find_patterns, ipa_of
from engine.result import Leaning

PASSAGE = (
    "On Thursday the three brothers went to the zoo with their mother. They saw zebras, lions and bears. "
    "The youngest thought that the snakes were the best thing there, but his sisters liked the busy bees. "
    "Then they all had lunch under the trees."
)


def score_as(monkeypatch, result):
    """From now on, each recording that a site in this process scores gets `result`, as from `result_for`."""
    monkeypatch.setattr(EngineJobs, "_assess", lambda *_, **__: (result, None))


def with_word(result, place, **changes):
    """`result` with other values in the word at `place`."""
    words = [replace(word, **changes) if index == place else word for index, word in enumerate(result.words)]
    return replace(result, words=tuple(words))


def with_syllable(result, place, syllable=0, **changes):
    """`result` with other values in one syllable of the word at `place`, and its patterns found again."""
    syllables = list(result.words[place].syllables)
    syllables[syllable] = replace(syllables[syllable], **changes)
    result = with_word(result, place, syllables=tuple(syllables))
    return replace(result, patterns=find_patterns(result.words))


def leaning(result, phone, heard, heard_ipa=None, strength=3.5):
    """`result` with the same scores, in which every `phone` leans towards another sound."""
    towards = Leaning(heard=heard, heard_ipa=heard_ipa or ipa_of(heard), strength=strength)
    for place, word in enumerate(result.words):
        for at, syllable in enumerate(word.syllables):
            phones = (
                replace(each, leaning=towards) if each.phone == phone else each for each in syllable.phones
            )
            result = with_syllable(result, place, at, phones=tuple(phones))
    return result


def accented_passage():
    """`PASSAGE` with three habits: a wrong /θ/, and a /ð/ and a /z/ that each pass."""
    result = result_for(PASSAGE, mistakes={"TH": "S"}, wrong=35, overall=78)
    return leaning(leaning(result, "DH", "D"), "Z", "S")
