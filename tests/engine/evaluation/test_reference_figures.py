import numpy as np

from engine import Evidence
from engine.evaluation.figures import auc
from engine.evaluation.reference.ablation import ablation_figures
from engine.evaluation.reference.harness import EvaluationHarness
from engine.evaluation.reference.languages import synthetic_reference_figures
from engine.manifest import Row
from engine.scoring.fusion.weights import FusionWeights
from engine.weights import SHIPPED_WEIGHTS


def test_the_ablation_masks_the_evidence_that_it_removes():
    evidence = [Evidence(phones=90, dtw=95), Evidence(phones=90, dtw=30)]
    figures = ablation_figures(
        "AUC", "", auc, "ab", evidence, np.array([True, False]), FusionWeights.load(SHIPPED_WEIGHTS)
    )
    values = {figure.measure.removeprefix("AUC: "): figure.value for figure in figures}
    assert [values[name] for name in ("phones alone", "all but DTW", "DTW alone", "all four")] == [
        0.5,
        0.5,
        1,
        1,
    ]


def test_a_text_that_cannot_be_prepared_counts_as_refused(models, speak, tmp_path):
    said = ["Las gemelas comen pan en la cocina", "Mañana vamos al mercado temprano"]
    rows = [
        Row(id=text, audio=speak(sound, "es+f2", "es"), text=text, language="es", fields={"speaker": text})
        for text, sound in [*zip(said, said, strict=True), ("?!", said[0])]
    ]
    refused, other_text, _ = synthetic_reference_figures(
        EvaluationHarness(SHIPPED_WEIGHTS, models, tmp_path), rows, ""
    )
    assert (refused.value, other_text.value) == (1 / 3, 2 / 3)
