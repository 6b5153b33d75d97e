"""Creating learners with simulated accents in a running site."""

import numpy as np

from app.features.accent import stored_features
from app.models.accent import AccentPreference
from app.models.accounts import Role, User
from engine.audio.playback import encode_wav
from tests.support.accents import TEXTS, fake_accent_features
from tests.support.factories import store_attempt
from tests.support.sounds import noise

_SOUND = encode_wav(noise(6, level=0.01))


def store_accented_attempts(site, learner_id, *, accent="", texts=TEXTS, mistakes=None, towards=1.0):
    """Store an attempt at each text, with audio and accent features. Returns their ids."""
    rng, ids = np.random.default_rng(learner_id), []
    for text in texts:
        ids.append(store_attempt(site, learner_id, text, audio=_SOUND, mistakes=mistakes))
        with site.ctx.transactions.begin() as db:
            stored_features.save(
                db,
                ids[-1],
                fake_accent_features(text, rng, accent=accent, mistakes=mistakes, towards=towards),
            )
    return ids


def add_opted_in_learners(site, **counts):
    """Add learners per first language who opted in to training and have attempts. Returns their ids."""
    with site.ctx.transactions.begin() as db:
        people = [
            User(
                name=f"{language} {n}",
                username=f"{language}{n}",
                password_hash="",
                role=Role.learner,
                first_language=language,
            )
            for language, count in counts.items()
            for n in range(count)
        ]
        db.add_all(people)
        db.flush()
        db.add_all(AccentPreference(learner_id=each.id, hides_guess=False, may_train=True) for each in people)
    for each in people:
        store_accented_attempts(site, each.id, accent=each.first_language)
    return [each.id for each in people]


def train_accent_model(admin, kind="encoder"):
    """Train a model through the admin's page, and return its URL."""
    address = admin.post("/admin/accent/models", kind=kind).url.path
    admin.site.ctx.jobs.wait()
    return address


def activate_accent_model(admin, address):
    return admin.post("/admin/accent/use", model_id=address.rpartition("/")[2])
