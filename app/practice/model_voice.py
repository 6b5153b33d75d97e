"""The model that a learner listens to: the teacher's recording, or else a synthetic voice."""

import json
from dataclasses import replace

from app.lessons.prompt import Prompt
from app.school import School
from app.scoring.jobs import Jobs
from app.scoring.speaker import form_of
from engine import Assessment


def audio(school: School, prompt: Prompt, *, slow: bool = False) -> bytes:
    """The model's reading, in the playback format."""
    if prompt.model and not slow and (recorded := school.store.get(prompt.model.playback_key)):
        return recorded
    prompt = _with_model_alone(prompt)
    return school.voices.recall(prompt, form_of(slow)) or school.speaking.run(Jobs.speak, prompt, slow=slow)


def assessment(school: School, prompt: Prompt) -> Assessment:
    """The model's reading as the engine hears it, for the times and the pitch of its syllables."""
    prompt = _with_model_alone(prompt)
    if cached := school.voices.recall(prompt, school.model_version):
        return Assessment.from_dict(json.loads(cached))
    result, _ = school.scoring.run(Jobs.assess, audio(school, prompt), prompt, traced=False)
    school.voices.keep(prompt, school.model_version, json.dumps(result.to_dict()).encode())
    return result


def _with_model_alone(prompt: Prompt) -> Prompt:
    return replace(prompt, takes=(prompt.model,) if prompt.model else ())
