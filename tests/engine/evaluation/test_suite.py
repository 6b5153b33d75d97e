import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from app.cli import cli
from engine.evaluation.expert_agreement import agreement_probe
from engine.evaluation.false_alarms import false_alarm_probe
from engine.evaluation.probes import CachingAssessor
from engine.evaluation.suite import probe_figures
from engine.manifest import Row, read_manifest

TEXT = "The big red bus stops here."


@pytest.fixture(scope="module")
def caching():
    return CachingAssessor(threads=1)


def values(figures):
    return {figure.measure: figure.value for figure in figures}


def test_the_caching_assessor_gives_what_users_get(caching, assessor, speak):
    for text in (TEXT, "The pig red bus stops here."):
        assert caching.assess(speak(TEXT), text) == assessor.assess(speak(TEXT), text)


def test_a_refused_recording_scores_nothing_and_all_its_words_count_as_flagged(caching, speak):
    right = Row(id=1, audio=speak(TEXT), text=TEXT)
    refused = replace(right, id=2, text="Thank you for your lovely letter.")
    figures = values(probe_figures(caching, [right, refused], [false_alarm_probe], "made up"))
    assert figures["Words flagged"] == 0.5
    assert figures["Mean overall score"] == caching.assess(right.audio, TEXT).scores.overall / 2


def test_the_shipped_weights_agree_with_the_experts_on_unseen_learners(caching, corpora):
    rows = list(read_manifest(corpora / "speechocean762" / "eval.jsonl"))[::12]
    figures = values(probe_figures(caching, rows, [agreement_probe], "a twelfth of eval"))
    # Floors for so small a sample, which catch broken weights or features. The manual has the true figures.
    assert figures["Correlation with the experts: phones"] > 0.6
    assert figures["Correlation with the experts: words"] > 0.5
    assert figures["Correlation with the experts: sentences"] > 0.7


def test_the_command_measures_any_manifest_and_names_the_rows_it_leaves_out(speak, tmp_path, caplog):
    rows = [
        {
            "id": "right",
            "audio": str(speak("I was thinking about you.")),
            "text": "I was thinking about you.",
        },
        {"id": "also right", "audio": str(speak(TEXT)), "text": TEXT},
        {"id": "wordless", "audio": str(speak(TEXT)), "text": "?!"},
    ]
    (tmp_path / "mine.jsonl").write_text("\n".join(map(json.dumps, rows)))
    result = CliRunner().invoke(cli, ["evaluate", str(tmp_path / "mine.jsonl")])
    table = {
        cells[1]: cells[3:6]
        for line in result.stdout.splitlines()
        if len(cells := f" {line} ".split(" | ")) > 5
    }
    assert table["Words flagged"] == ["0.0%", "0.0% to 0.0%", "11"]
    assert table["Another sentence's text gives wrong_text"][0] == "100.0%"
    assert {"Near swaps flagged", "Heard stress is the dictionary's"} < set(table)
    assert "wordless" in caplog.text
    has_moved_stress = "Stress moved by resynthesis is heard on its new syllable" in table
    assert has_moved_stress != ("needs Praat" in caplog.text)
