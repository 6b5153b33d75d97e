"""The model recording that a learner imitates: the teacher's, or else a synthetic voice."""

import json
from dataclasses import replace

from app.core.prompt import Prompt
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.model_audio import speed_label
from app.jobs.model_voices import cache_kind, neural_voice
from engine import Assessment


def audio(ctx: AppContext, prompt: Prompt, *, slow: bool = False) -> bytes:
    """The model recording, in the playback format."""
    if prompt.model and not slow and (recorded := ctx.store.get(prompt.model.playback_key)):
        return recorded
    prompt = _keep_only_model(prompt)
    kind = _kind(ctx, prompt, speed_label(slow))
    return ctx.voice_cache.get(prompt, kind) or ctx.voice_cache.remember(
        prompt, kind, ctx.jobs.run(EngineJobs.speak, prompt, slow=slow)
    )


def assessment(ctx: AppContext, prompt: Prompt) -> Assessment:
    """The cached assessment of the model recording, for its syllable times and pitch."""
    prompt = _keep_only_model(prompt)
    kind = _kind(ctx, prompt, ctx.model_version)
    if cached := ctx.voice_cache.get(prompt, kind):
        return Assessment.from_dict(json.loads(cached))
    result, _ = ctx.jobs.run(EngineJobs.assess, audio(ctx, prompt), prompt, with_accent_features=False)
    ctx.voice_cache.put(prompt, kind, json.dumps(result.to_dict()).encode())
    return result


def _kind(ctx: AppContext, prompt: Prompt, kind: str) -> str:
    return cache_kind(kind, prompt, neural_voice(ctx.settings, prompt))


def _keep_only_model(prompt: Prompt) -> Prompt:
    return replace(prompt, recordings=(prompt.model,) if prompt.model else ())
