import json

import numpy as np
import pytest
from sklearn.metrics import balanced_accuracy_score

from engine.acoustic.encoder import Encoder
from engine.evaluation.word_checks import word_check_figures
from engine.evaluation.word_checks.decisions import balanced_error
from engine.evaluation.word_checks.nativeness import SpeakerFolds
from engine.scoring.exemplars import WordExemplar
from engine.weights import SHIPPED_WEIGHTS


def test_the_balanced_error_is_scikit_learn_s_for_each_word_and_then_averaged():
    rng = np.random.default_rng(0)
    words, truths, answers = rng.integers(3, size=300), rng.random(300) < 0.2, rng.random(300) < 0.4
    rates = [balanced_accuracy_score(truths[words == word], answers[words == word]) for word in range(3)]
    assert balanced_error(words, truths, answers) == pytest.approx(1 - np.mean(rates))


def test_each_speaker_is_tested_once_by_a_model_not_trained_on_them():
    exemplars = [WordExemplar(None, None, str(number // 2), good=number < 12) for number in range(30)]
    folds = [
        ({each.speaker for each in train.exemplars}, [each.speaker for each in test.exemplars])
        for train, test in SpeakerFolds.of(exemplars, exemplars, 3).folds
    ]
    assert all(train.isdisjoint(test) for train, test in folds)
    assert sorted(name for _, test in folds for name in test) == sorted(each.speaker for each in exemplars)


def test_on_real_speech_yes_is_told_from_no_and_every_scale_is_measured(corpora, models, tmp_path):
    wanted = {"commands": ("yes", "no", "six"), "digits": ("six",)}
    for corpus, texts in wanted.items():
        (tmp_path / corpus).mkdir()
        for part in ("train", "eval"):
            rows = [
                json.loads(line) for line in (corpora / corpus / f"{part}.jsonl").read_text().splitlines()
            ]
            step = 5 if corpus == "digits" else 1
            few = [
                row for text in texts for row in [each for each in rows if each["text"] == text][::step][:12]
            ]
            lines = (json.dumps(row | {"audio": str(corpora / corpus / row["audio"])}) for row in few)
            (tmp_path / corpus / f"{part}.jsonl").write_text("\n".join(lines))

    verification, _, *scales = word_check_figures(
        tmp_path, Encoder(models.encoder(), threads=1), SHIPPED_WEIGHTS
    )
    assert verification.value < 0.15
    for figure, name in zip(scales, ("adaptive", "mel", "bark", "linear"), strict=False):
        assert name in figure.measure
        assert figure.count == 12
