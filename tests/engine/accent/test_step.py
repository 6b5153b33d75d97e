import json
import shutil

from engine.accent.analyser import AccentAnalyser
from engine.accent.model import starter_model
from engine.training.accent.step import train_accent
from engine.weights import SHIPPED_WEIGHTS


def shortest(corpora, corpus, part, count, **wanted):
    rows = map(json.loads, (corpora / corpus / f"{part}.jsonl").read_text().splitlines())
    chosen = sorted((row for row in rows if wanted.items() <= row.items()), key=lambda row: row["seconds"])
    return [row | {"audio": str(corpora / corpus / row["audio"])} for row in chosen[:count]]


def test_the_step_keeps_the_phone_space_and_writes_a_phone_set_and_a_starter_in_it(corpora, models, tmp_path):
    archive = [
        row
        for l1 in ("dutch", "english")
        for row in shortest(
            corpora, "accent-archive", "eval", 5, l1=l1, **{"country": "usa"} if l1 == "english" else {}
        )
    ]
    archive[0]["word_times"] = None  # The phone scorer must find where to cut this one.
    for name, rows in {
        "speechocean762/train": shortest(corpora, "speechocean762", "train", 30),
        "accent-archive/eval": archive,
    }.items():
        (path := tmp_path / f"{name}.jsonl").parent.mkdir()
        path.write_text("\n".join(map(json.dumps, rows)))
    weights = shutil.copytree(
        SHIPPED_WEIGHTS, tmp_path / "weights", ignore=shutil.ignore_patterns("accent", "sounds.npz")
    )

    train_accent(tmp_path, weights, models=models, cache=tmp_path / "cache")

    starter, analyser = starter_model(weights), AccentAnalyser(weights)
    assert starter.accents == ("dutch", "english")
    assert starter.space == analyser.space.version == AccentAnalyser().space.version
    assert len(analyser.phone_set.units) > 15
