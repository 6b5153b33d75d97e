"""Fixed answers in place of the models', so that a test of a page or a rule holds for any weights."""

from dataclasses import replace

from app.jobs.engine_jobs import EngineJobs


def score_as(monkeypatch, result):
    """From now on, each recording that a site in this process scores gets `result`, as from `result_for`."""
    monkeypatch.setattr(EngineJobs, "_assess", lambda *_, **__: (result, None))


def with_word(result, place, **changes):
    """`result` with other values in the word at `place`."""
    words = [replace(word, **changes) if index == place else word for index, word in enumerate(result.words)]
    return replace(result, words=tuple(words))
