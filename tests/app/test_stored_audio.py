"""What an attempt stores, how it is played, and each learner's limit."""

import io
import re
import zipfile

import numpy as np
import pytest
from sqlalchemy import select, text

from app.cli.benchmark.fake_results import result_for
from app.core.resources import STATIC
from app.features.attempts import playback
from app.models.attempts import Attempt
from engine.audio.decode import decode
from tests.support.coursework import TEXTS, Homework, answer_with
from tests.support.files import encode
from tests.support.sounds import noise
from tests.support.web import OTHER_SENTENCE, SENTENCE, text_of

NO_ROOM = "Your room for recordings is full. We kept your score, but not this recording."


def as_recorded(samples):
    """At the bit rate that static/js/microphone.js asks for."""
    (rate,) = re.findall(r"OPUS_BITS_PER_SECOND = ([\d_]+)", (STATIC / "js/microphone.js").read_text())
    return encode(samples, "webm", "libopus", rate=48_000, bit_rate=int(rate), live=True)


def kept(site):
    with site.ctx.transactions() as db:
        return db.scalars(select(Attempt.has_audio).order_by(Attempt.id)).all()


@pytest.mark.only_on("sqlite")
def test_only_the_upload_is_stored_and_it_plays_sample_for_sample_as_it_was_scored(open_site, speech):
    upload, site = as_recorded(speech(SENTENCE)), open_site()
    address = site.member("lena").attempt(upload).address
    assert [path.read_bytes() for path in site.settings.data_dir.glob("*/??/*")] == [upload]
    site.close()
    playback._recent.clear()

    learner = open_site(max_seconds=1).guest()  # A lower limit is only for new recordings.
    learner.sign_in("lena")
    played = learner.get(f"{address}/audio")
    assert played.headers["Content-Type"] == "audio/wav"
    assert decode(played.content) == pytest.approx(np.clip(decode(upload), -1, 1), abs=1e-4)
    assert learner.get(f"{address}/audio", headers={"Range": "bytes=0-3"}).content == b"RIFF"
    archive = zipfile.ZipFile(io.BytesIO(learner.post("/privacy/download").content))
    assert archive.read("recordings/1.wav") == played.content
    learner.post("/privacy/recordings/delete")
    assert learner.get(f"{address}/audio").status_code == 404
    assert not playback._recent


@pytest.mark.only_on("sqlite")
def test_a_four_second_attempt_takes_at_most_50_kb_in_files_and_rows(site, learner, speech):
    def stored_bytes():
        with site.ctx.transactions() as db:
            rows = db.scalar(text("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"))
        return rows + sum(path.stat().st_size for path in site.settings.data_dir.glob("*/??/*"))

    samples = np.pad(speech(OTHER_SENTENCE), (8000, 64_000))[:64_000] + noise(4, level=1e-3)
    upload, before = as_recorded(samples), stored_bytes()
    for _ in range(10):
        assert "data-score" in learner.attempt(upload, OTHER_SENTENCE).text
    assert len(upload) < (stored_bytes() - before) / 10 <= 50_000


def test_practice_stops_short_of_the_limit_and_homework_is_never_lost_in_silence(open_site, monkeypatch):
    site, tenth = open_site(learner_megabytes=1), bytes(100_000)
    learner, classmate = site.member("lena"), site.member("carl")
    work = Homework(site, site.member("tom", "teacher"), learner)
    work.set()
    answer_with(monkeypatch, result_for(TEXTS[0], overall=70))

    def is_told(visitor=learner, **fields):
        return NO_ROOM in text_of(visitor.attempt(tenth, TEXTS[0], **fields).raise_for_status())

    assert [is_told() for _ in range(9)] == [False] * 8 + [True]
    assert not is_told(classmate)
    assert [is_told(item_id=work.items[0]) for _ in range(2)] == [False, False]
    assert is_told(item_id=work.items[1])
    assert work.row["score"] == "70"
    assert kept(site) == [True] * 8 + [False, True, True, True, False]
    assert "1.0 MB of 1 MB are used." in text_of(learner.get("/privacy"))

    assert "0.2 MB of 1 MB" in text_of(learner.post("/privacy/recordings/delete", only_practice=True))
    assert not is_told()
    assert kept(site) == [False] * 9 + [True, True, True, False, True]
