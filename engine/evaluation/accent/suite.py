"""The `accent` part of evaluation."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.accent.analyser import AccentAnalyser
from engine.accent.fitting import AccentSpeaker, train
from engine.accent.kinds import ClassifierKind
from engine.accent.model import AccentModel, starter_model
from engine.accent.phone_set_extension import extend_phone_set
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.errors import ModelError
from engine.evaluation.accent import classifiers
from engine.evaluation.accent.across_corpora import answer_figures, held_out_corpus_figures
from engine.evaluation.accent.phone_sets import phone_set_figures
from engine.evaluation.figures import Figure
from engine.manifest import Row
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.accent.archive import ARCHIVE, STARTER_ACCENTS, archive_rows, archive_speakers
from engine.training.accent.other_corpora import (
    ADDED_SPEAKERS,
    HOME_CORPUS,
    added_speakers,
    home_natives,
    rows_by_speaker,
    speaker_of,
)
from engine.training.accent.step import STARTER_KIND, learner_features
from engine.training.accent.utterances import encode_rows, score_utterances
from engine.training.data.corpora import LEARNER_CORPUS, read_valid_rows
from engine.training.data.utterances import FeatureCache
from engine.weights import SHIPPED_WEIGHTS

_NATIVE_CORPUS = "arctic"
_POOLED_SENTENCES = 6
_NATIVE_BLOCKS = 5


def accent_figures(corpora: Path, *, weights: Path, models: ModelFolder, cache: Path) -> Iterator[Figure]:
    """All figures of the accent classifiers and the extended phone set."""
    encoder = Encoder(models.encoder(), threads=1)
    features = FeatureCache(cache / "features", encoder)
    scorer, analyser = PhoneScorer(weights), AccentAnalyser(weights)
    space, starter = analyser.space, starter_model(weights) or starter_model(SHIPPED_WEIGHTS)
    if starter is None or starter.space != space.version:
        raise ModelError(f"{weights} has no starter accent model for its phone space. Train the accent step.")

    rows = archive_speakers(archive_rows(corpora), features, scorer, space)
    added = added_speakers(corpora, encoder, space)
    yield from _archive_figures(rows, added)

    clips = [
        own[:_POOLED_SENTENCES] for own in rows_by_speaker(read_valid_rows(corpora, LEARNER_CORPUS, "eval"))
    ]
    learners = [speaker_of("mandarin", own, encoder, space, other_channels=True) for own in clips]
    yield from answer_figures(
        "Mandarin speakers",
        f"{LEARNER_CORPUS}, {_POOLED_SENTENCES} sentences through random channels",
        [starter.predict(each.speech).accent for each in learners],
    )
    yield from held_out_corpus_figures(list(rows), added, learners)
    yield from _native_figures(starter, corpora, encoder, space)

    training = [each for own in learner_features(corpora, features, scorer, space) for each in own]
    test = score_utterances(
        encode_rows(LEARNER_CORPUS, (row for own in clips for row in own), features), scorer
    )
    plain, _ = extend_phone_set([training], [])
    data = f"{LEARNER_CORPUS}, {_POOLED_SENTENCES} sentences a speaker"
    yield from phone_set_figures(plain, analyser.phone_set, training, list(test), space, data)


def _archive_figures(rows: dict[AccentSpeaker, Row], added: Sequence[AccentSpeaker]) -> Iterator[Figure]:
    """Cross-validation on the archive. Batch b are all men and fast readers, so they are reported apart."""
    for name, splits in (
        ("trained on the other half", classifiers.ACROSS_HALVES),
        ("whole paragraph", classifiers.WHOLE_PARAGRAPH),
    ):
        data = f"{ARCHIVE}, {name}"
        trials = classifiers.cross_validate(list(rows), [STARTER_KIND], splits, added)[STARTER_KIND]
        reported = [each for each in trials if rows[each.speaker].fields.get("batch") != "b"]
        yield classifiers.accuracy_figure(STARTER_KIND, reported, data)
        yield from classifiers.open_set_figures(reported, data)
    for who, accents in (("Mandarin", {"mandarin"}), ("Spanish and French", {"spanish", "french"})):
        answers = [each.output.accent for each in trials if each.speaker.accent in accents]
        yield from answer_figures(f"{who} speakers", f"{data}, batch b", answers)

    # Nested folds would fit the mixtures ten times as often, so each kind's own validation is used.
    batch_a = [each for each, row in rows.items() if row.fields.get("batch") != "b"]
    for kind, (_, report) in train(batch_a, list(ClassifierKind), STARTER_ACCENTS).items():
        name, count = f"Balanced accuracy in training's own folds: {kind.label}", sum(report.speakers[:-1])
        yield Figure(name, ARCHIVE, report.balanced_accuracy, None, count, "percent")


def _native_figures(
    starter: AccentModel, corpora: Path, encoder: Encoder, space: PhoneSpace
) -> Iterator[Figure]:
    """The answers for US natives whom the model never heard, in a studio and at home."""
    studio = [
        own[start : start + _POOLED_SENTENCES]
        for own in rows_by_speaker(read_valid_rows(corpora, _NATIVE_CORPUS, "eval"))
        for start in range(0, _NATIVE_BLOCKS * _POOLED_SENTENCES, _POOLED_SENTENCES)
    ]
    for corpus, blocks in ((_NATIVE_CORPUS, studio), (HOME_CORPUS, home_natives(corpora)[ADDED_SPEAKERS:])):
        answers = [
            starter.predict(speaker_of("english", own, encoder, space).speech).accent for own in blocks
        ]
        data = f"{corpus}, up to {_POOLED_SENTENCES} sentences pooled"
        yield from answer_figures("US natives", data, answers, [own[0].fields["speaker"] for own in blocks])
