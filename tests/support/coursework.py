"""A class with a lesson to set, and results for it that no model gave."""

from dataclasses import replace

from app.cli.benchmark.fake_results import result_for
from app.jobs.engine_jobs import EngineJobs
from engine.api.reading import timed_reading
from tests.support.classes import assign, gradebook, make_class
from tests.support.factories import store_attempt

TEXTS = ("I think so.", "three red cars")
PASSAGE = "We think that three red cars came down the long hill today."
AS_RECORDED = b"OggS and the rest of what a browser records"


class Homework:
    """Lena's class has a lesson to do, by default of two items."""

    def __init__(self, site, teacher, learner, *classmates, texts=TEXTS):
        self.site, self.teacher, self.learner, self.texts = site, teacher, learner, texts
        self.address = make_class(teacher, learner, *classmates)
        self.lesson, self.items = teacher.lesson(*texts)

    def set(self, **terms):
        self.id = assign(self.teacher, self.address, self.lesson, **terms)
        self.page, self.settings = f"/assignments/{self.id}", f"{self.address}/assignments/{self.id}"

    def change(self, **terms):
        assert self.teacher.post(self.settings, **terms).status_code == 200

    def read(self, *scores, item=0, learner=None, **marks):
        """Store attempts directly, and give their ids."""
        who, text = (learner or self.learner).id, self.texts[item]
        return [
            store_attempt(self.site, who, text, item_id=self.items[item], overall=score, **marks)
            for score in scores
        ]

    def send(self, item=0, *, audio=AS_RECORDED, source="microphone", learner=None):
        """Post a recording as the page does."""
        visitor = learner or self.learner
        return visitor.attempt(audio, self.texts[item], item_id=self.items[item], source=source)

    @property
    def rows(self):
        return gradebook(self.teacher, self.address, self.id)

    @property
    def row(self):
        return self.rows["lena"]


def answer_with(monkeypatch, result):
    """Give every upload `result`, undecoded. Returns the list that collects each one's time limit."""
    limits = []

    def attempt(*_, timed, **__):
        limits.append(timed)
        return result, None, b"playback"

    monkeypatch.setattr(EngineJobs, "attempt", attempt)
    return limits


def cut_off_reading(reached, seconds):
    """`PASSAGE` with both its voiceless TH said as S, and stopped after `reached` words."""
    whole = result_for(PASSAGE, mistakes={"TH": "S"}, overall=72)
    unreached = (replace(word, verdict="omitted", score=0, end=word.start) for word in whole.words[reached:])
    result = replace(whole, words=(*whole.words[:reached], *unreached), seconds=seconds)
    return replace(result, reading=timed_reading(result))
