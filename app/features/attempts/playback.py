"""An attempt's audio for a browser, decoded from its upload on demand.

The decoder is the one that scored it, so a result's times are exact in every browser. Only an attempt that
is an example, or that an earlier release stored, has a copy in the store.
"""

from collections.abc import Iterable
from threading import Lock

from cachetools import TTLCache

from app.core.errors import NotFound
from app.core.storage import RECORDING_GONE_MESSAGE
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models.attempts import Attempt

_MEMORY_BYTES = 32 * 2**20
_MEMORY_SECONDS = 180

# A learner taps a syllable just after scoring, and an audio element asks for one range after another.
_recent: TTLCache[str, bytes] = TTLCache(_MEMORY_BYTES, _MEMORY_SECONDS, getsizeof=len)
_lock = Lock()


def audio_of(ctx: AppContext, attempt: Attempt) -> bytes:
    """The recording in the playback format. Raises NotFound if it is not kept."""
    if attempt.playback_key:
        return ctx.store.read(attempt.playback_key)
    if attempt.upload_key is None:
        raise NotFound(RECORDING_GONE_MESSAGE)
    with _lock:
        audio = _recent.get(attempt.upload_key)
    if audio is None:
        audio = ctx.jobs.run(EngineJobs.playback, ctx.store.read(attempt.upload_key), is_stored=True)
        remember(attempt.upload_key, audio)
    return audio


def remember(upload_key: str, audio: bytes) -> None:
    if len(audio) <= _MEMORY_BYTES:
        with _lock:
            _recent[upload_key] = audio


def forget(upload_keys: Iterable[str | None]) -> None:
    with _lock:
        for key in filter(None, upload_keys):
            _recent.pop(key, None)
