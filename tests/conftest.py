"""Fixtures and settings that all tests share."""

import hashlib
import inspect
import os
from functools import cache
from pathlib import Path

import platformdirs
import pytest
from filelock import FileLock
from hypothesis import settings

CHECKOUT = Path(__file__).resolve().parents[1]

# Only the tests with a hub of their own fetch the optional voices.
os.environ["SAYABLE_FETCH_VOICES"] = "false"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpora():
    """The folder of real, labelled speech that lies beside the checkout."""
    path = CHECKOUT.parent / "shared" / "corpora"
    if not path.is_dir():
        pytest.skip(f"needs the speech corpora in {path}")
    return path


@pytest.fixture(scope="session")
def models():
    from engine.downloads import ModelFolder

    return ModelFolder()


@pytest.fixture(scope="session")
def speak(models):
    """`speak(text, voice=None, language="en")` gives the path of a shared WAV file. Do not change it."""
    from engine.audio.playback import encode_wav
    from engine.synthesis.voices import synthesise

    sources = sorted(Path(inspect.getfile(synthesise)).parent.glob("*.py"))
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    folder = platformdirs.user_cache_path("sayable-tests") / version
    folder.mkdir(parents=True, exist_ok=True)

    def speak(text, voice=None, language="en"):
        path = folder / f"{hashlib.sha256(repr((text, voice, language)).encode()).hexdigest()[:24]}.wav"
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                partial = path.with_suffix(".partial")
                partial.write_bytes(
                    encode_wav(synthesise(text, language=language, voice=voice, models=models))
                )
                partial.replace(path)
        return path

    return speak


@pytest.fixture(scope="session")
def speech(speak):
    """`speech(text, voice=None)` gives the same as `speak`, as 16 kHz samples."""
    from engine.audio.decode import decode

    return lambda *arguments, **options: decode(speak(*arguments, **options))


@pytest.fixture(scope="session")
def train_rows(corpora):
    """`train_rows("arctic")` gives the rows of that corpus's train part."""
    from engine.manifest import read_manifest

    return cache(lambda corpus: list(read_manifest(corpora / corpus / "train.jsonl")))


@pytest.fixture(scope="session")
def assessor():
    import engine

    return engine.Assessor(threads=1)


@pytest.fixture(scope="session")
def reading(speak):
    """A woman reads SENTENCE."""
    from tests.support.web import SENTENCE

    return speak(SENTENCE)


@pytest.fixture(scope="session")
def reference(speak):
    """A man reads SENTENCE."""
    from tests.support.web import MALE_VOICE, SENTENCE

    return speak(SENTENCE, MALE_VOICE)


@pytest.fixture(scope="session")
def postgres():
    from tests.support.services import Postgres

    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def s3():
    from tests.support.services import S3

    with S3() as server:
        yield server


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _without_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips_in_ci((yield))


def _without_skips_in_ci(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI", "").lower() == "true":
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped in CI. {report.longrepr[-1]}"
    return report
