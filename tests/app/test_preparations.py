import re
import time
from threading import Event

import pytest

from engine import Refusal
from tests.support.waiting import eventually
from tests.support.web import SENTENCE, text_of


class Held:
    """The engine, with each slow preparation held at 40% until `release` is set, and then done quickly."""

    def __init__(self, assessor, fault=None):
        self._assessor, self._fault = assessor, fault
        self.release = Event()
        self.finished = []

    def __getattr__(self, name):
        return getattr(self._assessor, name)

    def prepare(self, text, *, quick, progress, **options):
        if not quick:
            while not self.release.is_set():
                progress(0.4)
                time.sleep(0.01)
            if self._fault:
                raise self._fault
            self.finished.append((len(options["references"]), len(options["poor_examples"])))
        return self._assessor.prepare(text, quick=True, **options)


def start_preparing(site, reference):
    teacher = site.member("tom", "teacher")
    lesson, (item,) = teacher.lesson(SENTENCE)
    teacher.post(f"/teach/items/{item}/references", audio=reference)
    eventually(lambda: teacher.preparation(lesson, item)["percent"] == 40)
    return teacher, lesson, item


def evidence_of(page):
    """Each word's row of the details table: likeness, phones, DTW, PCA and AFCC-HMM."""
    rows = re.findall(r"<tbody>\s*<tr>(.*?)</tr>", page.text, re.DOTALL)
    return [[cell.isdigit() for cell in re.findall(r"<td>(.*?)</td>", row, re.DOTALL)[1:]] for row in rows]


def test_practice_goes_on_during_a_preparation_which_resumes_after_a_restart(
    open_site, assessor, reading, reference
):
    site = open_site(Held(assessor), workers=1)
    teacher, lesson, item = start_preparing(site, reference)
    assert 'data-stage="working"' in teacher.get(f"/teach/lessons/{lesson}").text
    early = teacher.attempt(reading, item_id=item).address
    assert evidence_of(teacher.get(f"{early}/details")) == [[True, True, True, False, False]] * 7

    site.close()
    site.start(assessor)
    eventually(lambda: list(site.settings.data_dir.glob(f"cache/items/{item}/*")))  # With no page opened.
    teacher.wait_until_prepared(lesson, item)
    details = teacher.get(teacher.attempt(reading, item_id=item).address + "/details")
    assert evidence_of(details) == [[True, True, True, True, True]] * 7
    assert "The learner's time against the reference's" in details.text
    assert details.text.count("The frequency scale of") == 7
    assert teacher.get(f"{early}/details").text.count("The frequency scale of") == 7


def test_new_examples_replace_the_work_under_way_and_the_stored_item(open_site, assessor, reading, reference):
    engine = Held(assessor)
    site = open_site(engine)
    teacher, lesson, item = start_preparing(site, reference)
    teacher.post(f"/teach/items/{item}/references", audio=reading)
    eventually(lambda: teacher.preparation(lesson, item)["percent"] == 40)
    engine.release.set()
    teacher.wait_until_prepared(lesson, item)
    teacher.post(teacher.attempt(reading, item_id=item).address + "/mark", mark="poor")
    teacher.wait_until_prepared(lesson, item)
    assert engine.finished == [(2, 0), (2, 1)]
    assert len(list(site.settings.data_dir.glob("cache/items/*/*"))) == 1


def test_a_damaged_stored_item_is_prepared_again(open_site, assessor, reading, reference):
    engine = Held(assessor)
    site = open_site(engine)
    teacher, lesson, item = start_preparing(site, reference)
    engine.release.set()
    teacher.wait_until_prepared(lesson, item)
    (stored,) = site.settings.data_dir.glob("cache/items/*/*")
    stored.write_bytes(b"damaged")
    assert "Compared with your teacher" in text_of(teacher.attempt(reading, item_id=item))
    teacher.wait_until_prepared(lesson, item)
    assert len(engine.finished) == 2


@pytest.mark.parametrize(
    ("fault", "message"),
    [(Refusal("wrong_text", "Not this text."), "Not this text."), (OSError(), "the log")],
)
def test_a_failed_preparation_is_shown_and_practice_goes_on(
    open_site, assessor, reading, reference, fault, message
):
    engine = Held(assessor, fault)
    teacher, lesson, item = start_preparing(open_site(engine), reference)
    engine.release.set()
    eventually(lambda: teacher.preparation(lesson, item)["stage"] == "failed")
    assert message in text_of(teacher.get(f"/teach/items/{item}"))
    assert "Compared with your teacher" in text_of(teacher.attempt(reading, item_id=item))
