"""Which synthetic voice speaks a prompt, and the name under which its speech is cached."""

from app.core.prompt import Prompt
from app.core.settings import Settings
from engine.api.models import ModelFolder
from engine.api.synthesis import optional_voice


def neural_voice(settings: Settings, prompt: Prompt) -> str | None:
    """The Piper voice for a prompt outside English, once it is installed. Asking starts its download."""
    name = None if prompt.model else optional_voice(prompt.language)
    return (
        name
        if name and ModelFolder(settings.model_dir).has_voice(name, fetch=settings.fetch_voices)
        else None
    )


def is_robotic(settings: Settings, prompt: Prompt) -> bool:
    """Whether learners hear eSpeak NG, for lack of a teacher's recording and of a Piper voice."""
    if prompt.model or prompt.is_english or prompt.lacks_model_audio:
        return False
    return neural_voice(settings, prompt) is None


def cache_kind(kind: str, prompt: Prompt, voice: str | None) -> str:
    """`kind` with the voice, so that eSpeak NG's speech is not served once there is a better one."""
    return kind if prompt.is_english or prompt.model else f"{kind} {voice or 'espeak'}"
