"""The `accent` part of evaluation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from engine.accent.analyser import AccentAnalyser
from engine.accent.features import AccentFeatures
from engine.accent.kinds import ClassifierKind
from engine.accent.model import AccentModel, starter_model
from engine.accent.phone_set_extension import extend_phone_set
from engine.accent.phone_space import PhoneSpace
from engine.accent.speaker_features import SpeakerFeatures
from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.errors import ModelError
from engine.evaluation.accent import classifiers
from engine.evaluation.accent.phone_sets import phone_set_figures
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.accent.archive import ARCHIVE, archive_rows, archive_speakers
from engine.training.accent.step import STARTER_KIND
from engine.training.accent.utterances import (
    accent_features_of,
    encode_rows,
    features_by_speaker,
    score_utterances,
)
from engine.training.data.corpora import LEARNER_CORPUS, read_valid_rows
from engine.training.data.utterances import FeatureCache, Utterance
from engine.weights import SHIPPED_WEIGHTS

_NATIVE_CORPUS = "arctic"
_POOLED_SENTENCES = 10


def accent_figures(corpora: Path, *, weights: Path, models: ModelFolder, cache: Path) -> Iterator[Figure]:
    """All figures of the accent classifiers and the extended phone set."""
    features = FeatureCache(cache / "features", Encoder(models.encoder(), threads=1))
    scorer, analyser = PhoneScorer(weights), AccentAnalyser(weights)
    space, starter = analyser.space, starter_model(weights) or starter_model(SHIPPED_WEIGHTS)
    if starter is None or starter.space != space.version:
        raise ModelError(f"{weights} has no starter accent model for its phone space. Train the accent step.")

    rows = archive_speakers(archive_rows(corpora), features, scorer, space)
    # Batch b are all men and fast readers, which would confound the rejection of their accents.
    reported = {speaker for speaker, row in rows.items() if row.fields.get("batch") != "b"}
    for name, kinds, splits in (
        ("trained on the other half", list(ClassifierKind), classifiers.ACROSS_HALVES),
        ("whole paragraph", [STARTER_KIND], classifiers.WHOLE_PARAGRAPH),
    ):
        data, trials = f"{ARCHIVE}, {name}", classifiers.cross_validate(list(rows), kinds, splits)
        yield from (classifiers.accuracy_figure(kind, trials[kind], data) for kind in kinds)
        yield from classifiers.open_set_figures(
            [each for each in trials[STARTER_KIND] if each.speaker in reported], data
        )

    natives = encode_rows(_NATIVE_CORPUS, read_valid_rows(corpora, _NATIVE_CORPUS, "eval"), features)
    yield from _native_figures(_pooled_predictions(starter, natives, space))

    train, test = (
        list(
            score_utterances(
                encode_rows(LEARNER_CORPUS, read_valid_rows(corpora, LEARNER_CORPUS, part), features), scorer
            )
        )
        for part in ("train", "eval")
    )
    yield from _learner_figures(_pooled_predictions(starter, (each.utterance for each in test), space))
    training = [
        accent_features
        for by_speaker in features_by_speaker(train, space).values()
        for accent_features in by_speaker
    ]
    plain, _ = extend_phone_set([training], [])
    yield from phone_set_figures(plain, analyser.phone_set, training, test, space, LEARNER_CORPUS)


def _pooled_predictions(
    model: AccentModel, utterances: Iterable[Utterance], space: PhoneSpace
) -> list[tuple[str, str | None]]:
    """(speaker, predicted accent or None) for each block of ten sentences by one speaker."""
    by_speaker: dict[str, list[AccentFeatures]] = {}
    for utterance in utterances:
        by_speaker.setdefault(utterance.row.fields["speaker"], []).append(
            accent_features_of(utterance, space)
        )
    return [
        (speaker, model.predict(SpeakerFeatures(own[start : start + _POOLED_SENTENCES])).accent)
        for speaker, own in by_speaker.items()
        for start in range(0, len(own) - _POOLED_SENTENCES + 1, _POOLED_SENTENCES)
    ]


def _native_figures(predictions: Sequence[tuple[str, str | None]]) -> Iterator[Figure]:
    data = f"{_NATIVE_CORPUS}, ten sentences pooled"
    yield _share_figure(
        "US natives given a foreign accent", data, predictions, lambda each: each not in (None, "english")
    )
    yield _share_figure("US natives given English", data, predictions, lambda each: each == "english")


def _learner_figures(predictions: Sequence[tuple[str, str | None]]) -> Iterator[Figure]:
    """Predictions for Mandarin speakers. The starter model lacks Mandarin; Cantonese is its nearest class."""
    data = f"{LEARNER_CORPUS}, ten sentences pooled"
    yield _share_figure("Mandarin speakers who get “unsure”", data, predictions, lambda each: each is None)
    yield _share_figure(
        "Mandarin speakers given Cantonese", data, predictions, lambda each: each == "cantonese"
    )


def _share_figure(
    name: str, data: str, predictions: Sequence[tuple[str, str | None]], is_hit: Callable[[str | None], bool]
) -> Figure:
    speakers, hits = [speaker for speaker, _ in predictions], [is_hit(accent) for _, accent in predictions]
    return bootstrap_figure(name, data, mean, speakers, hits, unit="percent")
