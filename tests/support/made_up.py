"""Results and attempts that no model made, for tests of what is built on them."""

import secrets
from datetime import timedelta

from app.accounts.models import User
from app.lessons import service as lessons
from app.lessons.prompt import Prompt
from app.practice import service as attempts
from app.tables import now
from engine import Assessment, Evidence, Phone, Scores, Stress, Syllable, Word
from engine.result import verdict_for
from engine.text.reading import read_text


def result_for(text, *, mistakes=None, overall=None, wrong=20):
    """Each word takes half a second. With `mistakes={"TH": "S"}`, every TH scores `wrong` and is heard as S."""
    mistakes = mistakes or {}

    def syllable(spoken, start):
        span = {"start": start, "end": start + 0.5}
        phones = tuple(
            Phone(
                phone=phone,
                ipa=ipa,
                score=wrong if phone in mistakes else 95,
                heard=mistakes.get(phone),
                **span,
            )
            for phone, ipa in zip(spoken.phones, spoken.ipa, strict=True)
        )
        score = min(phone.score for phone in phones)
        marks = {"score": score, "verdict": verdict_for(score), "stress": Stress(expected=spoken.stress == 1)}
        return Syllable(text=spoken.text, ipa="".join(spoken.ipa), phones=phones, **marks, **span)

    def word(written, start):
        syllables = tuple(syllable(spoken, start) for spoken in written.pronunciations[0].syllables)
        score = min(each.score for each in syllables)
        marks = {"score": score, "verdict": verdict_for(score), "evidence": Evidence(phones=score)}
        return Word(text=written.text, start=start, end=start + 0.5, syllables=syllables, **marks)

    script = read_text(text, language="en", max_words=300)
    words = tuple(word(written, place / 2) for place, written in enumerate(script.words))
    overall = overall or sum(each.score for each in words) // len(words)
    scores = Scores(overall=overall, accuracy=overall, fluency=90, prosody=90, completeness=100)
    return Assessment(
        status="scored", model_version="made up", seconds=len(words) / 2, scores=scores, words=words
    )


def store_attempt(
    site, learner_id, text, *, days_ago=0, at=None, audio=None, item_id=None, result=None, **marks
):
    """Keep an attempt at `text`, and give its id. It has a recording only if `audio` gives the bytes."""
    with site.school.transactions.begin() as db:
        prompt = lessons.get_item(db, item_id).prompt if item_id else Prompt(text=text, language="en")
        result = result or result_for(text, **marks)
        attempt = attempts.keep(db, db.get(User, learner_id), prompt, result, client_id=secrets.token_hex(8))
        attempt.created_at = at or now() - timedelta(days=days_ago)
        if audio:
            attempt.upload_key = site.school.store.add("uploads", audio)
            attempt.playback_key = site.school.store.add("playback", audio)
        return attempt.id


def set_homework(site, teacher_id, learner_id, lesson_id, *, due_in_days=3, **terms):
    """Put the learner in a new class that has this lesson to do, and give the class's id and the assignment's."""
    from app.assignments import service as assignments
    from app.classes import service as classes

    with site.school.transactions.begin() as db:
        school_class = classes.create(db, db.get(User, teacher_id), name=f"Class {secrets.token_hex(2)}")
        classes.enrol(db, school_class, db.get(User, learner_id))
        terms = assignments.Terms(due_at=now() + timedelta(days=due_in_days), **terms)
        assignment = assignments.create(db, school_class, lessons.get(db, lesson_id), terms)
        db.flush()
        return school_class.id, assignment.id
