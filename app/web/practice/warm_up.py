"""Loading what the feedback page needs before the first learner asks for it."""

from app.features.practice import prompts
from app.features.sounds.guide import sounds_of
from app.web.shared.templating import templates
from engine import Assessment

_TEMPLATE_FOLDERS = ("practice/", "parts/", "sounds/", "privacy/no_room")


def warm_up_pages() -> None:
    """Compile the page's templates and the result's validator, and read the dictionary and the tips."""
    for name in templates.list_templates(filter_func=lambda name: name.startswith(_TEMPLATE_FOLDERS)):
        templates.get_template(name)
    Assessment.from_dict(Assessment(status="no_speech", model_version="").to_dict())
    prompts.from_own_text("Hello", "en", max_words=1)
    sounds_of("en")
