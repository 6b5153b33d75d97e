"""Scoring a misread heteronym against the pronunciation that its sentence has."""

from engine.acoustic.features import UtteranceFeatures
from engine.result import GOOD_FROM
from engine.scoring.raw_scores import RawScores, ScoresPhones
from engine.text.heteronyms import without_other_senses
from engine.text.script import Script


def score_in_sense(scorer: ScoresPhones, utterance: UtteranceFeatures, script: Script) -> RawScores:
    """Score `script`, and again if a faulty word was aligned with another sense.

    “I have rid the book” lies nearer to /riːd/, but the learner must be taught /rɛd/.
    """
    raw = scorer.score(utterance, script)
    faulty = ((word.index, word.pronunciation) for word in raw.words if round(word.score) < GOOD_FROM)
    narrowed = without_other_senses(script, faulty)
    return scorer.score(utterance, narrowed) if narrowed else raw
