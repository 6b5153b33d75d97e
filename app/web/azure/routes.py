"""Azure's addresses: the REST API for short audio, `issueToken`, and the Speech SDK's WebSocket."""

import asyncio
from typing import Annotated, Literal

from anyio import to_thread
from fastapi import APIRouter, Depends, Header, HTTPException, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.requests import ClientDisconnect

from app.features.accounts import api_keys
from app.features.azure import endpointing, parameters
from app.features.azure.phrase import Json, PhraseWriter
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.web.azure import access, connection
from app.web.shared import rate_limits
from app.web.shared.dependencies import Context, Database
from engine.api.text import read_text
from engine.errors import Refusal

router = APIRouter(include_in_schema=False)

_RECOGNITION = "/speech/recognition/{mode}/cognitiveservices/v1"
_Mode = Literal["interactive", "conversation", "dictation"]


def _writer(
    request: Request,
    ctx: Context,
    language: str | None = None,
    pronunciation_assessment: Annotated[str | None, Header()] = None,
) -> PhraseWriter:
    """All that can be checked before the audio is read, which may be while the learner speaks."""
    access.admit(request)
    asked = parameters.from_header(pronunciation_assessment, language)
    try:
        script = read_text(asked.text, language=asked.language, max_words=ctx.settings.max_words)
    except Refusal as refusal:
        raise parameters.BadSpeechRequest(refusal.message) from None
    return PhraseWriter(asked, script, is_flat=True)


@router.post(f"/stt{_RECOGNITION}")
@router.post(_RECOGNITION)
async def recognise(
    request: Request, ctx: Context, mode: _Mode, writer: Annotated[PhraseWriter, Depends(_writer)]
) -> Response:
    audio = await _body(request, connection.longest_turn(ctx))
    return JSONResponse(await to_thread.run_sync(_assess, ctx, audio, writer))


async def _body(request: Request, seconds: float) -> bytes:
    pieces, stream = [], request.stream()
    try:
        async with asyncio.timeout(seconds):
            while piece := await asyncio.wait_for(anext(stream, b""), endpointing.IDLE_SECONDS):
                pieces.append(piece)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The audio stopped arriving.", {"Connection": "close"}) from None
    return b"".join(pieces)


def _assess(ctx: AppContext, audio: bytes, writer: PhraseWriter) -> Json:
    asked = writer.parameters
    return writer.phrase(ctx.jobs.run(EngineJobs.assess_afresh, audio, asked.text, asked.language))


@router.post("/sts/v1.0/issuetoken")
@router.post("/sts/v1.0/issueToken")
def issue_token(request: Request, db: Database, ctx: Context) -> Response:
    secret = access.secret_of(request)
    grant = rate_limits.admit_key(ctx, api_keys.authenticate(db, secret)) if secret else None
    return PlainTextResponse(api_keys.issue_token(db, grant))


for path in (_RECOGNITION, "/speech/universal/v{version}"):
    for prefix in ("", "/stt"):
        router.add_api_websocket_route(prefix + path, connection.serve)
