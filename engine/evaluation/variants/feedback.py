"""Accuracy and cost of the “that sounded like…” and “close, with an accent” feedback on real speech."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from engine.assessor import Assessor
from engine.downloads import ModelFolder
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.manifest import Row, assess_row
from engine.text.cmu_dictionary import look_up
from engine.text.frontend import read_text
from engine.text.phones import strip_stress
from engine.training.data.swaps import substitution_swaps
from engine.variants.accented_words import label_accented_words
from engine.variants.model import VariantModel
from engine.variants.phone_warping import codes_of

_LEARNER_CLIPS = 600
_TIMED_CLIPS = 40
_TOP_RATING = 10


def swap_figures(assessor: Assessor, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """The feedback given to swaps: one word of each text is replaced by a word one phone away.

    The spoken word may be outside the everyday vocabulary, in which case it cannot be named.
    """
    rng, clips, right, misnamed, accented = np.random.default_rng(0), [], [], [], []
    for row in rows:
        swaps = [
            (index, word, swap)
            for index, word in enumerate(read_text(row.text).words)
            if len(pronunciations := look_up(word.text)) == 1
            for swap in substitution_swaps(tuple(map(strip_stress, pronunciations[0])))
        ]
        if not swaps:
            continue
        index, word, swap = swaps[rng.integers(len(swaps))]
        text = row.text[: word.offset] + swap.word + row.text[word.offset + len(word.text) :]
        result = assessor.assess(row.audio, text)
        if result.words and result.words[index].verdict in ("fair", "wrong"):
            named = result.words[index].sounded_like
            said = codes_of(look_up(word.text)[0])
            clips.append(row.id)
            right.append(named is not None and said in map(codes_of, look_up(named)))
            misnamed.append(named is not None and not right[-1])
            accented.append(result.words[index].accented)
    for name, outcomes in (
        ("name the word really said", right),
        ("name some other word", misnamed),
        ("are called an accent", accented),
    ):
        yield bootstrap_figure(
            f"Swaps marked fair or wrong that {name}", data, mean, clips, outcomes, unit="percent"
        )


def learner_figures(assessor: Assessor, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """Expert ratings of the words that get each kind of feedback.

    The corpus rates each word out of 10 but has no transcript of what was said, so this is indirect.
    """
    rated = [
        (row.fields["speaker"], word, labels["accuracy"])
        for row in rows[:: max(len(rows) // _LEARNER_CLIPS, 1)]
        for word, labels in zip(assess_row(assessor, row).words, row.fields["words"], strict=False)
        if labels["accuracy"] is not None
    ]
    for name, cases in (
        ("close, with an accent", [(speaker, label) for speaker, word, label in rated if word.accented]),
        ("another word", [(speaker, label) for speaker, word, label in rated if word.sounded_like]),
    ):
        speakers, labels = [speaker for speaker, _ in cases], [label for _, label in cases]
        yield bootstrap_figure(
            f"Experts' mark of 10 for words called {name}", data, mean, speakers, labels, unit="points"
        )
    best = [(speaker, bool(word.sounded_like)) for speaker, word, label in rated if label == _TOP_RATING]
    speakers, named = [speaker for speaker, _ in best], [is_named for _, is_named in best]
    yield bootstrap_figure(
        "Words with full marks called another word", data, mean, speakers, named, unit="percent"
    )


def speed_figure(
    weights: Path, models: ModelFolder, rows: Sequence[Row], variant_model: VariantModel, data: str
) -> Figure:
    """The search's share of assessment time, on the lowest-rated utterances, where it does most work."""
    assessor = Assessor(model_dir=models.path, weights_dir=weights, threads=1)
    clips = sorted(rows, key=lambda row: row.fields["scores"]["accuracy"])
    ids, search_seconds, assessment_seconds = [], [], []
    for row in clips:
        if assess_row(assessor, row).status != "scored":  # This also warms what the timed run needs.
            continue
        script = read_text(row.text, phones=row.phones)
        start = time.thread_time()
        result = assess_row(assessor, row)
        assessed = time.thread_time()
        label_accented_words(result.words, script, variant_model)
        search_seconds.append(time.thread_time() - assessed)
        assessment_seconds.append(assessed - start)
        ids.append(row.id)
        if len(ids) == _TIMED_CLIPS:
            break
    return bootstrap_figure(
        "The search for another word, as a share of an assessment",
        f"{data}, the poorest readings",
        lambda part, total: part.sum() / total.sum(),
        ids,
        search_seconds,
        assessment_seconds,
        unit="percent",
    )
