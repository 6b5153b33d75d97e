"""One WebSocket connection of Azure's Speech SDK: a series of turns, each with its own request id.

One task reads frames into the current turn's audio, also while another task waits for a score.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import monotonic

from anyio import create_task_group, move_on_after, to_thread
from fastapi import WebSocket, WebSocketDisconnect
from starlette.websockets import WebSocketState

from app.core.errors import Busy, Problem
from app.features.accounts.api_keys import Grant
from app.features.azure import endpointing, parameters
from app.features.azure.audio_stream import AudioStream
from app.features.azure.endpointing import EndpointAction, Endpointer, SilenceTimeouts
from app.features.azure.frames import ClientFrame, parse_frame, text_frame
from app.features.azure.parameters import BadSpeechRequest
from app.features.azure.phrase import PhraseWriter, ticks
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.web.azure import access
from app.web.shared.dependencies import context_of
from app.web.shared.error_handlers import azure_error, status_and_message
from engine import Assessment
from engine.api.text import read_text
from engine.errors import Refusal, refused_result
from engine.result import Seconds

_log = logging.getLogger(__name__)

_NORMAL, _BAD_REQUEST, _SERVER_ERROR, _TRY_LATER = 1000, 1007, 1011, 1013
"""Close codes. The clients report 1007 with its reason, and reconnect after the others."""
_LONGEST_REASON = 123  # bytes, by RFC 6455
_TICK: Seconds = 0.1
_ROUNDING: Seconds = 0.001
"""The native client rounds a time down to a sample count, and would send the last samples as a new turn."""
_OLDEST_CONNECTION: Seconds = 600.0
"""An older one takes no further turn, so it cannot long outlive its token."""
_SHARED_BYTES = 256 * 1024 * 1024
"""The audio that all connections together may hold: over two hours at 16 kHz."""
_NO_SPEECH = Refusal("no_speech", "No speech was heard.")

_held_bytes: dict[object, int] = {}


def longest_turn(ctx: AppContext) -> Seconds:
    """The wall-clock time that one request may take to send its audio."""
    return 2 * ctx.settings.max_seconds + 60


async def serve(socket: WebSocket) -> None:
    try:
        access.require_listed_origin(socket)
        grant = await to_thread.run_sync(_admit, socket)
    except Problem as problem:
        return await socket.send_denial_response(azure_error(problem.status_code, str(problem)))
    await socket.accept("USP" if "USP" in socket.scope.get("subprotocols", ()) else None)
    code, reason = _NORMAL, "The connection was idle or old."
    try:
        await SpeechConnection(socket, grant).run()
    except WebSocketDisconnect:
        return None
    except Exception as error:
        status, reason = status_and_message(error)
        code = _TRY_LATER if status in (429, 503) else _BAD_REQUEST if status < 500 else _SERVER_ERROR
        if code == _SERVER_ERROR:
            _log.exception("A speech connection failed")
    if socket.client_state is WebSocketState.CONNECTED:
        with suppress(WebSocketDisconnect, RuntimeError):  # The client may be closing too.
            await socket.close(code, reason.encode()[:_LONGEST_REASON].decode(errors="ignore"))
    return None


def _admit(socket: WebSocket) -> Grant | None:
    grant = access.admit(socket)
    context_of(socket).jobs.require_room()
    return grant


@dataclass
class _Turn:
    request_id: str
    context: object
    audio: AudioStream = field(default_factory=AudioStream)
    began: float = field(default_factory=monotonic)
    last_audio: float = field(default_factory=monotonic)
    has_ended: bool = False
    """Whether it takes no more audio."""


class SpeechConnection:
    def __init__(self, socket: WebSocket, grant: Grant | None) -> None:
        self._socket, self._grant, self._ctx = socket, grant, context_of(socket)
        self._context: object = None
        self._turns: deque[_Turn] = deque()
        self._last_request_id: str | None = None
        self._is_admitted = True  # The handshake has admitted the first reading.
        self._news = asyncio.Event()

    async def run(self) -> None:
        """Returns when the connection is idle or old. Raises what else ends it."""
        failures: list[Exception] = []

        async def end_with(work: Callable[[], Awaitable[None]]) -> None:
            try:
                await work()
            except Exception as error:
                failures.append(error)
            tasks.cancel_scope.cancel()

        try:
            async with create_task_group() as tasks:
                tasks.start_soon(end_with, self._listen)
                tasks.start_soon(end_with, self._answer)
        finally:
            _held_bytes.pop(self, None)
        if failures:
            raise failures[0]

    async def _listen(self) -> None:
        while True:
            message = await self._socket.receive()
            if message["type"] == "websocket.disconnect":
                raise WebSocketDisconnect
            frame = parse_frame(message.get("text") or message.get("bytes") or b"")
            if frame.path == "speech.context":
                self._context = parameters.json_object(frame.body, "speech.context")
            elif frame.path == "audio":
                self._take_audio(frame)

    def _take_audio(self, frame: ClientFrame) -> None:
        if frame.request_id != self._last_request_id:
            if not frame.body and not frame.content_type:
                return  # The end of a stream that never began.
            if len(self._turns) > 1:
                raise BadSpeechRequest("Wait for turn.end before starting another request.")
            for earlier in self._turns:
                earlier.has_ended = True
            self._last_request_id = frame.request_id
            self._turns.append(_Turn(frame.request_id, self._context))
            self._news.set()
        if not self._turns or (turn := self._turns[-1]).has_ended:
            return  # A microphone goes on for a moment after its turn.
        if not frame.body:
            # For a compressed format, the JavaScript client opens the stream with an empty WAV header.
            turn.has_ended = bool(turn.audio.size or turn.audio.is_measured or not frame.content_type)
            self._news.set()
            return
        self._reserve(turn, len(frame.body))
        turn.audio.add(frame.body)
        turn.last_audio = monotonic()
        if turn.audio.seconds > (most := self._ctx.settings.max_seconds) + _TICK:
            raise BadSpeechRequest(f"This recording is longer than {most:g} seconds.")

    def _reserve(self, turn: _Turn, more: int) -> None:
        limits = self._ctx.settings.limits
        if turn.audio.size + more > limits.max_bytes:
            raise BadSpeechRequest(f"This recording is larger than {limits.max_megabytes:g} MB.")
        _held_bytes[self] = more + sum(each.audio.size for each in self._turns)
        if sum(_held_bytes.values()) > max(_SHARED_BYTES, limits.max_bytes):
            raise Busy

    async def _answer(self) -> None:
        opened = monotonic()
        while monotonic() - opened < _OLDEST_CONNECTION:
            idle_until = monotonic() + endpointing.IDLE_SECONDS
            while not self._turns:
                if monotonic() >= idle_until:
                    return
                await self._wait(idle_until - monotonic())
            await self._answer_turn(self._turns[0])
            self._turns.popleft()
            _held_bytes.pop(self, None)

    async def _wait(self, seconds: Seconds) -> None:
        with move_on_after(seconds):
            await self._news.wait()
        self._news.clear()

    async def _answer_turn(self, turn: _Turn) -> None:
        query, audio = dict(self._socket.query_params), turn.audio
        asked = parameters.from_context(turn.context, query.get("language"))
        most = self._ctx.settings.max_words
        script = await to_thread.run_sync(
            lambda: read_text(asked.text, language=asked.language, max_words=most)
        )
        named = parameters.lookup(turn.context, "phraseDetection", "mode")
        mode = str(named or self._socket.path_params.get("mode", "interactive")).lower()
        writer = PhraseWriter(asked, script, is_continuous=mode != "interactive")
        timeouts = SilenceTimeouts.of(turn.context, query, mode)
        await self._send(turn, "turn.start", {"context": {"serviceTag": turn.request_id}})
        is_first = True
        while True:
            result, seconds = await self._hear_reading(turn, writer, timeouts, is_first=is_first)
            is_last = not (writer.is_continuous and audio.is_measured) or (
                turn.has_ended and seconds == audio.seconds
            )
            if is_last:
                turn.has_ended = True
                await self._send(turn, "speech.endDetected", {"Offset": ticks(audio.offset + seconds)})
            if is_first or result.status != "no_speech":
                await self._send(turn, "speech.phrase", replace(writer, offset=audio.offset).phrase(result))
            if is_last:
                if writer.is_continuous:  # Or the client would send the audio after the last word again.
                    end = {"Offset": ticks(audio.offset + seconds + _ROUNDING), "Duration": 0}
                    await self._send(turn, "speech.phrase", {"RecognitionStatus": "EndOfDictation", **end})
                return await self._send(turn, "turn.end", {})
            audio.restart(seconds)
            is_first = False

    async def _hear_reading(
        self, turn: _Turn, writer: PhraseWriter, timeouts: SilenceTimeouts, *, is_first: bool
    ) -> tuple[Assessment, Seconds]:
        """The result of the next reading, and the seconds of the turn's audio that it covers."""
        audio, is_announced = turn.audio, False
        endpointer = Endpointer(len(writer.script.words), timeouts, is_continuous=writer.is_continuous)
        while True:
            if audio.speech_start is not None and not is_announced:
                is_announced = True
                start = ticks(audio.offset + audio.speech_start)
                await self._send(turn, "speech.startDetected", {"Offset": start})
            seconds, speech_end, result = audio.seconds, audio.speech_end, None
            if turn.has_ended:
                if audio.size and (is_first or speech_end is not None):
                    result = await self._score(audio, writer)
                break
            elapsed, idle = monotonic() - turn.began, monotonic() - turn.last_audio
            if elapsed > longest_turn(self._ctx):
                raise BadSpeechRequest(f"A recognition may last {longest_turn(self._ctx):g} seconds.")
            match endpointer.next_action(audio, elapsed=elapsed, idle=idle):
                case EndpointAction.wait:
                    await self._wait(_TICK)
                case EndpointAction.try_scoring:
                    endpointer.note_trial(await self._score(audio, writer), speech_end)
                case EndpointAction.finish:
                    result = endpointer.current_trial(audio) or await self._score(audio, writer)
                    break
                case EndpointAction.give_up:
                    if writer.is_continuous:  # After turn.end, the client would only begin again.
                        raise BadSpeechRequest("Initial silence timeout: no speech was heard for too long.")
                    break
        self._is_admitted = False
        result = result or refused_result(_NO_SPEECH, self._ctx.model_version)
        # The client sends again whatever audio lies after the end of a phrase, even of a refusal.
        return replace(result, seconds=result.seconds or seconds), seconds

    async def _score(self, audio: AudioStream, writer: PhraseWriter) -> Assessment:
        content, asked = audio.file(), writer.parameters
        if not self._is_admitted:
            await to_thread.run_sync(access.readmit, self._socket, self._grant)
            self._is_admitted = True
        return await to_thread.run_sync(
            self._ctx.jobs.run, EngineJobs.assess_afresh, content, asked.text, asked.language
        )

    async def _send(self, turn: _Turn, path: str, body: object) -> None:
        await self._socket.send_text(text_frame(path, turn.request_id, body))
